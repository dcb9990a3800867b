#pragma once
#include "daemon/printer/connection.h"
#include "daemon/printer/questioner.h"

namespace receiptd::printer {

/// The status machine: it asks questions, keeps the latest answer, and decides what a silence means.
class Monitor {
 public:
  enum class State {
    /// It has never answered, and may yet.
    probing,
    /// It cannot answer, or is taken to be unable to. An answer ends this.
    one_way,
    answering,
    silent,
  };
  /// What the printer has been given to do.
  enum class Load {
    none,
    /// Nothing yet, but a job is about to start.
    job_waiting,
    /// Markers, whose replies are awaited.
    markers,
    job,
    /// A job that may fill its buffer, so that questions have to queue.
    large_job,
  };

  Monitor(Context& context, Connection& connection);

  void on_open();
  void on_closed();
  /// The link is about to be dropped.
  void on_failure(const transport::Failure& failure);
  void on_data() { questioner_.on_activity(); }
  void on_surplus() { questioner_.on_surplus(); }
  /// Bytes moved, so a question behind them is not overdue.
  void on_activity() { heard_at_ = context_.now; }
  /// Ends the eager polling, whose next question would hold up the next job's.
  void on_job_confirmed();
  /// Each returns true if the status is new. An answer is `doubtful` if more replies came than were asked for.
  bool on_answer(const dialect::Answer& answer, bool doubtful, Load load);
  bool on_notice(const dialect::Notice& notice, Load load);

  /// Gives a cause to drop the link, if the silence has come to that.
  std::optional<std::string> watch_silence(Load load);
  void poll(Load load);

  /// Gives the bytes of a question, whose number is then `asked()`.
  std::string question(bool idle = false);
  /// Sends a question, and gives its number.
  int64_t ask();
  void ask_in(Millis delay);
  bool question_is_due() const { return context_.due(next_question_); }
  int64_t asked() const { return questions_; }
  bool has_answer_to(int64_t question) const { return question > 0 && answers_ >= question; }
  bool unanswered() const { return answers_ < questions_; }
  /// A question was answered on this link.
  bool in_contact() const { return state_ == State::answering && answers_ > 0; }
  /// No question is open, and the last one was answered no earlier than `time`.
  bool has_answered_since(Instant time) const { return in_contact() && !unanswered() && answered_at_ >= time; }
  Instant last_answer_at() const { return answered_at_; }
  /// A second question may not be sent while the first is open.
  bool asks_singly() const;
  bool is_learning() const { return context_.protocol && questioner_.is_learning(); }

  State state() const { return state_; }
  const Questioner& questioner() const { return questioner_; }
  bool one_way() const { return state_ == State::one_way; }
  bool silent() const { return state_ == State::silent; }
  const std::optional<dialect::Status>& status() const { return status_; }
  bool is_stopped() const { return status_ && !status_->can_print(); }
  bool can_print() const { return one_way() || (status_ && status_->can_print() && !silent()); }

 private:
  /// The last question that was repeated into a silence.
  struct Repeat {
    Instant sent_at{0};
    int64_t answers_before = -1;
    int lone_answers_in_a_row = 0;
  };

  void take_status(const dialect::Status& status, Load load);
  Instant overdue_at() const;
  bool gives_up_probing();

  Context& context_;
  Connection& connection_;
  Questioner questioner_;
  State state_;
  std::optional<dialect::Status> status_;
  int64_t questions_ = 0;
  int64_t answers_ = 0;
  int doubtful_answers_in_a_row_ = 0;
  bool had_notice_ = false;
  bool awaits_notice_ = false;
  Instant heard_at_{0};
  Instant answered_at_{0};
  Instant silent_since_{0};
  Instant next_question_{0};
  Millis poll_gap_{0};
  Repeat repeat_;
};

}  // namespace receiptd::printer
