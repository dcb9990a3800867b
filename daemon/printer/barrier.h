#pragma once
#include "support/time.h"

namespace receiptd::printer {

/// Finds out when a printer holds no more old markers. Plain markers all draw the same reply, so after an
/// interruption nobody can tell whose a reply is. A burst of markers flushes the old ones out. Then a shorter burst,
/// the echo, must come back at once and with no reply to spare, which only an empty printer can do.
class Barrier {
 public:
  /// Markers with no print data between them are answered together, well within this time.
  static constexpr Millis kQuietTime{150};

  enum class Counting {
    exact,
    /// The printer merges or doubles replies, and holds no old markers, so any prompt echo will do.
    unreliable,
    /// Several markers are reported as one by design.
    impossible,
  };
  enum class Verdict {
    echo_again,
    empty,
    /// Its echoes come back at once, but not in the right number.
    empty_but_miscounts,
    /// Its replies make no sense, as on a noisy line.
    hopeless,
  };

  /// Each returns how many markers to send.
  int flush(Counting counting);
  int echo();

  /// The printer has answered a question that was sent behind the burst.
  void on_arrived(Instant now);
  void on_reply(Instant now);
  /// A printer that stops in the middle of a burst still holds the rest of it.
  void on_stopped(Instant now) { quiet_at_ = now + kQuietTime; }

  /// When the burst is over, unless more replies come. It is kNever while replies are still needed.
  Instant over_at() const;
  /// What a burst that is over has shown. While known markers are `missing`, one good echo may be their replies.
  Verdict verdict(bool missing) const;
  bool is_echo() const { return echoes_ > 0; }
  bool is_unanswered() const { return replies_ == 0; }

 private:
  int begin(int markers);
  bool exact() const { return is_echo() && replies_ == wanted_; }
  bool miscounted() const { return is_echo() && prompt_ && replies_ != wanted_; }

  Counting counting_ = Counting::exact;
  int echoes_ = 0;
  int exact_in_a_row_ = 0;
  int miscounted_in_a_row_ = 0;
  int short_bursts_ = 0;

  int wanted_ = 0;
  int replies_ = 0;
  bool prompt_ = true;
  Instant prompt_until_ = kNever;
  Instant quiet_at_{0};
};

}  // namespace receiptd::printer
