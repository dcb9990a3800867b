#pragma once
#include <condition_variable>
#include <functional>
#include <thread>

#include "daemon/uplink/bus.h"
#include "support/result.h"

namespace receiptd::uplink {

/// A thread that does one round of work after another. A round that throws is logged once and tried again.
class RetryLoop {
 public:
  /// Rounds run only while `bus` is connected.
  RetryLoop(std::string name, const Bus& bus) : name_(std::move(name)), bus_(bus) {}
  ~RetryLoop();

  void start(std::function<void()> round);
  void stop();
  /// Ends the present or the next `wait`.
  void wake();

  // Rounds call these. They throw once the thread has been stopped.
  void wait(Millis longest);
  void sleep(Millis time);
  /// Calls `begin` with a callback for another thread, and gives the value that it gets.
  template <class T>
  T await(const std::function<void(Done<T>)>& begin) {
    const auto result = std::make_shared<std::optional<Result<T>>>();
    begin([result, signal = signal_](Result<T> outcome) {
      const std::lock_guard lock(signal->mutex);
      *result = std::move(outcome);
      signal->changed.notify_all();
    });
    wait_until([&] { return result->has_value(); }, std::nullopt);
    if (!**result) throw Problem((*result)->problem());
    return std::move(***result);
  }

 private:
  struct Signal {
    std::mutex mutex;
    std::condition_variable changed;
    bool woken = false;
    bool stopping = false;
  };
  void run(const std::function<void()>& round);
  void wait_until(const std::function<bool()>& condition, std::optional<Millis> longest);

  const std::string name_;
  const Bus& bus_;
  const std::shared_ptr<Signal> signal_ = std::make_shared<Signal>();
  std::thread thread_;
};

}  // namespace receiptd::uplink
