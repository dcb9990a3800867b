#include "daemon/printer/machine.h"

#include "support/overloaded.h"

namespace receiptd::printer {
namespace {

using namespace std::chrono_literals;
using Kind = transport::Address::Kind;

/// Time for replies to an earlier program's questions to arrive and be ignored.
constexpr Millis kStaleReplyTime = 60ms;
/// A shared port is kept this long after a job in case another follows, and never longer than a turn.
constexpr Millis kLinger = 250ms;
constexpr Millis kLongestTurn = 3s;
constexpr Millis kBusyPollGap = 250ms;

std::unique_ptr<dialect::StatusProtocol> protocol_for(const config::Printer& printer) {
  if (printer.policy.status == config::StatusMode::none || printer.address.kind == Kind::file) return nullptr;
  return dialect::StatusProtocol::create(*printer.profile);
}

}  // namespace

Machine::Machine(config::Printer printer, queue::PrinterRecord record, std::string tear_off)
    : printer_(std::move(printer)),
      profile_(*printer_.profile),
      policy_(printer_.policy),
      tear_off_(std::move(tear_off)),
      protocol_(protocol_for(printer_)),
      recovery_(profile_, policy_),
      answered_(record.answered),
      has_confirmed_(record.confirmed),
      paused_(record.paused) {
  // With no answers to show it, even a drawer pulse that was cut off could eat the start of the next job.
  needs_padding_ =
      record.unsettled == queue::Unsettled::command || (record.unsettled == queue::Unsettled::replies && !two_way());
  // The first barrier also shows whether the printer knows process ids.
  if (record.unsettled != queue::Unsettled::no || profile_.confirm == "process_id") sync_ = Sync::owed;
}

queue::PrinterRecord Machine::record() const {
  using enum queue::Unsettled;
  const bool inside_command = needs_padding_ || (has_confirmed_ && padding_ != Padding::none);
  return {paused_, answered_, has_confirmed_,
          inside_command                         ? command
          : confirms() && sync_ != Sync::settled ? replies
                                                 : no};
}

Health Machine::health() const {
  using enum PrinterState;
  const bool busy = main_.phase >= Phase::claiming || (in_a_run_ && main_.phase != Phase::empty);
  if (outage_) return {offline, {outage_->permission_denied ? "permission_denied" : "unreachable"}, outage_->detail};
  // A printer that has stopped with a full buffer cannot hear questions, so its last word stands.
  if (silent_ && !(status_ && !status_->can_print() && main_.phase == Phase::sending && (main_.large || !drained_)))
    return {offline,
            {"no_response"},
            "the printer does not answer; check its power and cable, and that no other program holds its port"};
  if (swallows_data_ && can_print())
    return {fault, {"unknown"}, "since a job was cut off, the printer has confirmed nothing; switch it off and on"};
  if (status_ && !one_way()) return recovery_.describe(*status_, busy, silent_);
  return {one_way() && link_used_ ? (busy ? printing : ready) : connecting};
}

bool Machine::due(Instant time, Instant now) {
  if (time > now) wake_ = std::min(wake_, time);
  return time <= now;
}

bool Machine::can_print() const { return one_way() || (status_ && status_->can_print() && !silent_); }
bool Machine::keeps_link() const { return policy_.exclusive || printer_.address.kind != Kind::tcp; }

bool Machine::turn_is_over(Instant now) const {
  return !keeps_link() && now >= late_until_ && now - opened_at_ >= kLongestTurn;
}

void Machine::write(std::string bytes) {
  if (bytes.empty()) return;
  auto* last = actions_.empty() ? nullptr : std::get_if<action::Write>(&actions_.back());
  if (last)
    last->bytes += bytes;
  else
    actions_.emplace_back(action::Write{std::move(bytes)});
}

void Machine::drain() {
  drained_ = false;
  actions_.emplace_back(action::Drain{});
}

std::string Machine::question(Instant now) {
  if (!unanswered()) heard_at_ = now;
  ++questions_;
  return protocol_->question();
}

std::vector<Action> Machine::step(Instant now) {
  wake_ = kNever;
  if (link_ == LinkState::open) run_link(now);
  if (link_ == LinkState::closed && !stopping_) {
    const bool wanted =
        has_jobs_ && !paused_ && failures_ == 0 && (can_print() || (has_drawer_job_ && profile_.realtime_pulse));
    if (wanted || due(next_open_, now)) {
      link_ = LinkState::opening;
      actions_.emplace_back(action::Open{});
    }
  }
  return std::exchange(actions_, {});
}

void Machine::run_link(Instant now) {
  if (protocol_) watch_silence(now);
  if (link_ != LinkState::open) return;
  // Only once it has left: a crash before that must pad again.
  if (one_way() && padded_ && drained_) needs_padding_ = padded_ = false;
  follow(main_, now);
  follow(drawer_, now);
  run_recovery(now);
  synchronise(now);
  prepare_printer(now);
  dispatch(Lane::main, now);
  dispatch(Lane::drawer, now);
  release_when_idle(now);
  if (link_ != LinkState::open || !protocol_) return;
  poll(now);
  if (unanswered()) due(heard_at_ + policy_.response_timeout / (answered_ ? 1 : 2), now);
}

void Machine::on_open(Instant now) {
  link_ = LinkState::open;
  opened_at_ = now;
  protocol_ = protocol_for(printer_);
  next_question_ = now + (!link_used_ || failures_ > 0 ? kStaleReplyTime : 0ms);
  link_used_ = true;
  if (needs_padding_) pad(1);
  if (protocol_ && !one_way()) write(protocol_->greeting());
  if (!one_way()) return;
  // With no answer to go by, an open link is all the health that there is.
  outage_.reset();
  failures_ = 0;
  next_question_ = now;
}

void Machine::on_failure(const transport::Failure& failure, Instant now) {
  link_ = LinkState::closed;
  drop_link(failure, now);
}

void Machine::drop_link(const transport::Failure& failure, Instant now) {
  const bool mid_job = main_.phase == Phase::sending;
  if (mid_job && (one_way() || hides_power_cuts() || main_.proof == Proof::drained || main_.question == 0 ||
                  answers_ < main_.question))
    needs_padding_ = true;
  if (mid_job || drawer_.phase == Phase::sending) lose_buffer(failure.detail);
  close_link(true);
  // Printers drop idle connections, and some turn a new one away while the last is closing: once is no outage.
  if ((++failures_ > 1 || mid_job) && !silent_) outage_ = failure;
  if (outage_ || silent_) {
    status_.reset();
    identified_ = false;
  }
  next_open_ = now + std::min(policy_.poll_interval, 50ms * (1 << std::min(failures_ - 1, 8)));
}

void Machine::close_link(bool abort) {
  if (link_ != LinkState::closed) actions_.emplace_back(action::Close{abort});
  link_ = LinkState::closed;
  if (sync_ != Sync::settled) sync_ = Sync::owed;
  late_jobs_.clear();
  late_until_ = Instant(0);
  markers_owed_ = 0;
  questions_ = answers_ = 0;
  answers_before_repeat_ = -1;
  prompt_repeats_ = 0;
  drained_ = true;
  asb_on_ = padded_ = false;
  afterword_of_ = 0;
  patience_from_.reset();
  for (Slot* slot : {&main_, &drawer_}) {
    // A question's number means nothing on the next link.
    slot->question = 0;
    if (slot->phase != Phase::offered) continue;
    *slot = {};
    has_jobs_ = true;
  }
}

/// Whatever the printer held is gone, or its fate is unknown.
void Machine::lose_buffer(const std::string& cause) {
  for (Slot* slot : {&main_, &drawer_}) {
    if (slot->phase != Phase::sending) continue;
    actions_.emplace_back(action::Interrupt{slot->ticket.id, cause});
    *slot = {};
  }
  late_jobs_.clear();
  late_until_ = Instant(0);
  markers_owed_ = 0;
  sync_ = Sync::owed;
  in_a_run_ = false;
  afterword_of_ = 0;
}

void Machine::on_data(std::string_view data, Instant now) {
  if (!protocol_) return;
  std::vector<dialect::Reply> replies;
  protocol_->read(data, replies);
  const auto is_surplus = [](const dialect::Reply& reply) { return std::holds_alternative<dialect::OutOfStep>(reply); };
  const bool out_of_step = std::any_of(replies.begin(), replies.end(), is_surplus);
  const auto is_marker = [](const dialect::Reply& reply) { return std::holds_alternative<dialect::Marker>(reply); };
  // A counter that has gone further than the markers sent has started again from zero.
  if (protocol_->markers_need_questions() && sync_ == Sync::settled && main_.phase == Phase::sending &&
      std::count_if(replies.begin(), replies.end(), is_marker) > markers_owed_)
    return drop_link({"the printer was switched off and on"}, now);
  for (const auto& reply : replies) {
    if (link_ != LinkState::open) return;
    if (!out_of_step || !std::holds_alternative<dialect::Answer>(reply)) {
      take(reply, now);
      continue;
    }
    // It shows that the question arrived, but its bytes may belong to other questions: ask again before starting.
    ++answers_;
    next_question_ = now;
    for (Slot* slot : {&main_, &drawer_}) {
      if (slot->phase < Phase::sending) slot->question = 0;
    }
  }
}

void Machine::take(const dialect::Reply& reply, Instant now) {
  std::visit(Overloaded{[&](const dialect::Answer& answer) {
                          ++answers_;
                          heard_at_ = now;
                          // A change that came with no notice means that a reset has switched notices off.
                          if (asb_on_ && status_ && *status_ != answer.status && main_.phase != Phase::sending)
                            asb_on_ = false;
                          if (padded_) needs_padding_ = padded_ = false;
                          answered_ = true;
                          silent_ = false;
                          outage_.reset();
                          failures_ = 0;
                          take_status(answer.status, now);
                        },
                        [&](const dialect::Notice& notice) {
                          if (answers_ == 0) return;
                          heard_at_ = now;
                          take_status(notice.status, now);
                        },
                        [&](const dialect::Marker& marker) { take_marker(marker.id, now); },
                        [&](const dialect::Identity& fact) { identity_[fact.key] = fact.value; },
                        [&](const dialect::Restarted&) {
                          if (answers_ > 0) drop_link({"the printer was switched off and on"}, now);
                        },
                        [](const dialect::OutOfStep&) {}},
             reply);
}

void Machine::take_status(const dialect::Status& status, Instant now) {
  status_ = status;
  recovery_.observe(status, now);
  const bool waiting_on_printer = main_.phase == Phase::sending || (sync_ == Sync::waiting && !barrier_unanswered_);
  const Millis longest = std::min(policy_.poll_interval, waiting_on_printer   ? kBusyPollGap
                                                         : status.can_print() ? policy_.poll_interval
                                                                              : 1s);
  poll_gap_ = protocol_->markers_need_questions() && waiting_on_printer
                  ? std::clamp<Millis>(poll_gap_ * 2, 1ms, longest)
                  : longest;
  next_question_ = now + poll_gap_;
}

void Machine::poll(Instant now) {
  if (one_way()) {
    // It may yet answer: a serial printer that was off looks just like a one-way link.
    const bool first = questions_ == 0 && main_.phase < Phase::claiming;
    if (!first && !(keeps_link() && main_.phase == Phase::empty && due(next_question_, now))) return;
    protocol_->forget_questions();
    answers_ = questions_;
    next_question_ = now + policy_.poll_interval;
    return write(question(now));
  }
  if (!unanswered() && due(next_question_, now)) write(question(now));
}

/// These requests wait in the buffer like print data, so they go only to a printer that has nothing to do.
void Machine::prepare_printer(Instant now) {
  if (one_way() || answers_ == 0 || !can_print() || sync_ != Sync::settled || main_.phase == Phase::sending) return;
  if (!std::exchange(identified_, true)) {
    write(protocol_->identify());
    last_job_at_ = now;
  }
  if (keeps_link() && !std::exchange(asb_on_, true)) write(protocol_->automatic_status(true));
}

void Machine::watch_silence(Instant now) {
  if (one_way() || !unanswered() || !due(heard_at_ + policy_.response_timeout / (answered_ ? 1 : 2), now)) return;
  if (!answered_ && policy_.status == config::StatusMode::automatic) {
    probe_failed_ = true;
    outage_.reset();
    failures_ = 0;
    return;
  }
  if (!std::exchange(silent_, true)) silent_since_ = heard_at_;
  outage_.reset();
  if (main_.phase != Phase::sending) return drop_link({"the printer stopped answering"}, now);

  // Repeats that are answered at once, while older questions never are, mean that the printer lost bytes.
  const bool prompt = answers_ == answers_before_repeat_ + 1 && heard_at_ - repeated_at_ < policy_.response_timeout / 4;
  prompt_repeats_ = prompt ? prompt_repeats_ + 1 : 0;
  if (prompt_repeats_ >= 2)
    return drop_link({"the printer missed part of the conversation, as after a power cut"}, now);
  // Questions queue behind print data, so a full or stopped printer is silent too. That job must not be sent again.
  const bool explained = main_.large || !drained_ || (status_ && !status_->can_print());
  if (!explained && now - silent_since_ >= policy_.link_timeout)
    return drop_link({"the printer stopped answering"}, now);
  heard_at_ = repeated_at_ = now;
  answers_before_repeat_ = answers_;
  if (!drained_) return;
  write(question(now));
  // Lets the link find out whether anything is still at the other end.
  actions_.emplace_back(action::Drain{});
}

void Machine::release_when_idle(Instant now) {
  if (keeps_link() || main_.phase != Phase::empty || drawer_.phase != Phase::empty || !drained_) return;
  if (protocol_ && !one_way() && (answers_ == 0 || unanswered() || recovery_.next_attempt() != kNever)) return;
  if (!one_way() && can_print() && sync_ != Sync::settled && !barrier_unanswered_ && !swallows_data_) return;
  // A printer that has never answered gets a moment to do so.
  if (protocol_ && one_way() && !has_jobs_ && !due(opened_at_ + kLinger, now)) return;
  if (!turn_is_over(now) && !due(std::max(last_job_at_ + kLinger, late_until_), now)) return;
  // The next program on this port has not asked for notices.
  if (asb_on_) write(protocol_->automatic_status(false));
  close_link(false);
  in_a_run_ = false;
  next_open_ = now + (can_print() ? policy_.poll_interval : std::min<Millis>(policy_.poll_interval, 1s));
}

}  // namespace receiptd::printer
