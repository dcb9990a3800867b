#pragma once
#include <atomic>

#include "api/gateway.h"
#include "daemon/uplink/jetstream.h"
#include "daemon/uplink/retry_loop.h"
#include "queue/executor.h"
#include "support/loop.h"

namespace receiptd::uplink {

/// A site's side of the fleet: jobs come down; events, printers and a heartbeat go up. All of it runs on threads of
/// its own, so local printing never waits for NATS.
class Uplink final : public api::Gateway {
 public:
  Uplink(Loop& loop, api::Spooler& spooler, queue::Executor& store, config::Uplink settings);
  ~Uplink() override;

  void on_commit(const queue::Changes& changes) override;
  std::vector<std::string> cursor_names() const override;
  bool connected() const { return bus_.connected(); }

 private:
  void send_events();
  void send_heartbeat();
  std::string heartbeat_json() const;

  void take_jobs();
  void take_job(const Message& message, Millis age);
  /// Gives nothing when the message has to be delivered again for its age to be known.
  std::optional<Millis> age_of(const Message& message, Instant pulled_at);

  Loop& loop_;
  api::Spooler& spooler_;
  queue::Executor& store_;
  const config::Uplink settings_;
  Bus bus_;
  JetStream jetstream_{bus_};
  std::atomic<bool> needs_consumer_ = false;

  /// The last event that NATS has.
  std::optional<int64_t> position_;
  /// This is open while the site's consumer is known to exist.
  std::unique_ptr<Bus::Inbox> inbox_;
  /// The server's clock less ours, and when that was read.
  Millis server_offset_{0};
  std::optional<Instant> offset_read_at_;
  bool asked_again_ = false;

  RetryLoop events_{"sending events", bus_};
  RetryLoop heartbeats_{"sending the heartbeat", bus_};
  RetryLoop jobs_{"taking remote jobs", bus_};
};

}  // namespace receiptd::uplink
