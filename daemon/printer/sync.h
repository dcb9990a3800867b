#pragma once
#include "daemon/printer/barrier.h"
#include "daemon/printer/monitor.h"

namespace receiptd::printer {

/// The machine that gets a printer back in step: outside any command, and holding no marker that is not counted.
class Sync {
 public:
  enum class State {
    in_step,
    /// It may be waiting for the rest of an image, and would take the next bytes for dots.
    must_pad,
    /// NULs were sent to complete that command.
    padding,
    /// A stopped printer keeps all that it is sent, so the broken ticket is cut off only once it answers and can print.
    must_cut,
    /// The cut, or a job's logos, are on their way.
    writing,
    /// It may hold markers of unknown number.
    must_flush,
    /// A barrier is under way.
    flushing,
    /// It leaves markers unanswered, so jobs go without them.
    unconfirming,
    /// It confirmed jobs before, but nothing since a command was broken off. Jobs wait, or it would swallow them.
    stuck_in_command,
  };

  /// A job that ended `sent` for want of a reply, which may yet come.
  struct LateJob {
    queue::JobId id;
    std::string method;
    std::string marker_id;
    /// A shared port is kept for it until then.
    Instant awaited_until;
  };

  /// `tear_off` feeds and cuts, to end a ticket that was broken off.
  Sync(Context& context, Connection& connection, Monitor& monitor, const queue::PrinterRecord& record,
       std::string tear_off);

  /// A job is about to be sent, of which no command is longer than this.
  void expect(size_t longest_command) { longest_command_ = std::max(longest_command_, longest_command); }
  /// Gives the bytes of a marker, and counts it. `id` is empty for a plain one.
  std::string marker(const std::string& id = "");
  /// Counts markers that a raw job holds.
  void count_markers(int count) {
    while (count-- > 0) marker();
  }
  void on_marker(const std::string& id);
  /// A status came that nobody asked for. Some printers answer a marker so. Returns true if a marker is owed.
  bool takes_surplus() {
    replies_with_status_ = replies_with_status_ || markers_owed_ > 0;
    return markers_owed_ > 0;
  }

  /// Late replies to markers may have passed for the answer to a question.
  bool may_fake_answers() const { return replies_with_status_ && markers_owed_ > 0; }

  /// It is unknown how many markers the printer holds.
  void lose_count();
  /// The same, and a command may have been broken off as well.
  void lose_place(bool cut);
  /// A barrier that is `behind_job` follows a job that holds no markers, sent to an empty printer.
  void start_barrier(bool behind_job = false);
  void await_late(LateJob job) { late_job_ = std::move(job); }
  /// Sends the logos of a job that has ended. The printer may restart on taking them.
  void upload_logos(queue::JobId id, const std::string& bytes);
  /// A person says that the printer is sound.
  void recover();

  void on_open();
  void on_closed();
  void step(bool job_under_way, bool job_waiting);

  State state() const { return state_; }
  bool in_step() const { return state_ == State::in_step; }
  bool lets_jobs_go() const { return in_step() || state_ == State::unconfirming; }
  bool confirms() const { return !monitor_.one_way() && context_.profile.confirms(); }
  /// The last thing on the paper is the cut that ended a broken ticket.
  bool has_just_cut() const;
  int markers_owed() const { return markers_owed_; }
  /// The last barrier found a reply for every marker, so the printer lost none.
  bool lost_no_marker() const { return lost_no_marker_; }
  bool marker_ids_work() const { return marker_ids_work_; }
  bool awaits_late_job() const { return late_job_ && !context_.due(late_job_->awaited_until); }
  /// Fills in what a restart must know.
  void save(queue::PrinterRecord& record) const;

 private:
  /// How much was sent to complete a broken command, while it is not known to have worked.
  enum class Padded { no, briefly, fully };

  void pad(size_t bytes);
  void cut();
  /// All that was written before `question_` has reached the printer.
  bool has_arrived() const;
  void send_burst(int markers);
  void await_barrier(bool job_under_way);
  void on_barrier_passed(bool miscounts);
  void on_barrier_failed();
  void probe();
  /// The state of a printer that is outside any command, but whose markers are not counted.
  State uncounted() const { return context_.habits.never_confirms ? State::unconfirming : State::must_flush; }
  bool expects_replies() const { return context_.has_confirmed && !context_.habits.never_confirms; }

  Context& context_;
  Connection& connection_;
  Monitor& monitor_;
  const std::string tear_off_;
  State state_ = State::in_step;

  size_t longest_command_;
  Padded padded_ = Padded::no;
  bool cut_owed_ = false;
  /// The first question behind the last padding, cut or burst.
  int64_t question_ = 0;

  Barrier barrier_;
  Stopwatch stopwatch_;
  /// Plain markers sent, less replies, since the printer was last known to be empty.
  int markers_owed_ = 0;
  bool lost_no_marker_ = true;
  bool marker_ids_work_ = false;
  bool replies_with_status_ = false;
  Instant next_probe_{0};
  /// Replies are ignored until then, after a barrier that they did not complete.
  Instant resting_until_{0};

  std::optional<LateJob> late_job_;
  queue::JobId uploading_for_ = 0;
};

}  // namespace receiptd::printer
