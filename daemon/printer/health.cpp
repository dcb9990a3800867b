#include "daemon/printer/health.h"

#include <cstdlib>
#include <utility>

namespace receiptd::printer {

using namespace std::chrono_literals;

const char* to_string(PrinterState state) {
  switch (state) {
    case PrinterState::connecting:
      return "connecting";
    case PrinterState::ready:
      return "ready";
    case PrinterState::printing:
      return "printing";
    case PrinterState::blocked:
      return "blocked";
    case PrinterState::recovering:
      return "recovering";
    case PrinterState::fault:
      return "fault";
    case PrinterState::offline:
      return "offline";
  }
  std::abort();
}

bool Recovery::can_try() const {
  return profile_.recovery != RecoveryMethod::none && (asked_by_person_ || attempts_ < policy_.recovery_attempts);
}

Millis Recovery::delay() const { return policy_.recovery_delay * (1 << std::min(2 * attempts_, 8)); }

bool Recovery::observe(const dialect::Status& status, Instant now) {
  outcome_pending_ = false;
  cover_error_ = status.transient_error && (cover_error_ || status.cover_open || status.awaiting_recovery);
  const bool error = status.cutter_error || status.mechanism_error || status.awaiting_recovery ||
                     (cover_error_ && profile_.cover_needs_recovery);
  // Never while a hand may be inside.
  const bool needed = error && !status.cover_open && !status.unrecoverable_error;
  if (needed && !needed_) {
    if (now - last_error_ > 60s || cover_error_) attempts_ = 0;
    if (!asked_by_person_) due_ = now + delay();
  }
  if (error)
    last_error_ = now;
  else
    asked_by_person_ = false;
  needed_ = needed;
  needs_power_cycle_ = needs_power_cycle_ || status.unrecoverable_error;
  return status.can_print() && std::exchange(needs_power_cycle_, false);
}

void Recovery::attempted(Instant now) {
  ++attempts_;
  asked_by_person_ = false;
  outcome_pending_ = true;
  due_ = now + delay();
}

void Recovery::restart(Instant now) {
  asked_by_person_ = true;
  due_ = now;
}

Health Recovery::describe(const dialect::Status& status, bool busy, bool deaf) const {
  using enum PrinterState;
  Health health;
  if (status.drawer_signal) health.drawer_open = *status.drawer_signal == profile_.drawer_open_high;
  const auto reason = [&](bool holds, const char* name) {
    if (holds) health.reasons.emplace_back(name);
  };
  reason(status.paper_out, "paper_out");
  reason(status.cover_open || cover_error_ || status.awaiting_recovery, "cover_open");
  reason(status.cutter_error, "cutter_error");
  reason(status.mechanism_error, "mechanism_error");
  reason(status.transient_error && !cover_error_, "head_hot");
  reason(status.feeding, "feeding");
  reason(status.unrecoverable_error, "unrecoverable_error");
  reason(status.offline && health.reasons.empty(), "unknown");
  reason(status.paper_low && !status.paper_out, "paper_low");

  if (status.can_print()) {
    health.state = busy ? printing : ready;
  } else if (status.unrecoverable_error || (needed_ && (deaf || profile_.recovery == RecoveryMethod::none))) {
    health.state = fault;
    health.detail = "clear the cause, then switch the printer off and on";
  } else if (status.paper_out || status.cover_open) {
    health.state = blocked;
  } else if (needed_ && !can_try() && !outcome_pending_) {
    health.state = blocked;
    health.detail = "automatic recovery has given up; clear the jam, then ask for a recovery";
  } else {
    // Heat, the FEED button and a stop with no cause given all end by themselves.
    health.state = recovering;
  }
  return health;
}

}  // namespace receiptd::printer
