#pragma once
#include "api/sites.h"
#include "daemon/uplink/orders.h"

namespace receiptd::uplink {

/// One site, as a hub deals with it for one request. It joins what NATS knows to what the site says. Calls block, and
/// throw Problem.
class RemoteSite {
 public:
  /// `obstacle` is why the site cannot be asked, if there is a reason.
  RemoteSite(Bus& bus, Orders& orders, std::string name, std::optional<Problem> obstacle)
      : bus_(bus), orders_(orders), name_(std::move(name)), obstacle_(std::move(obstacle)) {}

  queue::Accepted submit(const api::Submission& submission) const;
  queue::Accepted job(const std::string& id) const;
  api::SiteAnswer ask(const std::string& job, const api::SiteRequest& request, const api::Origin& caller) const;
  api::SiteAnswer cancel(const std::string& job, const api::SiteRequest& request, const api::Origin& caller) const;
  void retire() const;

 private:
  void require_known() const;
  std::optional<queue::Accepted> at_site(const std::string& id) const;
  /// Asks the site about a job whose reports have been dropped. `code` is for the Problem if it cannot say.
  queue::Accepted recall(const queue::Accepted& job, const char* code) const;

  Bus& bus_;
  Orders& orders_;
  std::string name_;
  std::optional<Problem> obstacle_;
};

}  // namespace receiptd::uplink
