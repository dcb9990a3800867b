#pragma once
#include "daemon/printer/context.h"
#include "drivers/transport/link.h"

namespace receiptd::printer {

/// The link's machine: when to open it, whether it works, and when a shared port is let go.
class Connection {
 public:
  enum class State { closed, opening, open };

  explicit Connection(Context& context) : context_(context) {}

  /// Opens a closed link when its next try is due, or at once for an `urgent` caller if the last try went well.
  void open_if_due(bool urgent);
  void try_now() { next_open_ = context_.now; }
  void on_open();
  /// The printer answered, or a link that cannot answer stayed open.
  void on_working();
  /// The link has closed itself.
  void on_broken() { state_ = State::closed; }
  /// Aborts the link and backs off. A first failure is no outage unless it is `serious`.
  void fail(const transport::Failure& failure, bool serious);
  /// The trouble is the printer's silence, not the link.
  void clear_outage() { outage_.reset(); }
  /// Lets a shared port go until the next poll.
  void release(Millis until_next_poll);

  void drain();
  void on_progress() { progress_at_ = context_.now; }
  void on_drained() { drained_ = true; }
  /// Keeps a shared port a moment longer, in case more follows.
  void touch() { used_at_ = context_.now; }

  State state() const { return state_; }
  bool is_open() const { return state_ == State::open; }
  bool drained() const { return drained_; }
  /// The link has worked, and has not failed since.
  bool trusted() const { return has_worked_ && failures_ == 0; }
  bool has_worked() const { return has_worked_; }
  const std::optional<transport::Failure>& outage() const { return outage_; }
  bool is_kept() const { return context_.policy.exclusive || !context_.link.shared; }
  /// Other programs have waited long enough for a shared port.
  bool turn_is_over() const;
  /// It has been open for longer than a port that only accepts and closes.
  bool has_lasted() const;
  bool has_lingered() const;
  /// The printer has taken none of the waiting bytes for so long.
  bool has_stalled(Millis span) const { return is_open() && !drained_ && context_.due(progress_at_ + span); }

 private:
  void close(bool abort);

  Context& context_;
  State state_ = State::closed;
  Instant next_open_{0};
  Instant opened_at_{0};
  Instant used_at_{0};
  Instant progress_at_{0};
  int failures_ = 0;
  std::optional<transport::Failure> outage_;
  bool has_worked_ = false;
  bool drained_ = true;
};

}  // namespace receiptd::printer
