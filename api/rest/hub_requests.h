#pragma once
#include <deque>

#include "api/http/message.h"
#include "api/sites.h"
#include "queue/executor.h"

namespace receiptd::api {

class Service;

/// A site's side of a hub's requests. It decides what a hub may do, and has the site's own routes do it.
class HubRequests {
 public:
  HubRequests(Service& service, queue::Executor& store) : service_(service), store_(store) {}

  /// `hub` has the scopes that the site grants.
  void serve(const SiteRequest& asked, const Origin& hub, const Done<SiteAnswer>& done);

 private:
  struct Answered {
    std::string id;
    std::string request;
    Response response;
  };
  using Shared = std::shared_ptr<Request>;

  void route(const SiteRequest& asked, const Origin& hub, const Reply& reply);
  void find_job(const Shared& request, const Origin& hub, const Reply& reply);
  void handle(Request& request, const Reply& reply);

  Service& service_;
  queue::Executor& store_;
  /// The latest changes, so that a repeat acts once. The queue does this for requests that make a job.
  std::deque<Answered> answered_;
};

}  // namespace receiptd::api
