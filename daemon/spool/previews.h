#pragma once
#include <deque>

#include "daemon/spool/intake.h"

namespace receiptd::spool {

/// Draws previews one at a time, so that they never take all the threads that jobs are rendered on.
class Previews {
 public:
  Previews(Runtime& runtime, queue::Executor& store, const Registry& registry, Intake& intake)
      : runtime_(runtime), store_(store), registry_(registry), intake_(intake) {}

  void of_submission(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done);
  void of_job(queue::JobId id, const api::Origin& origin, api::PreviewFormat format, Done<api::Preview> done);

 private:
  using Draw = std::function<void(Done<api::Preview>)>;

  void enqueue(Draw draw, Done<api::Preview> done);
  void draw_next();
  void draw_stored(std::shared_ptr<queue::Content> content, api::PreviewFormat format, Done<api::Preview> done);

  Runtime& runtime_;
  queue::Executor& store_;
  const Registry& registry_;
  Intake& intake_;
  /// The first of these is being drawn.
  std::deque<std::pair<Draw, Done<api::Preview>>> waiting_;
};

}  // namespace receiptd::spool
