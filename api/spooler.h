#pragma once
#include <map>

#include "config/settings.h"
#include "queue/store.h"
#include "support/result.h"

/// What the API needs from the daemon. All of it is called, and answers, on the loop.
namespace receiptd::api {

struct Submission {
  std::string body;
  std::string charset;
  /// The body is printer bytes, not JSON.
  bool raw = false;
  /// Stands in for the job's `printer`.
  std::string printer;
  /// The idempotency key with its owner in front, or empty.
  std::string key;
  bool may_send_raw = false;
  /// Set by the uplink, whose invalid jobs are stored as failed rather than refused.
  std::string remote_id;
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
  virtual void reprint(queue::JobId id, const Submission& caller, Done<queue::Accepted> done) = 0;
  virtual void release(queue::JobId id, Done<queue::Job> done) = 0;
  virtual void print_test_page(const std::string& printer, const std::string& key, Done<queue::Accepted> done) = 0;
  virtual void preview(Submission submission, PreviewFormat format, Done<Preview> done) = 0;
  virtual void preview(queue::JobId id, PreviewFormat format, Done<Preview> done) = 0;
  /// Gives true for a new name.
  virtual void put_logo(const std::string& name, std::string file, Done<bool> done) = 0;

  virtual std::vector<PrinterSummary> printers() const = 0;
  /// Without `full`, only what changes: no identity or capabilities.
  virtual std::string printer_json(const std::string& name, bool full) const = 0;
  virtual void set_paused(const std::string& name, bool paused, Done<bool> done) = 0;
  virtual void recover(const std::string& name) = 0;
  virtual void set_faults(const std::string& name, const std::map<std::string, bool>& changes) = 0;

  /// Why jobs cannot be accepted just now.
  virtual std::optional<Problem> trouble() const = 0;
};

}  // namespace receiptd::api
