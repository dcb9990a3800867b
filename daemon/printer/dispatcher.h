#pragma once
#include "daemon/printer/monitor.h"

namespace receiptd::printer {

/// The machine that takes one lane's next job from the queue, as far as the moment when its first byte may leave.
class Dispatcher {
 public:
  enum class State {
    idle,
    fetching,
    /// The job is rendered, and waits for a fresh status.
    offered,
    /// `printing` is on its way to the disk.
    claiming,
  };

  Dispatcher(Context& context, Monitor& monitor, Lane lane) : context_(context), monitor_(monitor), lane_(lane) {}

  void on_queue_changed(bool has_jobs) { has_jobs_ = has_jobs; }
  void on_fetched(std::optional<Ticket> ticket);
  /// Gives the ticket to send. It gives none, and takes the claim back, if the printer is no longer known to be ready.
  std::optional<Ticket> on_claimed(bool claimed, bool may_start);
  /// The link has changed, or an answer proved doubtful, so the status must be read again.
  void forget_status();
  /// The printer has just confirmed a job.
  void on_confirmed() { confirmed_at_ = context_.now; }

  void step(bool may_start, bool may_fetch);

  State state() const { return state_; }
  bool has_jobs() const { return has_jobs_; }
  const Ticket& ticket() const { return ticket_; }

 private:
  bool status_is_fresh() const {
    return monitor_.one_way() || follows_confirmation_ || monitor_.has_answer_to(question_);
  }
  Ticket clear();

  Context& context_;
  Monitor& monitor_;
  const Lane lane_;
  State state_ = State::idle;
  bool has_jobs_ = false;
  Ticket ticket_;
  /// The question whose answer is fresh enough to start on, or 0.
  int64_t question_ = 0;
  std::optional<Instant> confirmed_at_;
  bool follows_confirmation_ = false;
};

}  // namespace receiptd::printer
