#pragma once
#include <atomic>

#include "api/spooler.h"
#include "daemon/uplink/jetstream.h"
#include "daemon/uplink/retry_loop.h"
#include "support/loop.h"

namespace receiptd::uplink {

/// Takes a site's jobs from NATS, one at a time, on a thread of its own.
class Puller {
 public:
  /// `on_start` is called on that thread when it has looked for the site's consumer anew.
  Puller(Loop& loop, api::Spooler& spooler, Bus& bus, const config::Uplink& settings, std::function<void()> on_start);

  void stop() { thread_.stop(); }
  bool needs_consumer() const { return needs_consumer_; }

 private:
  void pull();
  void take(const Message& message, Millis age);
  queue::Accepted submit(const api::Submission& submission);
  Millis age_of(const Message& message, Instant pulled_at);
  int64_t last_delivery_at();

  Loop& loop_;
  api::Spooler& spooler_;
  Bus& bus_;
  JetStream jetstream_{bus_};
  const config::Uplink& settings_;
  std::function<void()> on_start_;
  std::atomic<bool> needs_consumer_ = false;
  /// This is open while the site's consumer is known to exist.
  std::unique_ptr<Bus::Inbox> inbox_;
  /// The server's clock less ours, and when that was read.
  Millis server_offset_{0};
  std::optional<Instant> offset_read_at_;
  RetryLoop thread_{"taking remote jobs", bus_};
};

}  // namespace receiptd::uplink
