#include "daemon/uplink/retry_loop.h"

#include <spdlog/spdlog.h>

#include <utility>

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;
struct Stopped {};

}  // namespace

RetryLoop::~RetryLoop() {
  stop();
  if (thread_.joinable()) thread_.join();
}

void RetryLoop::start(std::function<void()> round) {
  thread_ = std::thread([this, round = std::move(round)] {
    try {
      run(round);
    } catch (const Stopped&) {
      nats_ReleaseThreadMemory();
    }
  });
}

void RetryLoop::run(const std::function<void()>& round) {
  std::string last_failure;
  Millis pause = 0ms;
  while (true) {
    sleep(pause);
    if (!bus_.connected()) {
      pause = 200ms;
      continue;
    }
    const auto problem = attempt(round);
    pause = problem ? std::clamp<Millis>(pause * 2, 100ms, 2s) : 0ms;
    // A lost connection is reported once, by the bus, which needs a moment to notice.
    if (problem && pause < 1s) continue;
    if (problem && problem->detail != last_failure && bus_.connected())
      spdlog::warn("{} fails, and will be tried again: {}", name_, problem->detail);
    last_failure = problem ? problem->detail : "";
  }
}

void RetryLoop::stop() {
  const std::lock_guard lock(signal_->mutex);
  signal_->stopping = true;
  signal_->changed.notify_all();
}

void RetryLoop::wake() {
  const std::lock_guard lock(signal_->mutex);
  if (!std::exchange(signal_->woken, true)) signal_->changed.notify_all();
}

void RetryLoop::wait(Millis longest) {
  wait_until([this] { return std::exchange(signal_->woken, false); }, longest);
}

void RetryLoop::sleep(Millis time) {
  wait_until([time] { return time <= 0ms; }, time);
}

void RetryLoop::wait_until(const std::function<bool()>& condition, std::optional<Millis> longest) {
  std::unique_lock lock(signal_->mutex);
  const auto is_over = [&] { return signal_->stopping || condition(); };
  // A very long timeout cannot stand in for none, because it would overflow a 32-bit `time_t`.
  if (longest)
    signal_->changed.wait_for(lock, *longest, is_over);
  else
    signal_->changed.wait(lock, is_over);
  if (signal_->stopping) throw Stopped();
}

}  // namespace receiptd::uplink
