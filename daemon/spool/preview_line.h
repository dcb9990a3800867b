#pragma once
#include <deque>

#include "api/spooler.h"

namespace receiptd::spool {

/// Draws previews one at a time, so that they never take all the threads that jobs are rendered on.
class PreviewLine {
 public:
  using Draw = std::function<void(Done<api::Preview>)>;

  void join(Draw draw, Done<api::Preview> done) {
    constexpr size_t kLongestLine = 32;
    if (waiting_.size() >= kLongestLine)
      return done(Problem("busy", "too many previews are waiting; try again shortly"));
    waiting_.emplace_back(std::move(draw), std::move(done));
    if (waiting_.size() == 1) draw_first();
  }

 private:
  void draw_first() {
    const Draw draw = std::move(waiting_.front().first);
    draw([this](Result<api::Preview> preview) {
      const auto done = std::move(waiting_.front().second);
      waiting_.pop_front();
      if (!waiting_.empty()) draw_first();
      done(std::move(preview));
    });
  }

  std::deque<std::pair<Draw, Done<api::Preview>>> waiting_;
};

}  // namespace receiptd::spool
