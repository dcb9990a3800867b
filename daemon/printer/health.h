#pragma once
#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "config/settings.h"
#include "drivers/dialect/status.h"

namespace receiptd::printer {

enum class PrinterState { connecting, ready, printing, blocked, recovering, fault, offline };
const char* to_string(PrinterState state);

/// A printer as people see it.
struct Health {
  PrinterState state = PrinterState::connecting;
  std::vector<std::string> reasons;
  std::string detail;
  std::optional<bool> drawer_open;

  bool has(std::string_view reason) const { return std::ranges::count(reasons, reason) > 0; }
  bool takes_jobs() const { return state == PrinterState::ready || state == PrinterState::printing; }
  bool operator==(const Health&) const = default;
};

/// Decides when to send the recovery command: a few times, further and further apart, so that a jammed cutter is
/// not hammered.
class Recovery {
 public:
  Recovery(const Profile& profile, const config::Policy& policy) : profile_(profile), policy_(policy) {}

  /// Returns true if the printer prints again after an error that only a power cycle ends.
  bool observe(const dialect::Status& status, Instant now);
  Instant next_attempt() const { return needed_ && can_try() ? due_ : kNever; }
  void attempted(Instant now);
  /// A person says that the cause is gone.
  void restart(Instant now);
  void job_printed() { attempts_ = 0; }

  /// The state and reasons of a printer that has answered. `deaf`: its buffer is full, so that no command reaches it.
  Health describe(const dialect::Status& status, bool busy, bool deaf) const;

 private:
  bool can_try() const;
  Millis delay() const;

  const Profile& profile_;
  const config::Policy& policy_;
  bool needed_ = false;
  /// The transient error bit was raised by the cover, not by heat.
  bool cover_error_ = false;
  bool needs_power_cycle_ = false;
  bool asked_by_person_ = false;
  /// An attempt has been sent, and no status since has shown how it went.
  bool outcome_pending_ = false;
  int attempts_ = 0;
  Instant due_{0};
  Instant last_error_{0};
};

}  // namespace receiptd::printer
