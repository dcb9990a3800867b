#pragma once
#include <map>
#include <memory>
#include <variant>

#include "daemon/printer/barrier.h"
#include "daemon/printer/health.h"
#include "drivers/dialect/render.h"
#include "drivers/transport/link.h"
#include "queue/store.h"

namespace receiptd::printer {

/// Drawer-only jobs have a lane of their own, to pass a queue that waits for paper.
enum class Lane { main, drawer };

/// A job that is rendered and ready to be claimed.
struct Ticket {
  queue::JobId id = 0;
  std::shared_ptr<const dialect::Rendered> rendered;
  /// The last moment at which its pulse may be sent; unset when it must not be.
  std::optional<Instant> pulse_until;
  bool drawer_only = false;
};

namespace action {
struct Open {};
struct Close {
  bool abort;
};
struct Write {
  std::string bytes;
};
struct Drain {};
/// Answered by `on_fetched`.
struct Fetch {
  Lane lane;
};
/// Answered by `on_claimed`, once `printing` is on disk.
struct Claim {
  Lane lane;
  queue::JobId id;
  std::vector<Warning> warnings;
};
struct Unclaim {
  queue::JobId id;
};
struct Finish {
  queue::JobId id;
  queue::JobState state;
  std::string confirmed_by;
  std::vector<Warning> warnings;
};
struct Fail {
  queue::JobId id;
  Problem problem;
};
struct Interrupt {
  queue::JobId id;
  std::string cause;
};
struct ConfirmLate {
  queue::JobId id;
  std::string confirmed_by;
};
/// The logos that this job wrote are now in the printer's memory.
struct LogosStored {
  queue::JobId id;
};
}  // namespace action

using Action = std::variant<action::Open, action::Close, action::Write, action::Drain, action::Fetch, action::Claim,
                            action::Unclaim, action::Finish, action::Fail, action::Interrupt, action::ConfirmLate,
                            action::LogosStored>;

/// One printer's state machine. It does no I/O: tell it what happened, then call `step` for what to do.
/// docs/reliability.md explains the rules.
class Machine {
 public:
  /// `tear_off` feeds and cuts, to end a ticket that was broken off.
  Machine(config::Printer printer, queue::PrinterRecord record, std::string tear_off);
  Machine(const Machine&) = delete;

  void on_open(Instant now);
  void on_data(std::string_view data, Instant now);
  void on_progress(Instant now) { heard_at_ = now; }
  void on_drained() { drained_ = true; }
  void on_failure(const transport::Failure& failure, Instant now);
  void on_queue_changed(bool has_jobs) { has_jobs_ = has_drawer_job_ = has_jobs; }
  void on_fetched(Lane lane, std::optional<Ticket> ticket);
  void on_claimed(Lane lane, bool claimed, Instant now);

  void set_paused(bool paused) { paused_ = paused; }
  void recover(Instant now);
  /// Asks for the status, or tries the link, without waiting for the next poll.
  void look_now(Instant now) { next_open_ = next_question_ = now; }
  /// Starts no more jobs.
  void stop() { stopping_ = true; }
  /// Gives up on the job under way.
  void abandon(const std::string& cause, Instant now) { drop_link({cause}, now); }

  std::vector<Action> step(Instant now);
  /// When `step` is due again even if nothing happens.
  Instant next_wake() const { return wake_; }

  Health health() const;
  /// What must survive a restart.
  queue::PrinterRecord record() const;
  bool has_job_under_way() const { return main_.phase >= Phase::claiming || drawer_.phase >= Phase::claiming; }
  /// It is known to answer.
  bool two_way() const { return protocol_ && answered_; }
  const std::map<std::string, std::string>& identity() const { return identity_; }

 private:
  enum class LinkState { closed, opening, open };
  enum class Phase { empty, fetching, offered, claiming, sending };
  /// After an interruption, markers of unknown number may be in the printer. A barrier flushes them out.
  enum class Sync { settled, owed, waiting };
  /// What has been sent to complete a broken command, while it is not known to have worked.
  enum class Padding { none, brief, full };
  enum class Proof { drained, answer, marker, barrier };

  struct Slot {
    Phase phase = Phase::empty;
    Ticket ticket;
    /// The question whose answer is fresh enough to start on; once sent, the one behind the job's last byte.
    int64_t question = 0;
    int64_t last_inline_question = 0;
    Proof proof = Proof::drained;
    int markers = 0;
    /// Empty for plain markers.
    std::string marker_id;
    bool large = false;
    std::string method;
    std::vector<Warning> warnings;
  };

  /// A job that ended `sent` on this link, and may yet be confirmed.
  struct LateJob {
    queue::JobId id;
    std::string method;
    /// The reply that confirms it; unset where only a barrier can.
    std::optional<std::string> marker_id;
  };

  // machine.cpp: the link, questions and answers.
  void run_link(Instant now);
  void watch_silence(Instant now);
  void poll(Instant now);
  void prepare_printer(Instant now);
  void release_when_idle(Instant now);
  void take(const dialect::Reply& reply, Instant now);
  void take_status(const dialect::Status& status, Instant now);
  void drop_link(const transport::Failure& failure, Instant now);
  void close_link(bool abort);
  void lose_buffer(const std::string& cause);
  void write(std::string bytes);
  void drain();
  std::string question(Instant now);
  /// True once `time` has come; until then, asks to be woken for it.
  bool due(Instant time, Instant now);
  bool one_way() const { return !protocol_ || (!answered_ && probe_failed_); }
  bool unanswered() const { return answers_ < questions_; }
  bool can_print() const;
  bool keeps_link() const;
  /// A serial line stays up through a power cut, so there only a full count of replies shows that nothing was lost.
  bool hides_power_cuts() const { return printer_.address.kind == transport::Address::Kind::serial; }
  bool turn_is_over(Instant now) const;

  // machine_sync.cpp: getting back in step.
  void pad(size_t times);
  void synchronise(Instant now);
  void start_barrier();
  void send_burst(int markers);
  void await_barrier(Instant now);
  void settle();
  std::string marker(const std::string& id);
  void take_marker(const std::string& id, Instant now);
  void run_recovery(Instant now);
  /// Counts only while the printer shows no trouble.
  bool patience_ran_out(Millis limit, bool counting, Instant now);
  bool confirms() const;

  // machine_jobs.cpp: starting and ending jobs.
  void dispatch(Lane lane, Instant now);
  bool may_start(Lane lane) const;
  void send(Slot& slot, Instant now);
  std::string pulse_for(Slot& slot, Instant now);
  std::string with_checkpoints(Slot& slot, Instant now);
  void follow(Slot& slot, Instant now);
  void time_out(Slot& slot, Instant now);
  void finish(Slot& slot, queue::JobState state);
  Slot& slot_of(Lane lane) { return lane == Lane::main ? main_ : drawer_; }

  const config::Printer printer_;
  const Profile& profile_;
  const config::Policy& policy_;
  const std::string tear_off_;
  /// Null on a link or in a mode that gives no status.
  std::unique_ptr<dialect::StatusProtocol> protocol_;
  Recovery recovery_;
  std::vector<Action> actions_;
  Instant wake_{0};

  LinkState link_ = LinkState::closed;
  Instant opened_at_{0};
  Instant next_open_{0};
  Instant last_job_at_{0};
  int failures_ = 0;
  std::optional<transport::Failure> outage_;
  bool drained_ = true;
  bool link_used_ = false;
  bool asb_on_ = false;

  bool answered_;
  bool probe_failed_ = false;
  int64_t questions_ = 0;
  int64_t answers_ = 0;
  Instant heard_at_{0};
  Instant next_question_{0};
  Millis poll_gap_{0};
  bool silent_ = false;
  Instant silent_since_{0};
  /// Questions repeated into a silence: when, the answers before it, and how often just one came straight back.
  Instant repeated_at_{0};
  int64_t answers_before_repeat_ = -1;
  int prompt_repeats_ = 0;
  std::optional<dialect::Status> status_;
  std::map<std::string, std::string> identity_;
  bool identified_ = false;

  Sync sync_ = Sync::settled;
  bool needs_padding_ = false;
  bool padded_ = false;
  Padding padding_ = Padding::none;
  /// Jobs go on without confirmations.
  bool barrier_unanswered_ = false;
  /// Jobs wait, since it would probably take them for the rest of a broken command.
  bool swallows_data_ = false;
  Barrier barrier_;
  /// The first question behind the burst.
  int64_t barrier_question_ = 0;
  /// Plain markers sent, less replies, since the printer was last known to be empty.
  int markers_owed_ = 0;
  bool has_confirmed_;
  std::vector<LateJob> late_jobs_;
  /// A shared port is kept until then for a late confirmation.
  Instant late_until_{0};
  bool process_id_works_ = false;
  int64_t marker_serial_ = 0;
  Millis patience_used_{0};
  std::optional<Instant> patience_from_;
  queue::JobId afterword_of_ = 0;

  Slot main_;
  Slot drawer_;
  bool has_jobs_ = false;
  bool has_drawer_job_ = false;
  /// One job follows another, so the printer is not called ready in between.
  bool in_a_run_ = false;
  bool paused_;
  bool stopping_ = false;
};

}  // namespace receiptd::printer
