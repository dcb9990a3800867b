#pragma once
#include <deque>

#include "queue/job.h"

namespace receiptd::port {

/// Holds back each of a sender's confirmation requests until the jobs before it have printed.
class Confirmations {
 public:
  void add_job(const std::string& id, queue::JobState state);
  void add_request(std::string request);
  void on_job(const std::string& id, queue::JobState state);

  struct Due {
    std::string requests;
    /// A job before a request will never print. Only a broken connection can say so.
    bool failed = false;
  };
  /// A request behind a job that ended `sent` is dropped, since nobody knows whether that printed.
  Due take_due();
  size_t waiting() const { return requests_; }

 private:
  struct Entry {
    /// A job's id, or with no `state` a request.
    std::string text;
    std::optional<queue::JobState> state;
  };
  std::deque<Entry> entries_;
  size_t requests_ = 0;
  /// The worst ending of a job since the last request.
  queue::JobState worst_ = queue::JobState::printed;
};

}  // namespace receiptd::port
