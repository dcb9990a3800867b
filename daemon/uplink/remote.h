#pragma once
#include "api/sites.h"
#include "daemon/uplink/orders.h"

namespace receiptd::uplink {

/// One site, as a hub deals with it for one request. It joins what NATS knows to what the site says. Calls block, and
/// throw Problem.
class RemoteSite {
 public:
  /// `obstacle` is why the site cannot be asked, if there is a reason. `queue` is as in `api::Site`.
  RemoteSite(Bus& bus, Orders& orders, std::string name, std::optional<Problem> obstacle, std::string queue)
      : bus_(bus), orders_(orders), name_(std::move(name)), obstacle_(std::move(obstacle)), queue_(std::move(queue)) {}

  queue::Accepted submit(const api::Submission& submission) const;
  queue::Accepted job(const std::string& id) const;
  api::SiteAnswer ask(const std::string& job, const api::SiteRequest& request, const api::Origin& caller) const;
  api::SiteAnswer cancel(const std::string& job, const api::SiteRequest& request, const api::Origin& caller) const;
  std::vector<queue::Accepted> waiting() const;
  void retire() const;

 private:
  bool is_known() const;
  void require_known() const;
  /// `code` is for the Problem if nobody can say.
  queue::Accepted latest(const Orders::Found& found, const char* code) const;
  /// The job as its site has it, and why the site could not be asked. Both are unset if it has no such job.
  std::pair<std::optional<queue::Accepted>, std::optional<Problem>> at_site(const std::string& id) const;
  /// Asks the site about a job whose reports have been dropped.
  queue::Accepted recall(const queue::Accepted& job, const char* code) const;

  Bus& bus_;
  Orders& orders_;
  std::string name_;
  std::optional<Problem> obstacle_;
  std::string queue_;
};

}  // namespace receiptd::uplink
