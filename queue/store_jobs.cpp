#include <fmt/core.h>

#include <algorithm>

#include "queue/store.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::queue {

using enum JobState;

std::optional<Job> Store::find(JobId id) {
  Rows row = database_.query("SELECT * FROM jobs WHERE id = ?", id);
  if (!row.next()) return std::nullopt;
  const auto small = [&](int column) { return static_cast<int>(row.number(column)); };
  return Job{row.number(0),
             parse_job_state(row.text(1)).value_or(failed),
             row.text(2),
             row.text(3),
             row.number(4),
             small(5),
             small(6),
             row.text(7),
             row.text(8),
             row.text(9),
             decode_warnings(row.text(10)),
             decode_history(row.text(11)),
             row.maybe_number(12),
             row.maybe_number(13),
             row.text(14),
             small(15),
             row.text(16),
             row.text(17),
             row.number(18),
             row.maybe_number(19),
             small(20) != 0,
             small(21) != 0,
             small(22) != 0,
             small(23) != 0,
             row.maybe_number(24),
             row.text(25),
             row.text(26),
             row.text(27),
             row.text(28)};
}

Job Store::job(JobId id) {
  auto found = find(id);
  if (!found) throw no_such_job(id);
  return std::move(*found);
}

Content Store::content(JobId id) {
  Content content{job(id)};
  if (Rows row = database_.query("SELECT bytes, format FROM documents WHERE job = ?", id); row.next()) {
    content.document = row.text(0);
    content.format = row.text(1);
  }
  for (Rows rows = database_.query("SELECT name, file FROM job_logos JOIN images USING (hash) WHERE job = ?", id);
       rows.next();)
    content.logos[rows.text(0)] = rows.text(1);
  return content;
}

std::vector<JobId> Store::ids(Rows rows) {
  std::vector<JobId> found;
  while (rows.next()) found.push_back(rows.number(0));
  return found;
}

std::vector<JobId> Store::listed_ids(const JobFilter& filter) {
  std::vector<JobId> found;
  if (!filter.owner.empty()) {
    Rows rows = database_.query(
        "SELECT id, printer, state FROM jobs INDEXED BY jobs_by_owner WHERE owner = ? AND owner <> '' AND id < ? "
        "ORDER BY id DESC",
        filter.owner, filter.before);
    while (std::ssize(found) < filter.limit && rows.next()) {
      if ((!filter.printers || filter.printers->contains(rows.text(1))) &&
          (!filter.state || to_string(*filter.state) == rows.text(2)))
        found.push_back(rows.number(0));
    }
    return found;
  }
  if (!filter.printers && !filter.state)
    return ids(
        database_.query("SELECT id FROM jobs WHERE id < ? ORDER BY id DESC LIMIT ?", filter.before, filter.limit));
  if (!filter.printers)
    return ids(database_.query(
        "SELECT id FROM jobs INDEXED BY jobs_by_state WHERE state = ? AND id < ? ORDER BY id DESC LIMIT ?",
        to_string(*filter.state), filter.before, filter.limit));
  // Merging the newest of each state spares every job an entry in one more index.
  for (const auto& printer : *filter.printers) {
    for (const auto& state : filter.state ? std::vector{to_string(*filter.state)} : job_state_names()) {
      const auto some = ids(
          database_.query("SELECT id FROM jobs INDEXED BY jobs_by_printer WHERE printer = ? AND state = ? AND id < ? "
                          "ORDER BY id DESC LIMIT ?",
                          printer, state, filter.before, filter.limit));
      found.insert(found.end(), some.begin(), some.end());
    }
  }
  std::sort(found.rbegin(), found.rend());
  found.resize(std::min<size_t>(found.size(), filter.limit));
  return found;
}

std::vector<Job> Store::list(const JobFilter& filter) {
  const std::vector<JobId> found = listed_ids(filter);
  std::vector<Job> jobs;
  jobs.reserve(found.size());
  for (const JobId id : found) jobs.push_back(job(id));
  return jobs;
}

std::vector<Job> Store::printing_jobs() { return list({.state = printing, .limit = INT32_MAX}); }

std::optional<Millis> Store::oldest_queued_age(const std::string& printer) {
  Rows row = database_.query(
      "SELECT accepted_tick FROM jobs INDEXED BY jobs_by_printer WHERE printer = ? AND state = 'queued' ORDER BY id "
      "LIMIT 1",
      printer);
  return row.next() ? std::optional(Millis(tick() - row.number(0))) : std::nullopt;
}

std::map<std::string, int64_t> Store::held_counts() {
  std::map<std::string, int64_t> counts;
  for (Rows rows = database_.query("SELECT printer FROM jobs INDEXED BY jobs_by_state WHERE state = 'held'");
       rows.next();)
    ++counts[rows.text(0)];
  return counts;
}

std::optional<Job> Store::job_with_key(const std::string& key, const std::string& owner) {
  return find(database_.number("SELECT job FROM keys WHERE key = ? AND owner = ?", key, owner));
}

std::optional<Accepted> Store::replay(const NewJob& fresh) {
  const Job& retry = fresh.job;
  if (retry.key.empty()) return std::nullopt;
  // Keys and jobs from before there were owners have none. Such a job belongs to whoever shows its key.
  Rows row = database_.query("SELECT body_hash, job, last_state FROM keys WHERE key = ? AND owner IN (?, '')",
                             retry.key, retry.owner);
  if (!row.next()) return std::nullopt;
  const JobId id = row.number(1);
  if (fresh.key_is_a_name) {
    const auto named = find(id);
    if (row.text(0) != fresh.body_hash || !named || named->state >= failed) return std::nullopt;
  }
  if (row.text(0) != fresh.body_hash)
    throw Problem("idempotency_key_reused",
                  fmt::format("this Idempotency-Key made job {} from another body; use a new key for a new job", id));
  // Of a purged job, only its id and how it ended are left.
  const auto stored = find(id);
  if (stored && stored->owner.empty() && !retry.owner.empty())
    database_.run("UPDATE jobs SET owner = ? WHERE id = ?", retry.owner, id);
  const Job first =
      stored.value_or(Job{.id = id, .state = parse_job_state(row.text(2)).value_or(failed), .source = retry.source});
  return Accepted{std::to_string(id), first.state, to_json(first), true};
}

Accepted Store::submit(const NewJob& fresh) {
  if (auto first = replay(fresh)) return std::move(*first);
  Job job = fresh.job;
  if (queued_[job.printer] >= limits.max_queued && !fresh.is_promised)
    throw Problem("queue_full",
                  fmt::format("{} jobs are waiting for {}; mend the printer or cancel some, then try again",
                              limits.max_queued, quote(job.printer)));
  require_room();

  job.id = job.turn = next_job_++;
  job.accepted_tick = tick() - fresh.age.count();
  if (fresh.expires_in) {
    job.expires_tick = job.accepted_tick + fresh.expires_in->count();
    job.expires_at = clocks_.wall_ms() + *job.expires_tick - tick();
  }
  // A job from the uplink has no caller to refuse, so it is stored as failed.
  const JobState state = !job.error_code.empty()                          ? failed
                         : job.expires_tick && *job.expires_tick < tick() ? expired
                                                                          : queued;
  Accepted accepted{std::to_string(job.id), state, record(job, state, job.error_detail)};
  database_.run(
      "INSERT INTO jobs VALUES (?, ?, ?, ?, ?, 0, 0, '', ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, "
      "?)",
      job.id, to_string(state), job.printer, job.profile, job.turn, job.error_code, job.error_detail,
      encode(job.warnings), encode(job.history), job.expires_tick, job.finished_tick, job.target, job.priority,
      job.title, job.metadata, job.accepted_tick, job.expires_at, job.hold, job.uses_paper, job.drawer_only,
      job.has_raw, job.reprint_of, job.remote_id, job.key, job.source, job.owner);
  database_.run("INSERT INTO documents VALUES (?, ?, ?)", job.id, Blob{fresh.document}, fresh.format);
  if (!job.key.empty())
    database_.run("INSERT OR REPLACE INTO keys VALUES (?, ?, ?, ?, NULL, NULL)", job.key, job.owner, fresh.body_hash,
                  job.id);
  for (const auto& [name, file] : fresh.logos) {
    const std::string hash = sha256_hex(file);
    database_.run("INSERT OR IGNORE INTO images VALUES (?, ?)", hash, Blob{file});
    database_.run("INSERT INTO job_logos VALUES (?, ?, ?)", job.id, name, hash);
  }
  return accepted;
}

}  // namespace receiptd::queue
