#include "daemon/printer/machine.h"

#include <cassert>

#include "support/overloaded.h"

namespace receiptd::printer {
namespace {

/// Getting back in step takes a sound printer less than this, so it is not shown as trouble.
constexpr Millis kUnseenDelay = 1s;
constexpr const char* kRestarted = "the printer was switched off and on";

}  // namespace

Machine::Machine(config::Printer printer, const queue::PrinterRecord& record, std::string tear_off)
    : context_(std::move(printer), record),
      sync_(context_, connection_, monitor_, record, std::move(tear_off)),
      paused_(record.paused) {}

Machine& Machine::at(Instant now) {
  assert(now >= context_.now);
  context_.now = now;
  return *this;
}

queue::PrinterRecord Machine::record() const {
  queue::PrinterRecord record{.paused = paused_,
                              .answered = context_.has_answered,
                              .confirmed = context_.has_confirmed,
                              .habits = context_.habits.to_text()};
  sync_.save(record);
  return record;
}

std::vector<std::string> Machine::warnings() const {
  const Habits& habits = context_.habits;
  std::vector<std::string> sentences = habits.warnings();
  const bool unconfirming =
      habits.never_answers || habits.never_confirms || (monitor_.silent() && !context_.has_answered);
  if (unconfirming && context_.profile.secure_printing && context_.link.shared && !context_.link.encrypted)
    sentences.push_back(
        "an Epson with Secure Printing on takes plain jobs and discards them; if nothing prints, set `uri` to tls://" +
        transport::Endpoint{context_.printer.address.endpoint.host, transport::kTlsPort}.text() +
        " and add the fingerprint that is then shown, or disable Secure Printing on the printer's web page");
  sentences.insert(sentences.end(), preparer_.warnings().begin(), preparer_.warnings().end());
  return sentences;
}

void Machine::on_open() {
  context_.renew_protocol();
  connection_.on_open();
  sync_.on_open();
  monitor_.on_open();
}

std::vector<dialect::Reply> Machine::on_data(std::string_view data) {
  std::vector<dialect::Reply> replies;
  if (!context_.protocol) return replies;
  context_.protocol->read(data, replies);
  monitor_.on_data();
  const auto is_surplus = [](const dialect::Reply& reply) { return std::holds_alternative<dialect::Surplus>(reply); };
  const bool doubtful = std::any_of(replies.begin(), replies.end(), is_surplus);
  for (const auto& reply : replies) {
    if (connection_.is_open()) take(reply, doubtful);
  }
  return replies;
}

void Machine::take(const dialect::Reply& reply, bool doubtful) {
  const auto on_answer = [&](const dialect::Answer& answer) {
    const auto before = monitor_.status();
    if (doubtful) {
      main_.dispatcher.forget_status();
      drawer_.dispatcher.forget_status();
    }
    if (!monitor_.on_answer(answer, doubtful, load())) return;
    on_status(answer.status);
    // A change that came with no notice means that a reset has switched notices off.
    if (before && *before != answer.status && !main_.is_sending()) preparer_.doubt_settings();
  };
  const auto on_marker = [&](const dialect::Marker& marker) {
    // Before the first answer on a link, a reply can only be left over from another conversation.
    if (!monitor_.has_answer_to(1) || monitor_.one_way()) return;
    monitor_.on_activity();
    sync_.on_marker(marker.id);
    if (main_.delivery) main_.delivery->on_marker(marker.id);
  };
  std::visit(Overloaded{on_answer, on_marker,
                        [&](const dialect::Notice& notice) {
                          if (monitor_.on_notice(notice, load())) on_status(notice.status);
                        },
                        [&](const dialect::Identity& fact) { preparer_.on_identity(fact); },
                        [&](const dialect::Restarted&) {
                          const bool by_job = main_.delivery && main_.delivery->disturbs_replies() &&
                                              context_.protocol->markers_need_questions();
                          if (monitor_.has_answer_to(1) && !by_job) drop_link({kRestarted});
                        },
                        [&](const dialect::Surplus&) {
                          if (!sync_.takes_surplus()) monitor_.on_surplus();
                        }},
             reply);
}

void Machine::on_status(const dialect::Status& status) {
  // A serial line may give no other sign that the buffer was lost.
  if (recovery_.observe(status, context_.now) && main_.is_sending()) drop_link({kRestarted});
}

void Machine::on_progress() {
  connection_.on_progress();
  monitor_.on_activity();
}

void Machine::on_failure(const transport::Failure& failure) {
  monitor_.on_failure(failure);
  connection_.on_broken();
  drop_link(failure);
}

void Machine::on_queue_changed(bool has_jobs) {
  main_.dispatcher.on_queue_changed(has_jobs);
  drawer_.dispatcher.on_queue_changed(has_jobs);
}

void Machine::on_claimed(Lane lane, bool claimed) {
  const bool ready = lane == Lane::main ? is_ready_for(lane) : monitor_.in_contact();
  auto ticket = track(lane).dispatcher.on_claimed(claimed, ready);
  if (!ticket) return;
  if (!monitor_.one_way() && !ticket->rendered->body.empty()) preparer_.on_job_started();
  track(lane).delivery.emplace(context_, connection_, monitor_, sync_, std::move(*ticket), lane, deliveries_++);
}

void Machine::recover() {
  recovery_.restart(context_.now);
  sync_.recover();
  look_now();
}

void Machine::look_now() {
  connection_.try_now();
  monitor_.ask_in(0ms);
}

std::vector<Action> Machine::step() {
  context_.wake = kNever;
  if (connection_.is_open()) {
    if (monitor_.one_way() && !connection_.trusted() && connection_.has_lasted()) connection_.on_working();
    if (const auto cause = monitor_.watch_silence(load())) drop_link({*cause});
  }
  if (stopping_ && stuck_job() != 0 && connection_.has_stalled(context_.policy.link_timeout))
    abandon("the printer had stopped reading when its worker was stopped");
  follow(main_);
  follow(drawer_);
  if (connection_.is_open()) run_link();

  const bool accepts_jobs = !paused_ && !stopping_;
  if (main_.is_idle() && !main_.dispatcher.has_jobs()) in_a_run_ = false;
  main_.dispatcher.step(accepts_jobs && is_ready_for(Lane::main), !(in_a_run_ && turn_is_over()));
  drawer_.dispatcher.step(accepts_jobs && is_ready_for(Lane::drawer), true);
  // This reaches the disk with the claim, so that a crash in mid-command is followed by enough padding.
  if (main_.dispatcher.state() == Dispatcher::State::claiming)
    sync_.expect(main_.dispatcher.ticket().rendered->longest_command);

  if (connection_.is_open()) release_when_idle();
  if (connection_.is_open()) monitor_.poll(load());
  const bool pulse_may_pass = drawer_.dispatcher.has_jobs() && context_.profile.realtime_pulse;
  const bool urgent = !paused_ && main_.dispatcher.has_jobs() && (monitor_.can_print() || pulse_may_pass);
  if (!stopping_ || main_.delivery) connection_.open_if_due(urgent);
  update_health();
  return std::exchange(context_.actions, {});
}

void Machine::run_link() {
  run_recovery();
  sync_.step(main_.is_sending(), !main_.is_idle() || (main_.dispatcher.has_jobs() && !paused_));
  // The job may have been waiting for just that step.
  follow(main_);
  if (!sync_.lets_jobs_go())
    preparer_.doubt_settings();
  else if (monitor_.in_contact() && monitor_.can_print() && !main_.delivery)
    preparer_.step();
}

void Machine::follow(Track& track) {
  if (!track.delivery) return;
  if (const auto cause = track.delivery->step()) return drop_link({*cause});
  if (track.delivery->state() != Delivery::State::ended) return;
  if (track.delivery->reached_paper()) {
    recovery_.job_printed();
    monitor_.on_job_confirmed();
    track.dispatcher.on_confirmed();
  }
  in_a_run_ = in_a_run_ || &track == &main_;
  track.delivery.reset();
}

void Machine::run_recovery() {
  // Behind a full buffer the command would arrive at some unknown later time.
  if (!monitor_.in_contact() || !context_.due(recovery_.next_attempt()) || monitor_.unanswered()) return;
  recovery_.attempted(context_.now);
  context_.write(context_.protocol->recover());
  if (context_.profile.recovery == RecoveryMethod::clear) {
    interrupt_jobs("recovering from an error cleared the printer's buffer");
    sync_.lose_count();
  }
  monitor_.ask_in(std::min<Millis>(context_.policy.recovery_delay, 200ms));
}

void Machine::release_when_idle() {
  if (connection_.is_kept() || !main_.is_idle() || !drawer_.is_idle() || !connection_.drained()) return;
  if (monitor_.one_way()) {
    // A printer that has never answered gets a moment to do so, and a port a moment to show that it stays open.
    if (monitor_.is_learning() || !connection_.has_lasted()) return;
  } else if (!monitor_.in_contact() || monitor_.unanswered() || recovery_.next_attempt() != kNever) {
    return;
  }
  // Replies too many, which would show that the trouble was misread, need a moment to come.
  if (monitor_.is_stopped() && !connection_.has_lasted()) return;
  if (monitor_.can_print() && !sync_.lets_jobs_go() && sync_.state() != Sync::State::stuck_in_command) return;
  if (!turn_is_over() && (!connection_.has_lingered() || sync_.awaits_late_job())) return;
  preparer_.before_release();
  const Millis interval = context_.policy.poll_interval;
  connection_.release(monitor_.can_print() ? interval : std::min<Millis>(interval, 1s));
  on_closed();
}

void Machine::interrupt_jobs(const std::string& cause) {
  for (Track* track : {&main_, &drawer_}) {
    if (track->delivery && track->delivery->state() != Delivery::State::ended) track->delivery->interrupt(cause);
    track->delivery.reset();
  }
}

void Machine::abandon(const std::string& cause) {
  interrupt_jobs(cause);
  drop_link({cause});
}

void Machine::drop_link(const transport::Failure& failure) {
  bool broke_a_job = false;
  for (Track* track : {&main_, &drawer_}) {
    if (!track->delivery) continue;
    const Delivery::State before = track->delivery->state();
    if (before != Delivery::State::ended) track->delivery->on_failure(failure);
    broke_a_job = broke_a_job || (track == &main_ && before < Delivery::State::in_doubt && !failure.hung_up);
    if (track->delivery->state() == Delivery::State::ended) track->delivery.reset();
  }
  connection_.fail(failure, broke_a_job);
  if (monitor_.silent()) connection_.clear_outage();
  on_closed();
}

void Machine::on_closed() {
  preparer_.on_closed(connection_.outage() || monitor_.silent());
  monitor_.on_closed();
  sync_.on_closed();
  main_.dispatcher.forget_status();
  drawer_.dispatcher.forget_status();
  in_a_run_ = false;
}

Monitor::Load Machine::load() const {
  using enum Monitor::Load;
  if (main_.is_sending()) return main_.delivery->is_large() ? large_job : job;
  if (sync_.state() == Sync::State::flushing) return markers;
  return main_.is_idle() && drawer_.is_idle() ? none : job_waiting;
}

bool Machine::is_ready_for(Lane lane) const {
  if (!connection_.is_open() || (lane == Lane::main ? main_ : drawer_).delivery) return false;
  if (monitor_.one_way())
    return lane == Lane::main && sync_.lets_jobs_go() && connection_.drained() && connection_.trusted() &&
           !monitor_.is_learning();
  if (lane == Lane::main) return monitor_.can_print() && sync_.lets_jobs_go();
  // Only a stopped printer needs this lane, and one that is in error ignores the pulse.
  return context_.profile.realtime_pulse && monitor_.is_stopped() && !monitor_.status()->has_error() &&
         !monitor_.silent() && connection_.drained();
}

bool Machine::is_not_reading() const {
  return monitor_.one_way() && connection_.has_stalled(context_.policy.response_timeout);
}

Health Machine::present_health() const {
  using enum PrinterState;
  const bool busy = main_.is_busy() || (in_a_run_ && !main_.is_idle());
  if (const auto& outage = connection_.outage()) return {offline, {outage->reason}, outage->detail};
  if (is_not_reading())
    return {blocked, {"not_reading"}, "the printer has stopped taking data; check its paper, cover and cable"};
  if (monitor_.one_way()) return {!connection_.has_worked() ? connecting : busy ? printing : ready};
  // A printer that has stopped with a full buffer cannot hear questions, so its last word stands.
  const bool full = load() == Monitor::Load::large_job || (main_.is_sending() && !connection_.drained());
  if (monitor_.silent() && !(monitor_.is_stopped() && full))
    return {offline,
            {"no_response"},
            full ? "the printer has gone silent in a long job; check its paper, cover, power and cable"
                 : "the printer does not answer; check its power and cable, and that no other program holds its port"};
  if (sync_.state() == Sync::State::stuck_in_command && monitor_.can_print())
    return {fault,
            {"unknown"},
            "since a job was cut off, the printer has confirmed nothing; switch it off and on, and if this stays, ask "
            "for a recovery"};
  return monitor_.status() ? recovery_.describe(*monitor_.status(), busy, monitor_.silent()) : Health{};
}

/// `ready` means that a job would print now, so a printer that is out of step does not become ready, nor stay so.
void Machine::update_health() {
  Health health = present_health();
  const bool no_other_reason =
      health.takes_jobs() || (health.state == PrinterState::connecting && connection_.is_open());
  if (!no_other_reason || sync_.lets_jobs_go() || main_.is_sending()) {
    held_since_.reset();
    health_ = std::move(health);
    return;
  }
  held_since_ = held_since_.value_or(context_.now);
  const bool first_contact = health_.state == PrinterState::connecting;
  if (!context_.due(*held_since_ + kUnseenDelay + (first_contact ? context_.policy.response_timeout : 0ms))) return;
  health.state = PrinterState::recovering;
  health.reasons.insert(health.reasons.begin(), "out_of_step");
  health.detail = "jobs wait until the printer has got past all that it was sent before";
  health_ = std::move(health);
}

}  // namespace receiptd::printer
