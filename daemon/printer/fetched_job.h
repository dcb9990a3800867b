#pragma once
#include "config/settings.h"
#include "daemon/printer/actions.h"
#include "queue/store.h"

namespace receiptd::printer {

struct LogoStamp {
  int slot;
  std::string stamp;
};

/// A printer's next job on its way from the store to its bytes. One thread at a time works on it.
class FetchedJob {
 public:
  using Bytes = std::shared_ptr<const dialect::Rendered>;

  /// `now` is from before the store reads the job's age, so that the drawer's deadline errs on the early side.
  FetchedJob(const config::Printer& printer, Instant now, bool ahead = false);

  void read(queue::Store& store, bool drawer_only);
  /// False if it was read ahead, and the queue has changed since.
  bool is_current(queue::Store& store) const;
  /// It comes out just as it did when it was accepted.
  bool is_as_accepted() const { return !content->job.is_repeat() && logo_slots_.empty(); }
  Bytes render() const;

  queue::JobId id() const { return content->job.id; }
  Ticket ticket() const;
  std::vector<LogoStamp> logo_writes() const;

  /// It was read while the job before it was still to print.
  const bool is_read_ahead;
  /// It is unset if no job waits.
  std::optional<queue::Content> content;
  /// Rendering sets one of these two.
  Bytes rendered;
  std::optional<Problem> problem;

 private:
  const std::string printer_;
  const std::shared_ptr<const Profile> profile_;
  const config::Policy policy_;
  const Instant read_at_;
  std::optional<Millis> age_;
  std::map<std::string, layout::LogoSlot> logo_slots_;
  std::map<std::string, LogoStamp> stamps_;
};

}  // namespace receiptd::printer
