#pragma once
#include "daemon/printer/delivery.h"
#include "daemon/printer/dispatcher.h"
#include "daemon/printer/health.h"
#include "daemon/printer/preparer.h"

namespace receiptd::printer {

/// One printer's machines, wired together. They do no I/O: tell them what happened, then call `step` for what to do.
/// docs/reliability.md explains the rules.
class Machine {
 public:
  /// `tear_off` feeds and cuts, to end a ticket that was broken off.
  Machine(config::Printer printer, const queue::PrinterRecord& record, std::string tear_off);

  /// Sets the time of the calls that follow.
  Machine& at(Instant now);

  void on_open();
  /// Gives what the bytes meant.
  std::vector<dialect::Reply> on_data(std::string_view data);
  void on_progress();
  void on_drained() { connection_.on_drained(); }
  void on_failure(const transport::Failure& failure);
  void on_queue_changed(bool has_jobs);
  void on_fetched(Lane lane, std::optional<Ticket> ticket) { track(lane).dispatcher.on_fetched(std::move(ticket)); }
  void on_claimed(Lane lane, bool claimed);

  void set_paused(bool paused) { paused_ = paused; }
  void recover();
  /// Asks for the status, or tries the link, without waiting for the next poll.
  void look_now();
  /// Starts no more jobs.
  void stop() { stopping_ = true; }
  /// Gives up on the job under way.
  void abandon(const std::string& cause);

  std::vector<Action> step();
  /// When `step` is due again even if nothing happens.
  Instant next_wake() const { return context_.wake; }

  /// As of the last step.
  const Health& health() const { return health_; }
  /// What must survive a restart.
  queue::PrinterRecord record() const;
  /// What a person should know of the printer, in a sentence each.
  std::vector<std::string> warnings() const;
  bool has_job_under_way() const { return main_.is_busy() || drawer_.is_busy(); }
  /// The job that is being sent or printed, or 0.
  queue::JobId current_job() const { return main_.delivery ? main_.delivery->id() : 0; }
  /// The job that a one-way printer has stopped reading, or 0.
  queue::JobId stuck_job() const { return main_.delivery && is_not_reading() ? current_job() : 0; }
  /// It is known to answer.
  bool two_way() const { return context_.protocol && context_.has_answered; }
  const Habits& habits() const { return context_.habits; }

  const Connection& connection() const { return connection_; }
  const Monitor& monitor() const { return monitor_; }
  const Sync& sync() const { return sync_; }
  const Preparer& preparer() const { return preparer_; }
  const Dispatcher& dispatcher() const { return main_.dispatcher; }
  const std::optional<Delivery>& delivery() const { return main_.delivery; }

 private:
  /// A lane's next job, and the one that is on its way.
  struct Track {
    Dispatcher dispatcher;
    std::optional<Delivery> delivery;

    bool is_idle() const { return !delivery && dispatcher.state() == Dispatcher::State::idle; }
    bool is_busy() const { return delivery || dispatcher.state() == Dispatcher::State::claiming; }
    bool is_sending() const { return delivery && delivery->is_under_way(); }
  };

  Track& track(Lane lane) { return lane == Lane::main ? main_ : drawer_; }
  void take(const dialect::Reply& reply, bool doubtful);
  void on_status(const dialect::Status& status);
  void run_link();
  void follow(Track& track);
  void run_recovery();
  void release_when_idle();
  void interrupt_jobs(const std::string& cause);
  void drop_link(const transport::Failure& failure);
  void on_closed();
  void update_health();

  Monitor::Load load() const;
  bool is_ready_for(Lane lane) const;
  bool is_not_reading() const;
  bool turn_is_over() const { return connection_.turn_is_over() && !sync_.awaits_late_job(); }
  Health present_health() const;

  Context context_;
  Connection connection_{context_};
  Monitor monitor_{context_, connection_};
  Sync sync_;
  Preparer preparer_{context_, connection_};
  Recovery recovery_{context_.profile, context_.policy};
  Track main_{{context_, monitor_, Lane::main}};
  Track drawer_{{context_, monitor_, Lane::drawer}};

  Health health_;
  /// Since then, a healthy printer's jobs have waited for it to get back in step.
  std::optional<Instant> held_since_;
  int64_t deliveries_ = 0;
  /// One job follows another, so the printer is not called ready in between.
  bool in_a_run_ = false;
  bool paused_;
  bool stopping_ = false;
};

}  // namespace receiptd::printer
