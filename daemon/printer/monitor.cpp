#include "daemon/printer/monitor.h"

#include <cassert>

namespace receiptd::printer {
namespace {

/// Replies to an earlier program's questions arrive within this time, and are ignored.
constexpr Millis kStaleReplyTime = 60ms;
/// A card that sends a status on each new connection does so within this time.
constexpr Millis kFirstNoticeTime = 500ms;
constexpr Millis kBusyPollGap = 250ms;
constexpr Millis kTroublePollGap = 1s;
constexpr int kMostDoubtfulAnswers = 8;

}  // namespace

Monitor::Monitor(Context& context, Connection& connection)
    : context_(context),
      connection_(connection),
      questioner_(context),
      state_(!context.protocol || context.habits.never_answers ? State::one_way
             : context.has_answered                            ? State::answering
                                                               : State::probing) {}

void Monitor::on_open() {
  // Nothing tells such a status from an answer, so the first question waits for it. The greeting may switch it off.
  const bool may_come = std::exchange(had_notice_, false) || !connection_.trusted();
  awaits_notice_ = may_come && context_.profile.status_on_connect && context_.link.shared && !one_way();
  next_question_ = context_.now + (awaits_notice_ ? kFirstNoticeTime : connection_.trusted() ? 0ms : kStaleReplyTime);
  if (!one_way()) context_.write(context_.protocol->greeting());
}

void Monitor::on_failure(const transport::Failure& failure) {
  // A printer that closes an idle connection leaves less time for a first answer than the probe would.
  if (failure.hung_up && unanswered() && connection_.has_lasted()) gives_up_probing();
}

void Monitor::on_closed() {
  questions_ = answers_ = 0;
  repeat_ = {};
  if (context_.protocol) questioner_.forget();
  if (connection_.outage() || silent()) status_.reset();
}

std::string Monitor::question(bool idle) {
  assert(context_.protocol && connection_.is_open());
  if (!unanswered()) heard_at_ = context_.now;
  ++questions_;
  next_question_ = kNever;
  return questioner_.ask(idle);
}

int64_t Monitor::ask() {
  context_.write(question());
  return questions_;
}

void Monitor::ask_in(Millis delay) {
  next_question_ = context_.now + delay;
  poll_gap_ = 0ms;
}

void Monitor::on_job_confirmed() {
  if (context_.protocol->markers_need_questions()) ask_in(std::min(context_.policy.poll_interval, kBusyPollGap));
}

bool Monitor::asks_singly() const {
  return context_.protocol->markers_need_questions() || context_.habits.single_parts != 0;
}

bool Monitor::on_answer(const dialect::Answer& answer, bool doubtful, Load load) {
  // A printer whose every answer is doubtful must run into the same deadlines as a silent one.
  if (doubtful && load < Load::job && doubtful_answers_in_a_row_ >= kMostDoubtfulAnswers) return false;
  heard_at_ = context_.now;
  if (!questioner_.on_answer(answer.parts)) return false;
  assert(unanswered());
  ++answers_;
  doubtful_answers_in_a_row_ = doubtful ? doubtful_answers_in_a_row_ + 1 : 0;
  if (doubtful) {
    answered_at_ = Instant(0);
    // It shows that the question arrived, but its bytes may belong to other questions.
    next_question_ = context_.now;
    return false;
  }
  state_ = State::answering;
  answered_at_ = context_.now;
  context_.has_answered = true;
  context_.habits.never_answers = false;
  connection_.on_working();
  take_status(answer.status, load);
  return true;
}

bool Monitor::on_notice(const dialect::Notice& notice, Load load) {
  had_notice_ = true;
  if (std::exchange(awaits_notice_, false) && questions_ == 0) ask_in(connection_.trusted() ? 0ms : kStaleReplyTime);
  if (answers_ == 0 || one_way()) return false;
  heard_at_ = context_.now;
  take_status(notice.status, load);
  return true;
}

void Monitor::take_status(const dialect::Status& status, Load load) {
  status_ = status;
  const bool busy = load >= Load::markers;
  const Millis interval = context_.policy.poll_interval;
  const Millis longest = std::min(interval, busy ? kBusyPollGap : status.can_print() ? interval : kTroublePollGap);
  // Where markers show only in answers, a quick job's end is looked for early and a slow one's less and less often.
  // The gap stays near an eighth of the time so far, since the next job waits for it.
  const bool eager = busy && context_.protocol->markers_need_questions();
  poll_gap_ = eager ? std::clamp<Millis>(poll_gap_ + poll_gap_ / 8 + 1ms, 1ms, longest) : longest;
  next_question_ = std::min(next_question_, context_.now + poll_gap_);
}

void Monitor::poll(Load load) {
  if (!context_.protocol) return;
  const bool idle = load == Load::none;
  if (!one_way()) {
    if (!unanswered() && question_is_due()) context_.write(question(idle));
    if (unanswered()) context_.due(overdue_at());
  } else if ((questions_ == 0 ? load < Load::job : idle && connection_.is_kept()) && !is_learning() &&
             question_is_due()) {
    // It may yet answer: a serial printer that was off looks just like a one-way link.
    questioner_.forget();
    answers_ = questions_;
    context_.write(question(idle));
    next_question_ = context_.now + context_.policy.poll_interval;
  }
  if (!connection_.drained()) questioner_.on_activity();
  questioner_.step(load <= Load::markers && questions_ == answers_ + 1);
}

Instant Monitor::overdue_at() const {
  return heard_at_ + context_.policy.response_timeout / (context_.has_answered ? 1 : 2);
}

bool Monitor::gives_up_probing() {
  if (state_ != State::probing || context_.policy.status != config::StatusMode::automatic) return false;
  state_ = State::one_way;
  context_.habits.never_answers = true;
  next_question_ = context_.now + context_.policy.poll_interval;
  connection_.on_working();
  return true;
}

std::optional<std::string> Monitor::watch_silence(Load load) {
  if (one_way() || !unanswered()) return std::nullopt;
  if (questioner_.state() >= Questioner::State::surveying) heard_at_ = context_.now;
  if (!context_.due(overdue_at()) || gives_up_probing()) return std::nullopt;
  if (load >= Load::job && context_.protocol->parts_heard() > 0) {
    // Half an answer shows that it is there. More replies would only fill up this answer with the wrong bytes.
    questioner_.forget();
    answers_ = questions_;
    state_ = State::answering;
    next_question_ = context_.now + kBusyPollGap;
    return std::nullopt;
  }
  if (std::exchange(state_, State::silent) != State::silent) silent_since_ = heard_at_;
  connection_.clear_outage();
  if (load < Load::job) return "the printer stopped answering";

  // Repeats that are answered at once, while older questions never are, mean that the printer lost bytes.
  const bool lone =
      answers_ == repeat_.answers_before + 1 && heard_at_ - repeat_.sent_at < context_.policy.response_timeout / 4;
  repeat_ = {context_.now, answers_, lone ? repeat_.lone_answers_in_a_row + 1 : 0};
  if (repeat_.lone_answers_in_a_row >= 2) return "the printer missed part of the conversation, as after a power cut";
  // Questions queue behind print data, so a full or stopped printer is silent too. That job must not be sent again.
  const bool explained = load == Load::large_job || !connection_.drained() || is_stopped();
  if (!explained && context_.now - silent_since_ >= context_.policy.link_timeout)
    return "the printer stopped answering";
  heard_at_ = context_.now;
  if (!connection_.drained()) return std::nullopt;
  if (context_.habits.single_parts != 0 && !context_.link.hides_power_cuts) {
    // Repeats that pile up would draw only one reply between them, so each takes the place of the last.
    questioner_.forget();
    answers_ = repeat_.answers_before = --questions_;
  }
  ask();
  // This lets the link find out whether anything is still at the other end.
  context_.act(action::Drain{});
  return std::nullopt;
}

}  // namespace receiptd::printer
