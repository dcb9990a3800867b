#include "daemon/uplink/remote.h"

#include "daemon/uplink/names.h"
#include "daemon/uplink/requests.h"
#include "daemon/uplink/roster.h"
#include "support/text.h"

namespace receiptd::uplink {

/// A hub that has just started may not have read the site's heartbeat yet.
void RemoteSite::require_known() const {
  if (!obstacle_ || obstacle_->code != "site_not_found") return;
  if (!JetStream(bus_).last_on(kSiteStream, site_subject(name_)).value_or(Message()).data.starts_with('{'))
    throw Problem(*obstacle_);
}

queue::Accepted RemoteSite::submit(const api::Submission& submission) const {
  require_known();
  const Orders::Found found = orders_.place(name_, submission);
  // A caller that retries must not take the answer for a refusal.
  return found.is_forgotten ? recall(found.job, "site_offline") : found.job;
}

queue::Accepted RemoteSite::job(const std::string& id) const {
  const auto found = orders_.find(name_, id);
  // Only the site knows the number that it gave to a hub's job.
  const bool is_number = parse_number<int64_t>(id).has_value();
  if (const auto job = !found && is_number && !obstacle_ ? at_site(id) : std::nullopt) return *job;
  if (!found)
    throw Problem("job_not_found", "the site " + quote(name_) + " has no job " + quote(id) +
                                       "; jobs are forgotten after the hub's `keep` time");
  return found->is_forgotten ? recall(found->job, "job_not_found") : found->job;
}

std::optional<queue::Accepted> RemoteSite::at_site(const std::string& id) const {
  return ask("", {"GET", "/v1/jobs/" + id, "", id}, {}).job;
}

queue::Accepted RemoteSite::recall(const queue::Accepted& job, const char* code) const {
  std::optional<queue::Accepted> latest;
  const auto problem = attempt([&] { latest = at_site(job.id); });
  if (!latest)
    throw Problem(code, "job " + job.id + " has reached its site, but NATS has dropped the reports on it, and " +
                            (problem ? "the site cannot be asked (" + problem->code + ")" : "the site has purged it"));
  latest->replayed = job.replayed;
  return *latest;
}

api::SiteAnswer RemoteSite::ask(const std::string& job, const api::SiteRequest& request,
                                const api::Origin& caller) const {
  if (obstacle_) throw Problem(*obstacle_);
  api::SiteAnswer answer = checked_answer(name_, ask_site(bus_, name_, request), caller);
  const auto found = answer.error == "job_not_found" ? orders_.find(name_, job) : std::nullopt;
  if (!found || found->is_at_site || found->is_forgotten) return answer;
  throw Problem("wrong_state", "job " + job + " is " + to_string(found->job.state) + ", and has not reached its site");
}

api::SiteAnswer RemoteSite::cancel(const std::string& job, const api::SiteRequest& request,
                                   const api::Origin& caller) const {
  if (const auto canceled = orders_.cancel(name_, job)) return {.body = canceled->json, .job = canceled};
  const auto found = orders_.find(name_, job);
  // It was canceled in NATS, where a repeat of that request finds nothing more to do.
  if (found && !found->is_at_site && found->job.state == queue::JobState::canceled)
    return {.body = found->job.json, .replayed = true, .job = found->job};
  return ask(job, request, caller);
}

void RemoteSite::retire() const {
  JetStream jetstream(bus_);
  // A retirement that broke off has left its consumer, and can be finished.
  if (!jetstream.job_consumer(name_)) require_known();
  jetstream.store({site_subject(name_), "", {{"KV-Operation", "DEL"}}});
  orders_.cancel_all(name_);
  jetstream.delete_job_consumer(name_);
}

}  // namespace receiptd::uplink
