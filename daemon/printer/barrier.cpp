#include "daemon/printer/barrier.h"

#include <algorithm>

namespace receiptd::printer {
namespace {

/// They differ, so that an earlier program's flush cannot pass for the echo.
constexpr int kFlushMarkers = 4;
constexpr int kEchoMarkers = 3;
/// Old markers cannot make up this many slow but exact echoes in a row, or this many prompt but wrong ones.
constexpr int kEchoesInARow = 3;
/// Each slow, short burst adds markers to a printer that may only be busy.
constexpr int kMostShortBursts = 4;
constexpr int kMostEchoes = 16;

}  // namespace

int Barrier::begin(int markers) {
  wanted_ = markers;
  replies_ = 0;
  prompt_ = true;
  prompt_until_ = kNever;
  return wanted_;
}

int Barrier::flush(Counting counting) {
  *this = {};
  counting_ = counting;
  return begin(counting == Counting::exact ? kFlushMarkers : 1);
}

int Barrier::echo() {
  exact_in_a_row_ = exact() ? exact_in_a_row_ + 1 : 0;
  miscounted_in_a_row_ = miscounted() ? miscounted_in_a_row_ + 1 : 0;
  short_bursts_ += replies_ < wanted_;
  ++echoes_;
  return begin(counting_ == Counting::impossible ? 1 : kEchoMarkers);
}

void Barrier::on_arrived(Instant now) { prompt_until_ = std::min(prompt_until_, now + kQuietTime); }

void Barrier::on_reply(Instant now) {
  ++replies_;
  prompt_ = prompt_ && now <= prompt_until_;
  quiet_at_ = now + kQuietTime;
  // Old replies that trickle in can pass for a slow echo. Waiting as long again shows whether more follow.
  if (!prompt_ && exact_in_a_row_ > 0) quiet_at_ += now - prompt_until_;
}

Instant Barrier::over_at() const {
  if (replies_ == 0) return kNever;
  if (counting_ != Counting::exact) return quiet_at_;
  if (replies_ >= wanted_) return quiet_at_ + 2 * miscounted_in_a_row_ * kQuietTime;
  // The rest may have been merged. The wait grows, so that no steady trickle of old replies can keep time with it.
  return prompt_ || short_bursts_ < kMostShortBursts ? quiet_at_ + 2 * short_bursts_ * kQuietTime : kNever;
}

Barrier::Verdict Barrier::verdict(bool missing) const {
  const bool steady = exact_in_a_row_ + 1 >= kEchoesInARow;
  if (exact() && (missing ? prompt_ && steady : prompt_ || steady)) return Verdict::empty;
  if (miscounted() && (counting_ == Counting::unreliable || miscounted_in_a_row_ + 1 >= kEchoesInARow))
    return Verdict::empty_but_miscounts;
  return echoes_ < kMostEchoes ? Verdict::echo_again : Verdict::hopeless;
}

}  // namespace receiptd::printer
