#include "daemon/printer/questioner.h"

#include <bit>

namespace receiptd::printer {
namespace {

using dialect::kWholeQuestion;

/// The replies to one question come closer together than this.
constexpr Millis kLongestReplyGap = 250ms;
constexpr Millis kWholeQuestionInterval = 30s;
/// Stale replies can double one answer, but not so many in a row.
constexpr int kDoubledAnswersOfAHabit = 3;

/// The lowest of `parts` above `part`, or 0. With a `part` of 0 it gives the first.
unsigned part_after(unsigned parts, unsigned part) {
  const unsigned later = part == 0 ? parts : parts & ~(2 * part - 1);
  return later & -later;
}

}  // namespace

std::string Questioner::request(State state, unsigned parts) {
  state_ = state;
  heard_at_ = context_.now;
  if (std::exchange(surplus_, 0) == 0) surplus_in_run_ = 0;
  context_.protocol->skip_copies(context_.habits.doubles_answers);
  return context_.protocol->question(parts);
}

void Questioner::on_surplus() {
  const int parts = context_.protocol->parts();
  if (++surplus_ <= parts && ++surplus_in_run_ >= kDoubledAnswersOfAHabit * parts)
    context_.habits.doubles_answers = true;
}

std::string Questioner::ask(bool idle) {
  const unsigned parts = context_.habits.single_parts;
  if (parts == 0 || (idle && context_.now >= next_whole_question_)) return request(State::whole, kWholeQuestion);
  next_whole_question_ = std::min(next_whole_question_, context_.now + kWholeQuestionInterval);
  return request(State::in_turn, part_after(parts, 0));
}

bool Questioner::on_answer(unsigned parts) {
  if (state_ == State::surveying) {
    likely_parts_ |= parts;
    survey_after(parts);
    return false;
  }
  if (parts == kWholeQuestion) context_.habits.single_parts = likely_parts_ = 0;
  const unsigned next = parts == kWholeQuestion ? 0 : part_after(context_.habits.single_parts, parts);
  state_ = State::idle;
  if (next != 0) context_.write(request(State::in_turn, next));
  return next == 0;
}

void Questioner::survey_after(unsigned part) {
  forget();
  surveyed_part_ = part_after((1U << context_.protocol->parts()) - 1, part);
  if (surveyed_part_ != 0)
    context_.write(request(State::surveying, surveyed_part_));
  else if (likely_parts_ != 0)
    context_.write(request(State::verifying, kWholeQuestion));
}

void Questioner::step(bool idle) {
  if (!idle || state_ == State::idle) return;
  const int heard = context_.protocol->parts_heard();
  const Millis wait = context_.policy.response_timeout / 3;
  if (state_ == State::whole && heard == 0) return;
  if (!context_.due(heard_at_ + (heard > 0 ? std::min(wait, kLongestReplyGap) : wait))) return;

  const State stalled = state_;
  forget();
  if (stalled == State::surveying) {
    survey_after(surveyed_part_);
  } else if (heard > 0 && std::exchange(context_.habits.doubles_answers, false)) {
    // The replies that were skipped were no copies.
    context_.write(request(State::whole, kWholeQuestion));
  } else if (stalled == State::in_turn) {
    // Either it is off, or it no longer answers this part. A whole question tells which.
    likely_parts_ = 0;
    next_whole_question_ = context_.now;
    context_.write(request(State::whole, kWholeQuestion));
  } else if (heard > 0 && heard <= std::popcount(likely_parts_)) {
    context_.habits.single_parts = likely_parts_;
    next_whole_question_ = kNever;
    context_.write(ask(false));
  } else if (stalled == State::whole) {
    likely_parts_ = 0;
    survey_after(0);
  }
  // The new request needs its deadline.
  step(idle);
}

void Questioner::forget() {
  state_ = State::idle;
  context_.protocol->forget_questions();
}

bool Questioner::is_learning() const {
  return state_ >= State::surveying || (state_ == State::whole && context_.protocol->parts_heard() > 0);
}

}  // namespace receiptd::printer
