#pragma once
#include "api/gateway.h"
#include "api/sites.h"
#include "daemon/uplink/puller.h"
#include "queue/executor.h"

namespace receiptd::uplink {

/// A site's side of the fleet: jobs and requests come down; events, printers and a heartbeat go up. All of it runs on
/// threads of its own, so local printing never waits for NATS.
class Uplink final : public api::Gateway {
 public:
  /// Carries out a hub's request for this origin. It is called, and answers, on the loop.
  using Serve = std::function<void(api::SiteRequest, const api::Origin&, Done<api::SiteAnswer>)>;

  Uplink(Loop& loop, api::Spooler& spooler, queue::Executor& store, config::Uplink settings, Serve serve);
  ~Uplink() override;

  void on_commit(const queue::Changes& changes) override;
  std::vector<std::string> cursor_names() const override;
  bool connected() const { return bus_.works(); }

 private:
  void send_events();
  void send_heartbeat();
  std::string heartbeat_json() const;
  void take_request();

  Loop& loop_;
  api::Spooler& spooler_;
  queue::Executor& store_;
  const config::Uplink settings_;
  const Serve serve_;
  /// This lets a hub tell two machines with one name apart, even if one is a copy of the other's disk.
  const std::string run_;
  /// The name of the queue's database, once it has been read. Only the loop uses it.
  std::string instance_;
  Bus bus_;
  JetStream jetstream_{bus_};

  /// The last event that NATS has.
  std::optional<int64_t> position_;
  std::unique_ptr<Bus::Inbox> request_inbox_;

  RetryLoop events_{"sending events", bus_};
  RetryLoop heartbeats_{"sending the heartbeat", bus_};
  RetryLoop requests_{"taking a hub's requests", bus_};
  Puller puller_;
};

}  // namespace receiptd::uplink
