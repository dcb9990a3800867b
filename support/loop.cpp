#include "support/loop.h"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <map>
#include <mutex>
#include <utility>

#include "support/budget.h"

namespace receiptd {

void post(Loop& loop, std::function<void()> work) { boost::asio::post(loop, std::move(work)); }

struct Pool::Threads {
  struct Task {
    std::function<void()> work, done;
  };

  explicit Threads(int count) : pool(count) {}

  Task take_first() {
    const std::lock_guard lock(mutex);
    return std::move(waiting.extract(waiting.begin()).mapped());
  }

  std::mutex mutex;
  std::multimap<int, Task> waiting;
  std::atomic<bool> stopping = false;
  boost::asio::thread_pool pool;
};

Pool::Pool(Loop& loop, int threads) : loop_(loop), threads_(std::make_unique<Threads>(threads)) {}
Pool::~Pool() { threads_->stopping = true; }

void Pool::run(std::function<void()> work, std::function<void()> done, int rank) {
  {
    const std::lock_guard lock(threads_->mutex);
    threads_->waiting.emplace(rank, Threads::Task{std::move(work), std::move(done)});
  }
  boost::asio::post(threads_->pool, [&loop = loop_, &threads = *threads_] {
    Threads::Task task = threads.take_first();
    const bool finished = Budget(Budget::kUnlimited, &threads.stopping).run(task.work);
    // The whole task goes back, so that what it holds is released on the loop.
    boost::asio::post(loop, [task = std::move(task), finished] {
      if (finished) task.done();
    });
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
