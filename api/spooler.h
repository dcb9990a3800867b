#pragma once
#include <algorithm>
#include <map>

#include "api/origin.h"
#include "drivers/formats/formats.h"
#include "queue/store.h"
#include "support/result.h"

/// What any way in needs from the daemon. All of it is called, and answers, on the loop.
namespace receiptd::api {

/// A job as a way in hands it over.
struct Submission {
  Origin origin;
  std::string body;
  std::string format = formats::kJson;
  std::string charset;
  /// This stands in for the job's `printer`.
  std::string printer;
  /// The caller's idempotency key, or empty.
  std::string key;
  /// The job's id at the hub that it came through.
  std::string remote_id;
  /// How long it travelled before it got here.
  Millis age{0};
  /// It is not started after this time, whatever the job itself says.
  std::optional<Millis> expires_in;
  /// The key is only the caller's name for a job. It repeats the same body unless that failed to print, and otherwise
  /// passes to the new job.
  bool key_is_a_name = false;
  /// The way in could not make a job of what came. One that cannot refuse has this stored as a failed job.
  std::optional<Problem> failure;
  /// For a file, which cannot say these itself.
  formats::FileOptions file;
};

enum class PreviewFormat { png, text };

struct Preview {
  std::string body;
  size_t warnings = 0;
};

struct PrinterSummary {
  std::string name;
  std::string state;
  std::vector<std::string> reasons;
  bool paused = false;
  int64_t queued = 0;
  bool drawer_open = false;
  std::shared_ptr<const Profile> profile;
  /// The printer or group that `printer_for` was asked about, or that is the default.
  std::string target;
  queue::Usage usage;

  bool has(std::string_view reason) const { return std::find(reasons.begin(), reasons.end(), reason) != reasons.end(); }
  /// It will not print until something is put right.
  bool is_down() const { return state == "blocked" || state == "fault" || state == "offline"; }
};

/// Methods that take a printer's name throw Problem `printer_not_found`.
class Spooler {
 public:
  virtual ~Spooler() = default;

  virtual void submit(Submission submission, Done<queue::Accepted> done) = 0;
  /// These two make the job themselves, so `caller` needs only its origin, key and remote id.
  virtual void reprint(queue::JobId id, Submission caller, Done<queue::Accepted> done) = 0;
  virtual void print_test_page(const std::string& printer, Submission caller, Done<queue::Accepted> done) = 0;
  virtual void cancel(queue::JobId id, const Origin& origin, Done<queue::Job> done) = 0;
  virtual void release(queue::JobId id, const Origin& origin, Done<queue::Job> done) = 0;
  virtual void preview(Submission submission, PreviewFormat format, Done<Preview> done) = 0;
  virtual void preview(queue::JobId id, const Origin& origin, PreviewFormat format, Done<Preview> done) = 0;
  /// Gives true for a new name.
  virtual void put_logo(const std::string& name, std::string file, Done<bool> done) = 0;

  virtual std::vector<PrinterSummary> printers() const = 0;
  /// The printer that a new job for this printer or group would go to. An empty name means the default one. Throws
  /// Problem `unknown_printer` or `missing_field`.
  virtual PrinterSummary printer_for(const std::string& target) const = 0;
  /// Without `full`, only what changes: no identity or capabilities.
  virtual std::string printer_json(const std::string& name, bool full) const = 0;
  virtual std::string trace_json(const std::string& name) const = 0;
  virtual void set_paused(const std::string& name, bool paused, Done<bool> done) = 0;
  virtual void start_roll(const std::string& name, Done<bool> done) = 0;
  virtual void recover(const std::string& name) = 0;
  virtual void set_faults(const std::string& name, const std::map<std::string, bool>& changes) = 0;

  /// Why jobs cannot be accepted just now.
  virtual std::optional<Problem> trouble() const = 0;
};

}  // namespace receiptd::api
