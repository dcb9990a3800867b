#include "daemon/uplink/remote.h"

#include "daemon/uplink/names.h"
#include "daemon/uplink/requests.h"
#include "daemon/uplink/roster.h"
#include "support/text.h"

namespace receiptd::uplink {

/// A hub that has just started may not have read the site's heartbeat yet.
bool RemoteSite::is_known() const {
  return !obstacle_ || obstacle_->code != "site_not_found" ||
         JetStream(bus_).last_on(kSiteStream, site_subject(name_)).value_or(Message()).data.starts_with('{');
}

void RemoteSite::require_known() const {
  if (!is_known()) throw no_such_site(name_);
}

queue::Accepted RemoteSite::submit(const api::Submission& submission) const {
  require_known();
  // A caller that retries must not take the answer for a refusal.
  return latest(orders_.place(name_, submission), "site_offline");
}

queue::Accepted RemoteSite::job(const std::string& id) const {
  if (const auto found = orders_.find(name_, id)) return latest(*found, "job_not_found");
  // The site remembers for longer, and only it knows the number that it gave to a hub's job.
  const auto [told, problem] = at_site(id);
  if (told) return *told;
  throw Problem("job_not_found",
                "NATS knows no job " + quote(id) + " of the site " + quote(name_) +
                    (problem ? ", which cannot be asked (" + problem->code + ")" : ", nor does the site") +
                    "; NATS forgets a job after the hub's `keep` time");
}

/// The loss of a job is never stored, so its real state shows again if its machine comes back.
queue::Accepted RemoteSite::latest(const Orders::Found& found, const char* code) const {
  if (found.is_forgotten) return recall(found.job, code);
  if (!found.is_at_site || is_finished(found.job.state)) return found.job;
  if (!is_known()) return lost_job(found.job, "its site was retired");
  if (!queue_.empty() && !found.queue.empty() && queue_ != found.queue)
    return lost_job(found.job, "its site now has another queue, as on a new machine");
  return found.job;
}

std::vector<queue::Accepted> RemoteSite::waiting() const {
  constexpr size_t kMostListed = 50;
  auto jobs = orders_.waiting(name_, kMostListed);
  if (jobs.empty()) require_known();
  return jobs;
}

std::pair<std::optional<queue::Accepted>, std::optional<Problem>> RemoteSite::at_site(const std::string& id) const {
  if (!is_plain_name(id)) return {};
  std::optional<queue::Accepted> job;
  const auto problem = attempt([&] { job = ask("", {"GET", "/v1/jobs/" + id, "", id}, {}).job; });
  return {job, problem};
}

queue::Accepted RemoteSite::recall(const queue::Accepted& job, const char* code) const {
  auto [told, problem] = at_site(job.id);
  if (!told)
    throw Problem(code, "job " + job.id + " has reached its site, but NATS has dropped the reports on it, and " +
                            (problem ? "the site cannot be asked (" + problem->code + ")" : "the site has purged it"));
  told->replayed = job.replayed;
  return *told;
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
  if (found && !found->is_at_site && obstacle_ && obstacle_->code == "site_offline")
    throw Problem("site_offline", "job " + job + " was handed to its site, which is offline and alone can cancel it");
  return ask(job, request, caller);
}

void RemoteSite::retire() const {
  JetStream jetstream(bus_);
  // A retirement that broke off has left its consumer, and another client may have sent jobs to a mistyped name.
  if (!jetstream.job_consumer(name_)) waiting();
  jetstream.store({site_subject(name_), "", {{"KV-Operation", "DEL"}}});
  orders_.cancel_all(name_);
  jetstream.delete_job_consumer(name_);
}

}  // namespace receiptd::uplink
