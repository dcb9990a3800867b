#pragma once
#include "api/events/waiters.h"
#include "api/sites.h"

namespace receiptd::api {

/// A hub's routes.
class SiteRoutes {
 public:
  /// `sites` is null on a daemon that is no hub.
  SiteRoutes(Loop& loop, Sites* sites) : waiters(loop), sites_(sites) {}

  void list(Request& request, const Reply& reply);
  void submit(Request& request, const Reply& reply);
  void get(Request& request, const Reply& reply);
  void list_waiting(Request& request, const Reply& reply);
  void retire(Request& request, const Reply& reply);
  /// Passes a request on to the site's route of the same name.
  void forward(Request& request, const Reply& reply);
  /// Throws Problem `not_a_hub`.
  Sites& hub() const;

  Waiters waiters;

 private:
  Done<queue::Accepted> wait_then(const Request& request, const Reply& reply, Waiters::Answer answer);
  Sites* sites_;
};

}  // namespace receiptd::api
