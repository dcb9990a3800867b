#include "daemon/printer/dispatcher.h"

#include <cassert>

namespace receiptd::printer {
namespace {

constexpr Millis kFreshFor = 5ms;
/// Only a question shows low paper or an open drawer, so a run of quick jobs still asks this often.
constexpr Millis kLongestUnasked = 1s;

}  // namespace

void Dispatcher::forget_status() {
  question_ = 0;
  confirmed_at_.reset();
  follows_confirmation_ = false;
}

Ticket Dispatcher::clear() {
  state_ = State::idle;
  forget_status();
  return std::exchange(ticket_, {});
}

void Dispatcher::step(bool may_start, bool may_fetch) {
  if (!may_start) {
    if (state_ != State::offered) return;
    // It is fetched again later, when a more urgent job may have come.
    clear();
    has_jobs_ = true;
    return;
  }
  if (state_ == State::idle && may_fetch && std::exchange(has_jobs_, false)) {
    state_ = State::fetching;
    context_.act(action::Fetch{lane_});
    // The answer that confirmed the last job serves this one too.
    if (monitor_.has_answered_since(context_.now - kFreshFor)) question_ = monitor_.asked();
    // A printer that has stopped confirms nothing, so a confirmation is as good as an answer, and saves a round trip.
    follows_confirmation_ = confirmed_at_ >= context_.now - kFreshFor &&
                            !(monitor_.unanswered() && monitor_.asks_singly()) &&
                            monitor_.last_answer_at() >= context_.now - kLongestUnasked;
  }
  if (state_ == State::idle || state_ == State::claiming) return;
  // The status is asked for while the job is being fetched.
  if (!status_is_fresh() && question_ == 0 && !monitor_.unanswered() &&
      (monitor_.in_contact() || monitor_.question_is_due()))
    question_ = monitor_.ask();
  if (state_ != State::offered || !status_is_fresh()) return;
  state_ = State::claiming;
  context_.act(action::Claim{lane_, ticket_.id, ticket_.rendered->warnings});
}

void Dispatcher::on_fetched(std::optional<Ticket> ticket) {
  assert(state_ == State::fetching);
  if (!ticket) {
    clear();
    return;
  }
  // There may be more behind it. The queue says so when there are none.
  has_jobs_ = true;
  state_ = State::offered;
  ticket_ = std::move(*ticket);
}

std::optional<Ticket> Dispatcher::on_claimed(bool claimed, bool may_start) {
  assert(state_ == State::claiming);
  const bool ready = may_start && status_is_fresh();
  Ticket ticket = clear();
  if (claimed && ready) return ticket;
  if (claimed) context_.act(action::Unclaim{ticket.id});
  return std::nullopt;
}

}  // namespace receiptd::printer
