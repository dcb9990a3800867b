#pragma once
#include <deque>
#include <string>
#include <vector>

#include "queue/job.h"

namespace receiptd::fleet {

/// Markers that are in the printer, oldest first. Plain markers all draw the same reply, so only their order says
/// which job a reply confirms.
class Ledger {
 public:
  void expect(queue::JobId job, int replies, std::string id) { entries_.push_back({job, replies, std::move(id)}); }

  /// The jobs that this reply completes.
  std::vector<queue::JobId> credit(const std::string& id) {
    std::vector<queue::JobId> confirmed;
    if (id.empty()) {
      if (!entries_.empty() && entries_.front().id.empty() && --entries_.front().replies == 0)
        confirmed.push_back(entries_.front().job);
    } else {
      // A printer may send only the newest id, which implies the earlier ones.
      for (size_t i = 0; i < entries_.size(); ++i) {
        for (size_t earlier = 0; entries_[i].id == id && earlier <= i; ++earlier)
          confirmed.push_back(entries_[earlier].job);
      }
    }
    entries_.erase(entries_.begin(), entries_.begin() + std::ssize(confirmed));
    return confirmed;
  }

  size_t size() const { return entries_.size(); }
  bool empty() const { return entries_.empty(); }
  int replies_owed_by_newest() const { return entries_.empty() ? 0 : entries_.back().replies; }
  void clear() { entries_.clear(); }

 private:
  struct Entry {
    queue::JobId job;
    int replies;
    std::string id;
  };
  std::deque<Entry> entries_;
};

}  // namespace receiptd::fleet
