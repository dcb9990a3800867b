#pragma once
#include <functional>
#include <memory>

#include "support/time.h"

namespace boost::asio {
class io_context;
}

/// The little of Asio that most code needs, without its headers.
namespace receiptd {

using Loop = boost::asio::io_context;

/// Any thread may call this.
void post(Loop& loop, std::function<void()> work);

/// Threads for work that would block the loop.
class Pool {
 public:
  Pool(Loop& loop, int threads);
  /// Stops work that has begun at its next `spend`, and drops the rest.
  ~Pool();
  /// Runs `work` on one of the threads, then `done` on the loop. Waiting work with the lowest `rank` starts first.
  void run(std::function<void()> work, std::function<void()> done, int rank = 0);

 private:
  struct Threads;
  Loop& loop_;
  std::unique_ptr<Threads> threads_;
};

class Timer {
 public:
  explicit Timer(Loop& loop);
  ~Timer();
  Timer(const Timer&) = delete;

  /// Replaces any earlier setting. A replaced, cancelled or destroyed timer never fires.
  void after(Millis delay, std::function<void()> fire);
  void cancel();
  bool pending() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace receiptd
