#pragma once
#include <functional>
#include <map>
#include <set>
#include <span>

#include "queue/job.h"
#include "queue/sqlite.h"
#include "support/files.h"
#include "support/time.h"

namespace receiptd::queue {

struct Clocks {
  std::function<int64_t()> wall_ms = unix_ms;
  std::function<Instant()> steady = since_boot;
  /// Changes when `steady` starts again.
  std::string boot_id;
};

struct Limits {
  int64_t max_queued = 200'000;
  int64_t max_bytes = int64_t{2} << 30;
  Millis keep = std::chrono::days(7);
  Millis keep_keys = std::chrono::days(30);
};

/// Image files by logo name.
using Logos = std::map<std::string, std::string>;

struct NewJob {
  Job job;
  std::string document;
  Logos logos;
  std::string body_hash;
  std::optional<Millis> expires_in;
  /// How long it travelled before it got here.
  Millis age{0};
  /// The name of the document's format.
  std::string format;
  /// Its key is taken from an earlier job that had another body, or ended without printing.
  bool key_is_a_name = false;
  /// A hub has accepted it already, and the site's other jobs wait behind it, so `max_queued` does not hold it back.
  bool is_promised = false;
};

struct Accepted {
  std::string id;
  JobState state = JobState::queued;
  std::string json;
  bool replayed = false;
};

struct Content {
  Job job;
  std::string document;
  Logos logos;
  std::string format;
};

struct JobFilter {
  std::optional<std::set<std::string>> printers;
  /// Empty means anyone.
  std::string owner;
  std::optional<JobState> state;
  JobId before = INT64_MAX;
  int limit = 50;
};

/// Where a group's unstarted jobs belong.
struct Placement {
  /// New jobs and moved jobs go here.
  std::string printer;
  std::string profile;
  /// A job that waits for one of these printers stays there.
  std::set<std::string> may_wait_at;
};
/// Placements by the name of their group.
using Placements = std::map<std::string, Placement>;

/// What may be left in a printer from before: nothing, requests not yet answered, or half a command as well.
enum class Unsettled { no, replies, command };

struct PrinterRecord {
  bool paused = false;
  bool answered = false;
  bool confirmed = false;
  Unsettled unsettled = Unsettled::no;
  /// What it was found not to answer, in the words of `printer::Habits`.
  std::string habits;
  /// How much padding the job under way would need if it broke off, or 0 for the usual amount.
  int64_t longest_command = 0;
  bool operator==(const PrinterRecord&) const = default;
};

/// The paper that a printer has used, and what is known of its roll.
struct Usage {
  int64_t paper_mm = 0;
  int64_t cuts = 0;
  std::optional<int64_t> roll_left_mm;
  /// In Unix milliseconds.
  std::optional<int64_t> runs_out_at;
};

/// A printer, a group or the like that was made through the API.
struct SetupEntry {
  std::string kind;
  std::string name;
  std::string json;
};

/// What one commit did.
struct Changes {
  std::vector<Event> events;
  /// The new number of queued jobs, for each printer whose queue was touched.
  std::map<std::string, int64_t> queued;
};

/// The queue is at fault, and not the request.
inline bool is_storage_problem(const Problem& problem) {
  return problem.code == "disk_full" || problem.code.starts_with("database_");
}

class Store;
struct Task {
  /// May run twice, so it must change nothing but the store and its own result.
  std::function<void(Store&)> work;
  std::function<void(const std::optional<Problem>&)> done;
  std::optional<Problem> problem;
};

/// The queue on disk: jobs, their states and events. One thread at a time. Methods that refuse a request throw
/// Problem before they write anything.
class Store {
 public:
  /// Refuses a database that is in use, corrupt, foreign or newer.
  explicit Store(const std::string& path, Clocks clocks = {}, const char* vfs = nullptr);

  /// Runs the tasks in one synced transaction, and sets each one's `problem`. All other methods belong in a task.
  Changes transact(std::span<Task> tasks);

  Limits limits;

  Accepted submit(const NewJob& fresh);
  /// The job that this one's key made before, if any. A key that came with another body is refused.
  std::optional<Accepted> replay(const NewJob& fresh);
  Job job(JobId id);
  /// The job that has this key now, unless it has been purged.
  std::optional<Job> job_with_key(const std::string& key, const std::string& owner);
  Content content(JobId id);
  std::vector<Job> list(const JobFilter& filter);
  const std::map<std::string, int64_t>& queued_counts() const { return queued_; }
  std::optional<Millis> oldest_queued_age(const std::string& printer);
  std::map<std::string, int64_t> held_counts();
  /// Nothing when it was accepted before the machine last started, since the time switched off is unknown.
  std::optional<Millis> age_of(const Job& job) const;

  std::optional<JobId> next(const std::string& printer, bool drawer_only);
  /// False when the job is no longer this printer's to start.
  bool claim(JobId id, const std::string& printer, const std::string& profile, const std::vector<Warning>& warnings);
  /// Undoes a claim of which no byte was sent.
  void unclaim(JobId id);
  void finish(JobId id, JobState state, const std::string& confirmed_by, const std::vector<Warning>& warnings);
  void fail(JobId id, const Problem& problem);
  void confirm_late(JobId id, const std::string& confirmed_by);
  /// The job's fate is unknown: queues it again, holds it or fails it.
  void interrupt(JobId id, const std::string& cause, int max_reprints);
  std::vector<Job> printing_jobs();
  Job cancel(JobId id);
  /// Queues a held job for `printer`. A job that was interrupted and waits for another printer can be released too.
  Job release(JobId id, const std::string& printer, const std::string& profile);
  /// Moves the oldest of the unstarted jobs that wait in the wrong place; true if there may be more.
  bool move(const Placements& placements);

  /// Expires and purges some jobs; true if there may be more.
  bool maintain();
  /// A small write, to learn whether writing works again.
  void probe();

  /// Forgets all but the pause when `identity` has changed.
  PrinterRecord open_printer(const std::string& name, const std::string& identity);
  /// Saves all but the pause.
  void save_printer(const std::string& name, const PrinterRecord& record);
  /// What is known of its paper, in the words of `printer::PaperLog`.
  std::string paper_log(const std::string& name);
  void save_paper_log(const std::string& name, const std::string& text);
  void pause_printer(const std::string& name, bool paused);
  void unsettle_printer(const std::string& name, Unsettled unsettled);
  /// What each slot of a printer's own memory holds; an empty stamp means unknown.
  std::string logo_stamp(const std::string& printer, int slot);
  void set_logo_stamp(const std::string& printer, int slot, const std::string& stamp);

  /// True if the name is new.
  bool put_logo(const std::string& name, const std::string& file);
  std::optional<std::string> logo(const std::string& name);
  bool delete_logo(const std::string& name);
  std::vector<std::string> logo_names();

  /// In the order in which they were first made.
  std::vector<SetupEntry> setup();
  /// An entry with no JSON is deleted.
  void put_setup(const SetupEntry& entry);

  void add_event(Event event);
  std::vector<Event> events_after(int64_t id, int limit);
  int64_t last_event_id() const { return next_event_ - 1; }
  /// A new reader starts at the present. Events are kept for it beyond `keep`, while there is room.
  int64_t open_cursor(const std::string& name);
  void save_cursor(const std::string& name, int64_t event);
  void drop_cursors_except(const std::vector<std::string>& names);
  /// Tells this database's events from those of one that replaced it.
  const std::string& instance() const { return instance_; }

 private:
  void run_together(std::span<Task> tasks);
  void start_clock();
  void load_counters();
  int64_t tick() const { return clocks_.steady().count() + tick_offset_; }
  int64_t meta(const char* key);
  void set_meta(const char* key, int64_t value);

  std::optional<Job> find(JobId id);
  std::vector<JobId> ids(Rows rows);
  std::vector<JobId> listed_ids(const JobFilter& filter);
  /// Records a job's new state, with its event. Returns the job as JSON.
  const std::string& record(Job& job, JobState state, const std::string& detail);
  /// Every change of state passes through here, and an illegal one throws Problem `wrong_state`.
  void change(Job& job, JobState state, const std::string& detail = {});
  void count_queued(const std::string& printer, int delta);
  bool expire_if_due(Job& job);
  void purge_job(JobId id);
  int64_t used_bytes();
  /// Throws Problem `disk_full`, naming what fills the queue.
  void require_room();
  void drop_unused_images();

  Descriptor lock_;
  Database database_;
  Clocks clocks_;
  std::string instance_;
  int64_t tick_offset_ = 0;
  bool more_to_purge_ = false;
  JobId next_job_ = 1;
  int64_t next_event_ = 1;
  std::map<std::string, int64_t> queued_;
  bool counters_stale_ = false;
  bool over_size_ = false;
  /// What fills the queue takes long to find out, so the answer is kept with the size at which it was found.
  std::pair<int64_t, const char*> fullness_{0, ""};
  bool log_holds_purged_ = false;
  std::optional<Problem> corruption_;
  Changes changes_;
};

}  // namespace receiptd::queue
