#include "queue/schema.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "support/files.h"

namespace receiptd::queue {
namespace {

/// "RCPT"
constexpr int64_t kApplicationId = 0x52435054;
/// Beyond this, reading the whole file would hold up the start; damage is then found where it is met.
constexpr int64_t kLargestChecked = 64 << 20;

// Columns named *_at are wall-clock milliseconds, for people. Those named *_tick are on the queue's own clock.
constexpr const char* kVersion1 = R"sql(
CREATE TABLE meta (key TEXT PRIMARY KEY, value ANY NOT NULL) STRICT, WITHOUT ROWID;

CREATE TABLE jobs (
  id INTEGER PRIMARY KEY, state TEXT NOT NULL, printer TEXT NOT NULL, profile TEXT NOT NULL, turn INTEGER NOT NULL,
  attempts INTEGER NOT NULL, interruptions INTEGER NOT NULL, confirmed_by TEXT NOT NULL, error_code TEXT NOT NULL,
  error_detail TEXT NOT NULL, warnings TEXT NOT NULL, history TEXT NOT NULL, expires_tick INTEGER,
  finished_tick INTEGER, target TEXT NOT NULL, priority INTEGER NOT NULL, title TEXT NOT NULL, metadata TEXT NOT NULL,
  accepted_tick INTEGER NOT NULL, expires_at INTEGER, hold INTEGER NOT NULL, uses_paper INTEGER NOT NULL,
  drawer_only INTEGER NOT NULL, has_raw INTEGER NOT NULL, reprint_of INTEGER, remote_id TEXT NOT NULL,
  key TEXT NOT NULL
) STRICT;
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_printer ON jobs (printer, state);
CREATE INDEX jobs_in_turn ON jobs (printer, priority DESC, turn) WHERE state = 'queued';
CREATE INDEX jobs_for_drawer ON jobs (printer) WHERE state = 'queued' AND drawer_only;
CREATE INDEX jobs_movable ON jobs (printer, target) WHERE state = 'queued' AND attempts = 0 AND target <> printer;
CREATE INDEX jobs_expiring ON jobs (expires_tick) WHERE state = 'queued' AND expires_tick IS NOT NULL;
CREATE INDEX jobs_finished ON jobs (finished_tick) WHERE finished_tick IS NOT NULL;

-- Apart from jobs, so that a change of state does not rewrite an image.
CREATE TABLE documents (job INTEGER PRIMARY KEY, json BLOB NOT NULL) STRICT;

CREATE TABLE keys (
  key TEXT PRIMARY KEY, body_hash TEXT NOT NULL, job INTEGER NOT NULL, last_state TEXT, purged_tick INTEGER
) STRICT, WITHOUT ROWID;
CREATE INDEX keys_purged ON keys (purged_tick) WHERE purged_tick IS NOT NULL;

CREATE TABLE images (hash TEXT PRIMARY KEY, file BLOB NOT NULL) STRICT;
CREATE TABLE logos (name TEXT PRIMARY KEY, hash TEXT NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE job_logos (job INTEGER, name TEXT, hash TEXT NOT NULL, PRIMARY KEY (job, name)) STRICT, WITHOUT ROWID;
CREATE INDEX job_logos_by_hash ON job_logos (hash);

CREATE TABLE printers (
  name TEXT PRIMARY KEY, identity TEXT NOT NULL, paused INTEGER NOT NULL, answered INTEGER NOT NULL,
  confirmed INTEGER NOT NULL, unsettled INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE TABLE printer_logos (printer TEXT, slot INTEGER, stamp TEXT NOT NULL, PRIMARY KEY (printer, slot)) STRICT, WITHOUT ROWID;

CREATE TABLE events (
  id INTEGER PRIMARY KEY, tick INTEGER NOT NULL, at INTEGER NOT NULL, type TEXT NOT NULL, state TEXT NOT NULL,
  subject TEXT NOT NULL, remote_id TEXT NOT NULL, data TEXT NOT NULL
) STRICT;
CREATE TABLE cursors (name TEXT PRIMARY KEY, event INTEGER NOT NULL) STRICT, WITHOUT ROWID;
)sql";

constexpr const char* kVersion2 = R"sql(
ALTER TABLE jobs ADD COLUMN source TEXT NOT NULL DEFAULT 'api';
UPDATE jobs SET source = 'hub' WHERE remote_id <> '';
ALTER TABLE jobs ADD COLUMN owner TEXT NOT NULL DEFAULT '';
CREATE INDEX jobs_by_owner ON jobs (owner) WHERE owner <> '';

ALTER TABLE documents RENAME COLUMN json TO bytes;
ALTER TABLE documents ADD COLUMN format TEXT NOT NULL DEFAULT 'json';

ALTER TABLE events ADD COLUMN printer TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN owner TEXT NOT NULL DEFAULT '';

ALTER TABLE printers ADD COLUMN habits TEXT NOT NULL DEFAULT '';
ALTER TABLE printers ADD COLUMN longest_command INTEGER NOT NULL DEFAULT 0;

-- A key has its token's name in front, but a name may hold spaces, so that alone does not keep tokens apart.
CREATE TABLE owned_keys (
  key TEXT, owner TEXT, body_hash TEXT NOT NULL, job INTEGER NOT NULL, last_state TEXT, purged_tick INTEGER,
  PRIMARY KEY (key, owner)
) STRICT, WITHOUT ROWID;
INSERT INTO owned_keys SELECT key, '', body_hash, job, last_state, purged_tick FROM keys;
DROP TABLE keys;
ALTER TABLE owned_keys RENAME TO keys;
CREATE INDEX keys_purged ON keys (purged_tick) WHERE purged_tick IS NOT NULL;
)sql";

constexpr const char* kVersion3 = R"sql(
CREATE TABLE setup (kind TEXT NOT NULL, name TEXT NOT NULL, json TEXT NOT NULL, UNIQUE (kind, name)) STRICT;
)sql";

constexpr const char* kVersion4 = R"sql(
ALTER TABLE printers ADD COLUMN paper_log TEXT NOT NULL DEFAULT '';
)sql";

int64_t checked_version(Database& database, const std::string& path, int64_t newest) {
  const int64_t version = database.number("PRAGMA user_version");
  const bool empty = database.number("SELECT count(*) FROM sqlite_schema") == 0;
  if (!empty && database.number("PRAGMA application_id") != kApplicationId)
    throw Problem("not_a_queue", path + " is another program's database; choose another queue path");
  if (version > newest) {
    throw Problem("database_too_new",
                  fmt::format("{} has schema version {}, from a newer receiptd; this one reads up to version {}. "
                              "Upgrade receiptd, or restore an older backup",
                              path, version, newest));
  }
  return version;
}

}  // namespace

std::span<const char* const> migrations() {
  static constexpr std::array kSteps{kVersion1, kVersion2, kVersion3, kVersion4};
  return kSteps;
}

void open_schema(Database& database, const std::string& path, std::span<const char* const> steps) {
  database.checkpoint_on_close(false);
  const int64_t version = checked_version(database, path, std::ssize(steps));
  if (database.number("PRAGMA page_count") * database.number("PRAGMA page_size") <= kLargestChecked) {
    Rows check = database.query("PRAGMA quick_check(1)");
    if (check.next() && check.text(0) != "ok") report_corruption(path, "it fails SQLite's check");
  }
  database.checkpoint_on_close(true);
  database.script(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;"
      "PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 16777216");
  for (int64_t step = version; step < std::ssize(steps); ++step) {
    database.script(fmt::format("BEGIN IMMEDIATE; {}; PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT",
                                steps[step], kApplicationId, step + 1));
  }
}

void back_up(const std::string& queue_path, const std::string& copy_path) {
  namespace fs = std::filesystem;
  Database database(queue_path, true);
  checked_version(database, queue_path, std::ssize(migrations()));
  // Made here, so that it is private from its first byte and replaces nothing.
  const Descriptor copy(open(copy_path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  if (!copy) throw Problem("backup_failed", "cannot create " + copy_path + ": " + system_message(errno));
  auto problem = attempt([&] {
    database.run("VACUUM INTO ?", copy_path);
    // A restored copy uses event ids again, so receivers must be able to tell it from the original.
    Database(copy_path, false).run("DELETE FROM meta WHERE key = 'instance'");
  });
  const Descriptor folder(open(fs::absolute(copy_path).parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  if (!problem && (fsync(copy.get()) != 0 || fsync(folder.get()) != 0))
    problem = Problem("backup_failed", system_message(errno));
  if (!problem) return;
  fs::remove(copy_path);
  throw Problem("backup_failed", "cannot write " + copy_path + ": " +
                                     (problem->code == "disk_full" ? "the disk is full" : problem->detail));
}

}  // namespace receiptd::queue
