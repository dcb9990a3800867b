#include "api/port/confirmations.h"

#include <algorithm>
#include <utility>

namespace receiptd::port {

using queue::JobState;

void Confirmations::add_job(const std::string& id, JobState state) { entries_.push_back({id, state}); }

void Confirmations::add_request(std::string request) {
  entries_.push_back({std::move(request)});
  ++requests_;
}

void Confirmations::on_job(const std::string& id, JobState state) {
  const auto job = std::find_if(entries_.begin(), entries_.end(),
                                [&](const Entry& entry) { return entry.state && entry.text == id; });
  if (job != entries_.end()) job->state = state;
}

Confirmations::Due Confirmations::take_due() {
  Due due;
  for (; !entries_.empty() && !due.failed; entries_.pop_front()) {
    const Entry& next = entries_.front();
    if (next.state && !is_finished(*next.state)) break;
    if (next.state) {
      worst_ = std::max(worst_, *next.state);
      continue;
    }
    --requests_;
    if (worst_ == JobState::printed) due.requests += next.text;
    due.failed = std::exchange(worst_, JobState::printed) >= JobState::failed;
  }
  return due;
}

}  // namespace receiptd::port
