#pragma once
#include "daemon/printer/sync.h"

namespace receiptd::printer {

/// The machine that sends one claimed job, and finds out what became of it.
class Delivery {
 public:
  enum class State {
    /// On a one-way link, all there is to know is that the bytes have left.
    draining,
    /// With no marker, the answer to a question behind the job shows that it has arrived.
    arriving,
    /// Its markers are awaited.
    printing,
    /// A plain reply is one byte, which noise can imitate, so a question and then two more markers must come back at
    /// once.
    checking,
    /// Its replies cannot be counted, so a barrier behind it must pass.
    flushing,
    /// The printer hung up. If it does so again after the next cut, that is its habit and the job did arrive.
    in_doubt,
    /// The printer hung up after one of the job's cuts, as it always does. The job goes on, or ends, when it is back.
    between_cuts,
    ended,
  };

  /// `serial` differs from that of all recent jobs.
  Delivery(Context& context, Connection& connection, Monitor& monitor, Sync& sync, Ticket ticket, Lane lane,
           int64_t serial);

  void on_marker(const std::string& id);
  /// The link is about to be dropped.
  void on_failure(const transport::Failure& failure);
  void interrupt(const std::string& cause);
  /// Gives a cause to drop the link, if the printer has lost some of the job.
  std::optional<std::string> step();

  State state() const { return state_; }
  queue::JobId id() const { return ticket_.id; }
  const std::shared_ptr<const dialect::Rendered>& rendered() const { return ticket_.rendered; }
  /// Its bytes are on the present link or in the printer.
  bool is_under_way() const { return state_ < State::in_doubt; }
  bool is_large() const { return large_; }
  /// Its own bytes may request replies, or set a counter back.
  bool disturbs_replies() const { return is_under_way() && job().provokes_replies; }
  bool reached_paper() const { return reached_paper_; }

 private:
  const dialect::Rendered& job() const { return *ticket_.rendered; }
  /// Gives the pulse to send ahead of the job, and decides whether raw bytes keep theirs.
  std::string choose_pulse(Lane lane);
  std::string body(size_t from, size_t to) const;
  void send_piece(const std::string& lead);
  std::string with_checkpoints(size_t from);
  bool piece_has_cut() const;
  bool awaits_hang_up() const { return context_.habits.hangs_up_after_cut && piece_has_cut(); }
  bool ends_in_burst() const;
  void await_next_link();
  std::optional<std::string> follow_markers();
  std::optional<std::string> check_reply();
  void fall_back_on_barrier();
  void time_out();
  /// `why_unconfirmed` may be null where nobody expects a confirmation.
  void end_piece(bool confirmed, const char* why_unconfirmed = nullptr);
  void end_by_hang_up();
  void finish();

  Context& context_;
  Connection& connection_;
  Monitor& monitor_;
  Sync& sync_;
  const Ticket ticket_;
  State state_ = State::draining;
  /// It is empty once any piece has gone unconfirmed.
  std::string method_;
  /// It is empty for plain markers, and once the reply has come.
  std::string marker_id_;
  std::vector<Warning> warnings_;
  bool keeps_raw_pulses_ = false;
  bool large_ = false;
  bool reached_paper_ = false;
  bool stopped_at_hang_up_ = false;

  /// The job goes in one piece, unless the printer hangs up after each cut.
  size_t piece_start_ = 0;
  size_t piece_end_ = 0;
  int markers_ = 0;
  /// The time of the first reply to the plain markers behind the job, where they went in a burst.
  std::optional<Instant> burst_began_at_;
  int64_t last_checkpoint_ = 0;
  /// The question behind the last byte, or 0 before it is asked.
  int64_t question_ = 0;
  Stopwatch stopwatch_;
  /// It runs from a hang-up until the printer answers again.
  Stopwatch absence_;
};

}  // namespace receiptd::printer
