#pragma once
#include "daemon/spool/router.h"

namespace receiptd::spool {

/// What a person can do to a job that is not finished.
class JobControl {
 public:
  JobControl(queue::Executor& store, const Registry& registry, const Router& router)
      : store_(store), registry_(registry), router_(router) {}

  void cancel(queue::JobId id, const api::Origin& origin, Done<queue::Job> done);
  /// Queues a held job again, or moves a group's started job off a member that is down.
  void release(queue::JobId id, const api::Origin& origin, Done<queue::Job> done);

 private:
  queue::Executor& store_;
  const Registry& registry_;
  const Router& router_;
};

}  // namespace receiptd::spool
