#include "daemon/uplink/errand.h"

#include <spdlog/spdlog.h>

#include <utility>

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;
struct Stopped {};

}  // namespace

Errand::~Errand() {
  stop();
  if (thread_.joinable()) thread_.join();
}

void Errand::start(std::function<void()> round) {
  thread_ = std::thread([this, round = std::move(round)] {
    try {
      run(round);
    } catch (const Stopped&) {
      nats_ReleaseThreadMemory();
    }
  });
}

void Errand::run(const std::function<void()>& round) {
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

void Errand::stop() {
  const std::lock_guard lock(signal_->mutex);
  signal_->stopping = true;
  signal_->changed.notify_all();
}

void Errand::wake() {
  const std::lock_guard lock(signal_->mutex);
  if (!std::exchange(signal_->woken, true)) signal_->changed.notify_all();
}

void Errand::wait(Millis longest) {
  wait_until([this] { return std::exchange(signal_->woken, false); }, longest);
}

void Errand::sleep(Millis time) {
  wait_until([time] { return time <= 0ms; }, time);
}

void Errand::wait_until(const std::function<bool()>& condition, Millis longest) {
  std::unique_lock lock(signal_->mutex);
  signal_->changed.wait_for(lock, longest, [&] { return signal_->stopping || condition(); });
  if (signal_->stopping) throw Stopped();
}

}  // namespace receiptd::uplink
