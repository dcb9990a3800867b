#include <fmt/core.h>

#include <algorithm>

#include "queue/store.h"

namespace receiptd::queue {
namespace {

using enum JobState;
/// Released jobs go before all that wait, and interrupted jobs before those. Each kind goes in the order of its ids.
constexpr int64_t kAhead = int64_t{1} << 50;
constexpr int64_t kMovedAtOnce = 500;
constexpr size_t kLongestHistory = 50;

[[noreturn]] void refuse_state(const Job& job, const std::string& rule) {
  throw Problem("wrong_state", fmt::format("job {} is {}; {}", job.id, to_string(job.state), rule));
}

void add_warnings(Job& job, const std::vector<Warning>& warnings) {
  for (const auto& warning : warnings) {
    if (std::find(job.warnings.begin(), job.warnings.end(), warning) == job.warnings.end())
      job.warnings.push_back(warning);
  }
}

}  // namespace

void Store::count_queued(const std::string& printer, int delta) {
  changes_.queued[printer] = queued_[printer] += delta;
}

const std::string& Store::record(Job& job, JobState state, const std::string& detail) {
  job.state = state;
  if (state == queued) count_queued(job.printer, 1);
  if (is_finished(state) && !job.finished_tick) job.finished_tick = tick();
  if (job.history.size() == kLongestHistory) job.history.erase(job.history.begin() + 2);
  job.history.push_back({state, clocks_.wall_ms(), job.printer, detail});
  add_event({.type = "job",
             .state = to_string(state),
             .subject = std::to_string(job.id),
             .remote_id = job.remote_id,
             .data = to_json(job),
             .printer = job.printer,
             .owner = job.owner,
             .detail = detail,
             .job_age_ms = tick() - job.accepted_tick});
  return changes_.events.back().data;
}

void Store::change(Job& job, JobState state, const std::string& detail) {
  if (!is_legal_transition(job.state, state)) refuse_state(job, "it cannot become " + to_string(state));
  if (job.state == queued) count_queued(job.history.back().printer, -1);
  record(job, state, detail);
  database_.run(
      "UPDATE jobs SET state = ?, printer = ?, profile = ?, turn = ?, attempts = ?, interruptions = ?, confirmed_by = "
      "?, "
      "error_code = ?, error_detail = ?, warnings = ?, history = ?, expires_tick = ?, finished_tick = ? WHERE id = ?",
      to_string(state), job.printer, job.profile, job.turn, job.attempts, job.interruptions, job.confirmed_by,
      job.error_code, job.error_detail, encode(job.warnings), encode(job.history), job.expires_tick, job.finished_tick,
      job.id);
}

std::optional<JobId> Store::next(const std::string& printer, bool drawer_only) {
  const JobId id = drawer_only ? database_.number(
                                     "SELECT id FROM jobs INDEXED BY jobs_for_drawer WHERE printer = ? AND state = "
                                     "'queued' AND drawer_only ORDER BY id LIMIT 1",
                                     printer)
                               : database_.number(
                                     "SELECT id FROM jobs INDEXED BY jobs_in_turn WHERE printer = ? AND state = "
                                     "'queued' ORDER BY priority DESC, turn LIMIT 1",
                                     printer);
  return id == 0 ? std::nullopt : std::optional(id);
}

bool Store::expire_if_due(Job& job) {
  if (!job.expires_tick || *job.expires_tick >= tick() || job.attempts > 0) return false;
  change(job, expired, "it was not started in time");
  return true;
}

bool Store::claim(JobId id, const std::string& printer, const std::string& profile,
                  const std::vector<Warning>& warnings) {
  auto job = find(id);
  if (!job || job->state != queued || job->printer != printer || expire_if_due(*job)) return false;
  if (database_.number("SELECT paused FROM printers WHERE name = ?", printer)) return false;
  if (job->attempts++ == 0) job->warnings.clear();
  job->profile = profile;
  add_warnings(*job, warnings);
  change(*job, printing);
  return true;
}

void Store::unclaim(JobId id) {
  Job claimed = job(id);
  --claimed.attempts;
  change(claimed, queued, "the printer became unavailable before anything was sent");
}

void Store::finish(JobId id, JobState state, const std::string& confirmed_by, const std::vector<Warning>& warnings) {
  Job done = job(id);
  done.confirmed_by = confirmed_by;
  add_warnings(done, warnings);
  change(done, state);
}

void Store::fail(JobId id, const Problem& problem) {
  auto job = find(id);
  if (!job || !is_legal_transition(job->state, failed)) return;
  job->error_code = problem.code;
  job->error_detail = problem.detail;
  change(*job, failed, problem.detail);
}

void Store::confirm_late(JobId id, const std::string& confirmed_by) {
  auto job = find(id);
  if (!job || job->state != sent) return;
  job->confirmed_by = confirmed_by;
  std::erase_if(job->warnings, [](const Warning& warning) { return warning.code == "unconfirmed"; });
  change(*job, printed, "the confirmation came late");
}

void Store::interrupt(JobId id, const std::string& cause, int max_reprints) {
  Job broken = job(id);
  if (!broken.uses_paper)
    return fail(id, {"outcome_unknown", cause + ", so it is unknown whether the drawer opened or the beep sounded"});
  // It did start in time.
  broken.expires_tick.reset();
  if (broken.hold) return change(broken, held, cause + "; look at the paper, then release or cancel the job");
  if (++broken.interruptions > max_reprints)
    return fail(id, {"too_many_attempts",
                     fmt::format("it was interrupted {} times, last because {}", broken.interruptions, cause)});
  broken.turn = broken.id - 2 * kAhead;
  add_warnings(
      broken,
      {{"reprinted", "it was interrupted, so it prints again under a reprint mark, without opening the drawer", ""}});
  change(broken, queued, cause);
}

Job Store::cancel(JobId id) {
  Job unwanted = job(id);
  if (!is_legal_transition(unwanted.state, canceled))
    refuse_state(unwanted, "only a queued or held job can be canceled");
  change(unwanted, canceled);
  return unwanted;
}

Job Store::release(JobId id, const std::string& printer, const std::string& profile) {
  Job parked = job(id);
  const bool changes_printer = parked.state == queued && parked.attempts > 0 && parked.printer != printer;
  if (parked.state != held && !changes_printer)
    refuse_state(parked,
                 "only a held job can be released, or a group's started job whose printer is down while another is up");
  parked.printer = printer;
  parked.profile = profile;
  parked.turn = parked.id - kAhead;
  parked.interruptions = 0;
  change(parked, queued, "released");
  return parked;
}

bool Store::move(const Placements& placements) {
  std::set<JobId> misplaced;
  for (const auto& [printer, count] : queued_) {
    // This steps through the groups that have jobs here, without reading the jobs.
    for (std::string group; count > 0;) {
      Rows next_group = database_.query(
          "SELECT target FROM jobs INDEXED BY jobs_movable WHERE printer = ? AND target > ? AND state = 'queued' "
          "AND attempts = 0 AND target <> printer ORDER BY target LIMIT 1",
          printer, group);
      if (!next_group.next()) break;
      group = next_group.text(0);
      const auto placement = placements.find(group);
      if (placement == placements.end() || placement->second.may_wait_at.contains(printer)) continue;
      const auto some = ids(database_.query(
          "SELECT id FROM jobs INDEXED BY jobs_movable WHERE printer = ? AND target = ? AND state = 'queued' "
          "AND attempts = 0 AND target <> printer ORDER BY id LIMIT ?",
          printer, group, kMovedAtOnce));
      misplaced.insert(some.begin(), some.end());
    }
  }
  int64_t count = 0;
  for (const JobId id : misplaced) {
    Job moved = job(id);
    const Placement& placement = placements.at(moved.target);
    const std::string from = std::exchange(moved.printer, placement.printer);
    moved.profile = placement.profile;
    // It takes its place by age among the jobs that wait there, so that a group's jobs keep their order.
    moved.turn = id;
    change(moved, queued, "moved from " + from);
    if (++count == kMovedAtOnce) return true;
  }
  return false;
}

}  // namespace receiptd::queue
