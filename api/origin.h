#pragma once
#include <set>

#include "config/settings.h"
#include "queue/job.h"

namespace receiptd::queue {
class Store;
struct JobFilter;
}  // namespace receiptd::queue

namespace receiptd::api {

/// Each way in defines one of these, in its own folder.
struct WayIn {
  /// The `source` of its jobs.
  const char* source;
  /// This keeps its idempotency keys apart from those of the other ways in. Stored keys hold it, so it never changes.
  const char* key_prefix;
  /// Where no caller waits for a refusal, an invalid job is stored as failed.
  bool can_refuse;
};

inline constexpr WayIn kRest{"api", "token ", true};

/// Who asks, and by which way in. Every decision on what a caller may do or see is made here.
/// The `require` methods throw Problem `forbidden`.
struct Origin {
  WayIn way = kRest;
  /// The caller's name on this way in, such as its token's. It is empty where callers have no names.
  std::string owner;
  unsigned scopes = config::kRead | config::kPrint;
  /// The only printers and groups that it may use or see. Empty means all.
  std::set<std::string> printers;
  /// It sees and changes only the jobs that it made.
  bool own_jobs = false;

  /// The owner as the queue records it, which is distinct across the ways in.
  std::string owner_id() const;
  /// The caller's idempotency key as the queue records it. No key gives an empty one.
  std::string stored_key(const std::string& key) const;

  void require_scope(unsigned scope) const;
  bool may_use(const std::string& target) const { return printers.empty() || printers.contains(target); }
  /// Refuses alike whether or not the printer or group exists.
  void require_target(const std::string& target) const;
  /// Checks that it may send this job to its target, for the first time or again.
  void require_may_print(const queue::Job& job) const;

  /// Checks that it may see the receipts of other callers.
  void require_all_jobs() const;

  /// Reads a job. One that it may not see is `job_not_found`, like one that does not exist.
  queue::Job job(queue::Store& store, queue::JobId id) const;
  /// Narrows a list to the jobs that it may see.
  queue::JobFilter narrow(queue::JobFilter filter) const;
  bool sees(const queue::Event& event) const;

  /// Its `printers` are this daemon's, so a caller that has any may use none at a hub's sites.
  bool may_use_sites() const { return printers.empty(); }
  void require_sites() const;
  /// A hub keeps no record of its jobs, so under `own_jobs` a job's id ends in this sign of its owner.
  std::string site_job_suffix() const;
  bool sees_site_job(std::string_view id) const { return id.ends_with(site_job_suffix()); }

 private:
  bool sees(const std::string& printer, const std::string& job_owner) const;
};

std::vector<std::string> scope_names(unsigned scopes);

}  // namespace receiptd::api
