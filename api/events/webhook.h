#pragma once
#include <deque>

#include "api/http/client.h"
#include "config/settings.h"
#include "queue/executor.h"

namespace receiptd::api {

/// Posts the stored events to one URL: in order, at least once, from a cursor that survives restarts.
class Webhook : public std::enable_shared_from_this<Webhook> {
 public:
  Webhook(Loop& loop, queue::Executor& store, config::Webhook settings)
      : store_(store), settings_(std::move(settings)), timer_(loop) {}

  /// Sends through this client from the next delivery on. A delivery that waits to be retried is tried at once.
  void use(std::unique_ptr<Client> client);
  /// Looks for events, unless a delivery is under way.
  void wake();
  const config::Webhook& settings() const { return settings_; }
  std::string cursor_name() const { return "webhook " + settings_.name; }
  bool failing() const { return failures_ > 0; }

 private:
  void fetch();
  void deliver();
  void on_outcome(const std::string& failure);
  bool wants(const queue::Event& event) const;

  queue::Executor& store_;
  const config::Webhook settings_;
  std::unique_ptr<Client> client_;
  std::unique_ptr<Client> next_client_;
  Timer timer_;
  std::deque<queue::Event> events_;
  std::string instance_;
  /// The last event that has been dealt with. It is unknown until the cursor has been read.
  std::optional<int64_t> position_;
  int failures_ = 0;
  bool working_ = false;
  /// There may be events that the last read was too early for.
  bool woken_ = false;
};

}  // namespace receiptd::api
