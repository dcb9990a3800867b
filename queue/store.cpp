#include "queue/store.h"

#include <fcntl.h>
#include <sys/file.h>

#include "queue/schema.h"
#include "support/crypto.h"

namespace receiptd::queue {
namespace {

/// The kernel drops this lock when its holder dies, so there is never a stale one.
Descriptor lock_database(const std::string& path, const char* vfs) {
  if (path == ":memory:" || vfs) return Descriptor();
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (!file) throw Problem("database_error", "cannot open " + path + ": " + system_message(errno));
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0)
    throw Problem("database_in_use",
                  path + " is in use by another receiptd; stop that one, or choose another --data-dir");
  return file;
}

}  // namespace

Store::Store(const std::string& path, Clocks clocks, const char* vfs)
    : lock_(lock_database(path, vfs)), database_(path, false, vfs), clocks_(std::move(clocks)) {
  open_schema(database_, path);
  database_.run("BEGIN");
  database_.run("INSERT OR IGNORE INTO meta VALUES ('instance', ?)", random_hex(6));
  if (Rows row = database_.query("SELECT value FROM meta WHERE key = 'instance'"); row.next()) instance_ = row.text(0);
  start_clock();
  database_.run("COMMIT");
  load_counters();
}

int64_t Store::meta(const char* key) {
  return database_.number("SELECT value FROM meta WHERE key = ?", std::string_view(key));
}

void Store::set_meta(const char* key, int64_t value) {
  database_.run("REPLACE INTO meta VALUES (?, ?)", std::string_view(key), value);
}

/// The queue's clock never jumps: it follows the steady clock, and across a reboot it adds the time switched off as
/// the wall clock tells it. Order, expiry and retention all count on it.
void Store::start_clock() {
  if (!database_.number("SELECT value = ? FROM meta WHERE key = 'boot_id'", clocks_.boot_id)) {
    int64_t start = 0;
    if (Rows last = database_.query("SELECT tick, at FROM events ORDER BY id DESC LIMIT 1"); last.next()) {
      // A clock that was never set before the reboot can be years behind; that is no time switched off.
      constexpr int64_t kLongestOffMs = int64_t{90} * 86'400'000;
      const int64_t off_ms = clocks_.wall_ms() - last.number(1);
      start = last.number(0) + std::max<int64_t>(clocks_.steady().count() + 1, off_ms <= kLongestOffMs ? off_ms : 0);
    }
    database_.run("REPLACE INTO meta VALUES ('boot_id', ?)", clocks_.boot_id);
    set_meta("boot_tick", start - clocks_.steady().count());
  }
  tick_offset_ = meta("boot_tick");
}

std::optional<Millis> Store::age_of(const Job& job) const {
  if (job.accepted_tick < tick_offset_) return std::nullopt;
  return Millis(tick() - job.accepted_tick);
}

void Store::load_counters() {
  // Purging records the highest ids, so that none is ever used again.
  next_job_ = 1 + std::max(database_.number("SELECT max(id) FROM jobs"), meta("last_job"));
  next_event_ = 1 + database_.number("SELECT max(id) FROM events");
  queued_.clear();
  Rows rows = database_.query(
      "SELECT printer, count(*) FROM jobs INDEXED BY jobs_in_turn WHERE state = 'queued' GROUP BY printer");
  while (rows.next()) queued_[rows.text(0)] = rows.number(1);
  counters_stale_ = false;
}

Changes Store::transact(std::span<Task> tasks) {
  run_together(tasks);
  if (log_holds_purged_ && !more_to_purge_ && !corruption_) {
    // Purged pages are zeroed in the database, but their old content stays in the log until it is emptied.
    attempt([&] {
      database_.script("PRAGMA busy_timeout = 0");
      log_holds_purged_ = database_.number("PRAGMA wal_checkpoint(TRUNCATE)") != 0;
    });
    attempt([&] { database_.script("PRAGMA busy_timeout = 2000"); });
  }
  return std::exchange(changes_, {});
}

void Store::run_together(std::span<Task> tasks) {
  const size_t events_before = changes_.events.size();
  const auto queued_before = changes_.queued;
  const auto failure = corruption_ ? corruption_ : attempt([&] {
    if (counters_stale_) load_counters();
    database_.run("BEGIN");
    for (auto& task : tasks) {
      task.problem.reset();
      try {
        task.work(*this);
      } catch (const StorageError&) {
        throw;
      } catch (const Problem& refusal) {
        task.problem = refusal;
      }
    }
    database_.run("COMMIT");
  });
  if (!failure) return;

  if (database_.in_transaction()) attempt([&] { database_.run("ROLLBACK"); });
  changes_.events.resize(events_before);
  changes_.queued = queued_before;
  counters_stale_ = true;
  if (failure->code == "database_corrupt") {
    corruption_ = failure;
    database_.checkpoint_on_close(false);
  }
  // Once its pages are in the database, the log's space can be used again.
  if (failure->code == "disk_full") attempt([&] { database_.run("PRAGMA wal_checkpoint(PASSIVE)"); });
  if (tasks.size() == 1) {
    tasks[0].problem = failure;
    return;
  }
  // One task's trouble, such as a job too large for the disk, must not fail the others.
  for (auto& task : tasks) run_together({&task, 1});
}

void Store::probe() {
  require_room();
  set_meta("probe", tick());
}

void Store::add_event(Event event) {
  event.id = next_event_++;
  event.at = clocks_.wall_ms();
  database_.run("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", event.id, tick(), event.at, event.type,
                event.state, event.subject, event.remote_id, event.data, event.printer, event.owner);
  changes_.events.push_back(std::move(event));
}

std::vector<Event> Store::events_after(int64_t id, int limit) {
  std::vector<Event> events;
  Rows rows = database_.query(
      "SELECT id, at, type, state, subject, remote_id, data, printer, owner FROM events WHERE id > ? ORDER BY id LIMIT "
      "?",
      id, limit);
  while (rows.next())
    events.push_back({rows.number(0), rows.number(1), rows.text(2), rows.text(3), rows.text(4), rows.text(5),
                      rows.text(6), rows.text(7), rows.text(8)});
  return events;
}

int64_t Store::open_cursor(const std::string& name) {
  if (Rows row = database_.query("SELECT event FROM cursors WHERE name = ?", name); row.next()) return row.number(0);
  database_.run("INSERT INTO cursors VALUES (?, ?)", name, last_event_id());
  return last_event_id();
}

void Store::save_cursor(const std::string& name, int64_t event) {
  database_.run("UPDATE cursors SET event = ? WHERE name = ?", event, name);
}

void Store::drop_cursors_except(const std::vector<std::string>& names) {
  std::vector<std::string> unwanted;
  for (Rows rows = database_.query("SELECT name FROM cursors"); rows.next();) {
    if (std::find(names.begin(), names.end(), rows.text(0)) == names.end()) unwanted.push_back(rows.text(0));
  }
  for (const auto& name : unwanted) database_.run("DELETE FROM cursors WHERE name = ?", name);
}

}  // namespace receiptd::queue
