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
  /// What is wrong with the site as a whole: `disk_full`, `database_error` or `duplicate_name`.
  std::vector<std::string> reasons;
  /// What it lets a hub do.
  std::vector<std::string> scopes;
  /// A site of the first release takes only jobs.
  bool takes_requests = false;
  /// The name of its queue's database, which a new machine does not share. It is empty if the site has not said.
  std::string queue;
  /// The jobs that NATS holds for it.
  int64_t waiting = 0;
};

/// A request to one of a site's own routes, which a hub passes on.
struct SiteRequest {
  std::string method;
  /// The path and query, as at the site.
  std::string target;
  std::string body;
  /// A repeat of the request has the same one. A job that it makes has it as its id at the hub.
  std::string id;
  /// The caller's scopes at the hub.
  unsigned scopes = config::kRead;
};

struct SiteAnswer {
  int status = 200;
  std::string body;
  std::string content_type = "application/json";
  bool replayed = false;
  /// A preview's number of warnings.
  std::optional<int> warnings;

  // The hub fills these in from the body.
  std::string error;
  std::optional<queue::Accepted> job;
};

/// A hub's view of all sites. It is called, and answers, on the loop.
class Sites {
 public:
  virtual ~Sites() = default;
  virtual bool connected() const = 0;
  virtual const std::map<std::string, Site>& list() const = 0;
  /// Brings each site's `waiting` up to date, unless NATS is slow, and then calls `then`.
  virtual void count_waiting(std::function<void()> then) = 0;
  virtual void retire(const std::string& site, Done<bool> done) = 0;

  virtual void submit(const std::string& site, Submission submission, Done<queue::Accepted> done) = 0;
  virtual void job(const std::string& site, const std::string& id, Done<queue::Accepted> done) = 0;
  virtual void waiting_jobs(const std::string& site, Done<std::vector<queue::Accepted>> done) = 0;
  /// `job` is the id of the job that the request is about, or empty.
  virtual void ask(const std::string& site, const std::string& job, SiteRequest request, const Origin& caller,
                   Done<SiteAnswer> done) = 0;
  /// Like `ask`, but a job that still waits in NATS is canceled there.
  virtual void cancel(const std::string& site, const std::string& job, SiteRequest request, const Origin& caller,
                      Done<SiteAnswer> done) = 0;
  virtual void events_after(int64_t id, Done<std::vector<queue::Event>> done) = 0;

  /// A job event's subject is "site/id". An event that is not stored, such as a site going offline, has id 0.
  std::function<void(const queue::Event&)> on_event;
  /// The id of the newest event from before this hub was listening.
  std::function<void(int64_t)> on_listening;
};

}  // namespace receiptd::api
