#pragma once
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
};

/// Methods that take a printer's name throw Problem `printer_not_found`.
class Spooler {
 public:
  virtual ~Spooler() = default;

  virtual void submit(Submission submission, Done<queue::Accepted> done) = 0;
  /// These two make the job themselves, so `caller` needs only its origin and key.
  virtual void reprint(queue::JobId id, Submission caller, Done<queue::Accepted> done) = 0;
  virtual void print_test_page(const std::string& printer, Submission caller, Done<queue::Accepted> done) = 0;
  virtual void cancel(queue::JobId id, const Origin& origin, Done<queue::Job> done) = 0;
  virtual void release(queue::JobId id, const Origin& origin, Done<queue::Job> done) = 0;
  virtual void preview(Submission submission, PreviewFormat format, Done<Preview> done) = 0;
  virtual void preview(queue::JobId id, const Origin& origin, PreviewFormat format, Done<Preview> done) = 0;
  /// Gives true for a new name.
  virtual void put_logo(const std::string& name, std::string file, Done<bool> done) = 0;

  virtual std::vector<PrinterSummary> printers() const = 0;
  /// Without `full`, only what changes: no identity or capabilities.
  virtual std::string printer_json(const std::string& name, bool full) const = 0;
  virtual std::string trace_json(const std::string& name) const = 0;
  virtual void set_paused(const std::string& name, bool paused, Done<bool> done) = 0;
  virtual void recover(const std::string& name) = 0;
  virtual void set_faults(const std::string& name, const std::map<std::string, bool>& changes) = 0;

  /// Why jobs cannot be accepted just now.
  virtual std::optional<Problem> trouble() const = 0;
};

}  // namespace receiptd::api
