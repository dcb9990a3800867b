#pragma once
#include "api/spooler.h"
#include "daemon/uplink/backlog.h"

namespace receiptd::uplink {

/// A hub's jobs for its sites. Any thread may call it. Calls block, and throw Problem.
class Orders {
 public:
  explicit Orders(Bus& bus) : bus_(bus), jetstream_(bus), backlog_(bus) {}

  /// What NATS knows of a job.
  struct Found {
    queue::Accepted job;
    /// It has reached its site, and the site's reports on it have been dropped, so the state in `job` means nothing.
    bool is_forgotten = false;
    /// The site has told of it.
    bool is_at_site = false;
    /// The site's database that the report came from, if it says.
    std::string queue;
  };

  Found place(const std::string& site, const api::Submission& submission);
  std::optional<Found> find(const std::string& site, const std::string& id);
  /// Cancels a job that its site has not been handed yet, and gives nothing for any other.
  std::optional<queue::Accepted> cancel(const std::string& site, const std::string& id);
  void cancel_all(const std::string& site);
  /// The oldest of the jobs that wait for the site, as JSON by their ids.
  std::vector<queue::Accepted> waiting(const std::string& site, size_t most);
  std::map<std::string, int64_t> counts() { return backlog_.counts(); }

 private:
  struct Order;
  std::optional<Order> read(const std::string& subject);
  std::optional<Order> order_of(const std::string& site, const std::string& id);
  std::string generation();
  /// Gives false if the server knew the job's id already, and so has stored nothing.
  bool send(Order order, Message job);
  Found repeat(const std::string& site, const Order& first, Message job);
  std::optional<Found> reported(const std::string& site, const std::string& id);
  std::optional<Found> without_order(const std::string& site, const std::string& id);
  Found unreported(const std::string& site, const Order& order);
  std::optional<Message> message_of(const std::string& site, const std::string& id, int64_t from);
  std::optional<queue::Accepted> withdraw(const std::string& site, const Message& job);

  Bus& bus_;
  JetStream jetstream_;
  Backlog backlog_;
};

}  // namespace receiptd::uplink
