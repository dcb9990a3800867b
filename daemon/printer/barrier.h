#pragma once
#include "support/time.h"

namespace receiptd::printer {

/// Finds out when a printer holds no more old markers. Plain markers all draw the same reply, so after an
/// interruption nobody can tell whose a reply is. A burst of markers flushes the old ones out; then a shorter burst,
/// the echo, must come back at once and with no reply to spare, which only an empty printer can do.
class Barrier {
 public:
  /// Markers with no print data between them are answered together, well within this time.
  static constexpr Millis kQuietTime{150};

  /// Each returns how many markers to send. `countable` is false where several may be reported as one.
  int flush(bool countable);
  int echo(bool countable);

  /// The printer has answered a question that was sent behind the burst.
  void on_arrived(Instant now);
  void on_reply(Instant now);
  /// A printer that stops in the middle of a burst still holds the rest of it.
  void on_stopped(Instant now) { quiet_at_ = now + kQuietTime; }

  /// When the burst is over, unless more replies come; kNever while some are missing.
  Instant over_at() const { return replies_ >= wanted_ ? quiet_at_ : kNever; }
  /// Once a burst is over: whether it showed an empty printer.
  bool passed() const;

 private:
  int begin(int markers, bool countable);
  bool exact() const { return is_echo_ && replies_ == wanted_; }

  bool is_echo_ = false;
  int wanted_ = 0;
  int replies_ = 0;
  bool prompt_ = true;
  int exact_echoes_ = 0;
  Instant prompt_until_ = kNever;
  Instant quiet_at_{0};
};

}  // namespace receiptd::printer
