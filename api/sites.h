#pragma once
#include "api/spooler.h"

namespace receiptd::api {

struct Site {
  std::string name;
  bool online = false;
  int64_t last_seen_at = 0;
  std::vector<PrinterSummary> printers;
  /// A JSON list.
  std::string printers_json;
};

/// A hub's view of all sites. It is called, and answers, on the loop.
class Sites {
 public:
  virtual ~Sites() = default;
  virtual bool connected() const = 0;
  virtual const std::map<std::string, Site>& list() const = 0;
  virtual void submit(const std::string& site, Submission submission, Done<queue::Accepted> done) = 0;
  virtual void job(const std::string& site, const std::string& id, Done<queue::Accepted> done) = 0;
  virtual void events_after(int64_t id, Done<std::vector<queue::Event>> done) = 0;

  /// A job event's subject is "site/id". An event that is not stored, such as a site going offline, has id 0.
  std::function<void(const queue::Event&)> on_event;
  /// The id of the newest event from before this hub was listening.
  std::function<void(int64_t)> on_listening;
};

}  // namespace receiptd::api
