#include "api/origin.h"

#include "queue/store.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::api {

std::string Origin::owner_id() const { return owner.empty() ? "" : way.source + (" " + owner); }

std::string Origin::stored_key(const std::string& key) const {
  return key.empty() ? "" : way.key_prefix + owner + " " + key;
}

void Origin::require_scope(unsigned scope) const {
  if (scopes & scope) return;
  throw Problem("forbidden", (owner.empty() ? "this caller" : "the token " + quote(owner)) + " lacks the `" +
                                 scope_names(scope).front() + "` scope");
}

void Origin::require_target(const std::string& target) const {
  if (may_use(target)) return;
  throw Problem("forbidden", quote(owner) + " may not use " + quote(target) + "; its `printers` allow only " +
                                 join({printers.begin(), printers.end()}));
}

void Origin::require_may_print(const queue::Job& job) const {
  require_scope(config::kPrint);
  if (job.has_raw && !(scopes & config::kRaw))
    throw Problem("forbidden", std::string("raw bytes need the `raw` scope") +
                                   (job.remote_id.empty() ? "" : ", in the `scopes` of the site's [uplink]"));
  require_target(job.target);
}

void Origin::require_all_jobs() const {
  if (own_jobs) throw Problem("forbidden", quote(owner) + " has `own_jobs`, and this shows every caller's receipts");
}

bool Origin::sees(const std::string& printer, const std::string& job_owner) const {
  return may_use(printer) && (!own_jobs || job_owner == owner_id());
}

queue::Job Origin::job(queue::Store& store, queue::JobId id) const {
  queue::Job found = store.job(id);
  if (!sees(found.printer, found.owner)) throw queue::no_such_job(id);
  return found;
}

queue::JobFilter Origin::narrow(queue::JobFilter filter) const {
  if (own_jobs) filter.owner = owner_id();
  if (filter.printers)
    std::erase_if(*filter.printers, [this](const std::string& printer) { return !may_use(printer); });
  else if (!printers.empty())
    filter.printers = printers;
  return filter;
}

bool Origin::sees(const queue::Event& event) const {
  return event.type == "printer" ? may_use(event.subject) : sees(event.printer, event.owner);
}

void Origin::require_sites() const {
  if (!may_use_sites())
    throw Problem("forbidden", quote(owner) + " may use only its `printers`, and none of those is at a site");
}

std::string Origin::site_job_suffix() const { return own_jobs ? "-" + sha256_hex(owner_id()).substr(0, 16) : ""; }

std::vector<std::string> scope_names(unsigned scopes) {
  std::vector<std::string> names;
  if (scopes & config::kRead) names.emplace_back("read");
  if (scopes & config::kPrint) names.emplace_back("print");
  if (scopes & config::kRaw) names.emplace_back("raw");
  if (scopes & config::kAdmin) names.emplace_back("admin");
  return names;
}

}  // namespace receiptd::api
