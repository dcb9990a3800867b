#include "queue/store.h"

namespace receiptd::queue {
namespace {

/// Small enough that a job accepted in the same commit hardly waits.
constexpr int kBatch = 200;

}  // namespace

int64_t Store::used_bytes() {
  return (database_.number("PRAGMA page_count") - database_.number("PRAGMA freelist_count")) *
         database_.number("PRAGMA page_size");
}

void Store::drop_unused_images() {
  database_.run(
      "DELETE FROM images WHERE hash NOT IN (SELECT hash FROM logos) AND NOT EXISTS (SELECT 1 FROM job_logos WHERE "
      "hash = images.hash)");
  log_holds_purged_ = true;
}

void Store::purge_job(JobId id) {
  database_.run(
      "UPDATE keys SET last_state = jobs.state, purged_tick = ? FROM jobs WHERE jobs.id = ? AND keys.key = jobs.key",
      tick(), id);
  database_.run("DELETE FROM jobs WHERE id = ?", id);
  database_.run("DELETE FROM documents WHERE job = ?", id);
  database_.run("DELETE FROM job_logos WHERE job = ?", id);
}

bool Store::maintain() {
  const auto due = ids(database_.query(
      "SELECT id FROM jobs INDEXED BY jobs_expiring WHERE state = 'queued' AND expires_tick IS NOT NULL "
      "AND expires_tick < ? LIMIT ?",
      tick(), kBatch));
  for (const JobId id : due) {
    Job late = job(id);
    expire_if_due(late);
  }

  // Purging starts below the limit, so that only unfinished jobs can reach it.
  const bool crowded = used_bytes() > limits.max_bytes / 10 * 9;
  const int64_t cutoff = crowded ? INT64_MAX : tick() - limits.keep.count();
  const auto old = ids(database_.query(
      "SELECT id FROM jobs INDEXED BY jobs_finished WHERE finished_tick IS NOT NULL AND finished_tick < ? "
      "ORDER BY finished_tick LIMIT ?",
      cutoff, crowded ? kBatch / 10 : kBatch));
  for (const JobId id : old) purge_job(id);
  if (!old.empty()) {
    set_meta("last_job", next_job_ - 1);
    drop_unused_images();
  }

  // Events carry titles and metadata, so they go with their jobs. The newest keeps its id and time for the clock.
  const int64_t unread =
      crowded ? INT64_MAX : database_.number("SELECT coalesce(min(event), ?) FROM cursors", INT64_MAX);
  const int64_t last_old = database_.number(
      "SELECT max(id) FROM (SELECT id, tick FROM events WHERE id <= ? ORDER BY id LIMIT ?) WHERE tick < ?", unread,
      crowded ? kBatch / 2 : 5 * kBatch, cutoff);
  database_.run("DELETE FROM events WHERE id <= ? AND id < ?", last_old, last_event_id());
  const int events = database_.changes();
  if (last_old == last_event_id()) database_.run("UPDATE events SET data = '' WHERE id = ? AND data <> ''", last_old);
  log_holds_purged_ = log_holds_purged_ || events > 0 || database_.changes() > 0;

  database_.run(
      "DELETE FROM keys WHERE key IN (SELECT key FROM keys INDEXED BY keys_purged WHERE purged_tick IS NOT NULL AND "
      "purged_tick < ? LIMIT ?)",
      tick() - limits.keep_keys.count(), kBatch);
  const bool more_keys = database_.changes() == kBatch;
  over_size_ = old.empty() && used_bytes() > limits.max_bytes;
  more_to_purge_ = due.size() == kBatch || old.size() == kBatch || events >= 5 * kBatch - 1 || more_keys ||
                   (crowded && (!old.empty() || events > 0));
  return more_to_purge_;
}

}  // namespace receiptd::queue
