#include "support/loop.h"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <utility>

namespace receiptd {

void post(Loop& loop, std::function<void()> work) { boost::asio::post(loop, std::move(work)); }

struct Pool::Threads : boost::asio::thread_pool {
  using thread_pool::thread_pool;
};

Pool::Pool(Loop& loop, int threads) : loop_(loop), threads_(std::make_unique<Threads>(threads)) {}
Pool::~Pool() = default;

void Pool::run(std::function<void()> work, std::function<void()> done) {
  boost::asio::post(threads_->get_executor(),
                    [&loop = loop_, work = std::move(work), done = std::move(done)]() mutable {
                      work();
                      // Both go back, so that what they hold is released on the loop.
                      boost::asio::post(loop, [work = std::move(work), done = std::move(done)] { done(); });
                    });
}

struct Timer::State {
  explicit State(Loop& loop) : timer(loop) {}
  boost::asio::steady_timer timer;
  std::function<void()> fire;
  /// Asio cannot take back a wait that has already completed.
  uint64_t setting = 0;
};

Timer::Timer(Loop& loop) : state_(std::make_shared<State>(loop)) {}
Timer::~Timer() { cancel(); }

void Timer::after(Millis delay, std::function<void()> fire) {
  state_->fire = std::move(fire);
  state_->timer.expires_after(delay);
  state_->timer.async_wait([state = state_, setting = ++state_->setting](boost::system::error_code) {
    if (state->setting == setting) std::exchange(state->fire, {})();
  });
}

void Timer::cancel() {
  ++state_->setting;
  state_->timer.cancel();
  state_->fire = {};
}

bool Timer::pending() const { return state_->fire != nullptr; }

}  // namespace receiptd
