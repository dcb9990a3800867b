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

void Store::require_room() {
  if (!over_size_) return;
  const int64_t used = used_bytes();
  if (used <= limits.max_bytes) return;
  if (fullness_.first != used) {
    const int64_t logos =
        database_.number("SELECT sum(length(file)) FROM images WHERE hash IN (SELECT hash FROM logos)");
    // This is an estimate. A key is in a table and an index, whose pages are about two thirds full.
    const int64_t keys = database_.number(
        "SELECT sum(3 * length(key) + 3 * length(owner) + 150) FROM keys INDEXED BY keys_purged "
        "WHERE purged_tick IS NOT NULL");
    const bool has_jobs = database_.number(
        "SELECT EXISTS (SELECT 1 FROM jobs INDEXED BY jobs_by_state WHERE state IN ('queued', 'printing', 'held'))");
    const int64_t rest = used - logos - keys;
    const char* cause = "finished jobs and events fill the queue's `max_size`, and are being purged; try again shortly";
    if (has_jobs && rest >= std::max(logos, keys))
      cause = "unfinished jobs fill the queue's `max_size`; let them print, cancel some, or raise the limit";
    else if (logos > keys && logos >= rest / 2)
      cause = "logos fill the queue's `max_size`; delete some with DELETE /v1/logos/{name}, or raise the limit";
    else if (keys >= rest / 2)
      cause =
          "the idempotency keys of purged jobs fill the queue's `max_size`; lower `keep_keys` or raise the limit, and "
          "reload";
    fullness_ = {used, cause};
  }
  throw Problem("disk_full", fullness_.second);
}

void Store::drop_unused_images() {
  database_.run(
      "DELETE FROM images WHERE hash NOT IN (SELECT hash FROM logos) AND NOT EXISTS (SELECT 1 FROM job_logos WHERE "
      "hash = images.hash)");
  log_holds_purged_ = true;
}

void Store::purge_job(JobId id) {
  database_.run(
      "UPDATE keys SET last_state = jobs.state, purged_tick = ? FROM jobs WHERE jobs.id = ? AND keys.key = jobs.key "
      "AND keys.job = jobs.id",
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

  // Purging starts below the limit, so that only what cannot be purged can reach it.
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
      "DELETE FROM keys WHERE (key, owner) IN (SELECT key, owner FROM keys INDEXED BY keys_purged WHERE purged_tick IS "
      "NOT NULL AND "
      "purged_tick < ? LIMIT ?)",
      tick() - limits.keep_keys.count(), kBatch);
  const bool more_keys = database_.changes() == kBatch;
  over_size_ = old.empty() && used_bytes() > limits.max_bytes;
  more_to_purge_ = due.size() == kBatch || old.size() == kBatch || events >= 5 * kBatch - 1 || more_keys ||
                   (crowded && (!old.empty() || events > 0));
  return more_to_purge_;
}

}  // namespace receiptd::queue
