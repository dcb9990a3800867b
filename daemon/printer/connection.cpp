#include "daemon/printer/connection.h"

#include <cassert>

namespace receiptd::printer {
namespace {

/// A shared port is kept this long after its last use, and never longer than a turn.
constexpr Millis kLinger = 250ms;
constexpr Millis kLongestTurn = 3s;
constexpr Millis kFirstBackoff = 50ms;

}  // namespace

void Connection::open_if_due(bool urgent) {
  if (state_ != State::closed || !((urgent && failures_ == 0) || context_.due(next_open_))) return;
  state_ = State::opening;
  context_.act(action::Open{});
}

void Connection::on_open() {
  assert(state_ == State::opening);
  state_ = State::open;
  opened_at_ = context_.now;
}

void Connection::on_working() {
  has_worked_ = true;
  failures_ = 0;
  outage_.reset();
}

void Connection::fail(const transport::Failure& failure, bool serious) {
  close(true);
  // Printers drop idle connections, and some turn a new one away while the last is closing.
  if (++failures_ > 1 || serious) outage_ = failure;
  next_open_ =
      context_.now + std::min(context_.policy.poll_interval, kFirstBackoff * (1 << std::min(failures_ - 1, 8)));
}

void Connection::release(Millis until_next_poll) {
  assert(is_open() && drained_ && !is_kept());
  close(false);
  next_open_ = context_.now + until_next_poll;
}

void Connection::close(bool abort) {
  if (state_ != State::closed) context_.act(action::Close{abort});
  state_ = State::closed;
  drained_ = true;
}

void Connection::drain() {
  assert(is_open());
  if (std::exchange(drained_, false)) progress_at_ = context_.now;
  context_.act(action::Drain{});
}

bool Connection::turn_is_over() const { return !is_kept() && context_.now - opened_at_ >= kLongestTurn; }
bool Connection::has_lasted() const { return is_open() && context_.due(opened_at_ + kLinger); }
bool Connection::has_lingered() const { return context_.due(used_at_ + kLinger); }

}  // namespace receiptd::printer
