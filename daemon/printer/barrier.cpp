#include "daemon/printer/barrier.h"

#include <algorithm>

namespace receiptd::printer {
namespace {

/// They differ, so that an earlier program's flush cannot pass for the echo.
constexpr int kFlushMarkers = 4;
constexpr int kEchoMarkers = 3;
/// A printer that is always slow to reply passes on its count alone; old markers cannot keep that up so long.
constexpr int kSlowEchoes = 3;

}  // namespace

int Barrier::begin(int markers, bool countable) {
  wanted_ = countable ? markers : 1;
  replies_ = 0;
  prompt_ = true;
  prompt_until_ = kNever;
  return wanted_;
}

int Barrier::flush(bool countable) {
  is_echo_ = false;
  exact_echoes_ = 0;
  return begin(kFlushMarkers, countable);
}

int Barrier::echo(bool countable) {
  exact_echoes_ = exact() ? exact_echoes_ + 1 : 0;
  is_echo_ = true;
  return begin(kEchoMarkers, countable);
}

void Barrier::on_arrived(Instant now) { prompt_until_ = std::min(prompt_until_, now + kQuietTime); }

void Barrier::on_reply(Instant now) {
  ++replies_;
  prompt_ = prompt_ && now <= prompt_until_;
  quiet_at_ = now + kQuietTime;
  // Old replies that trickle in can make up a slow echo, but then another follows as soon.
  if (!prompt_ && exact_echoes_ > 0) quiet_at_ += now - prompt_until_;
}

bool Barrier::passed() const { return exact() && (prompt_ || exact_echoes_ + 1 >= kSlowEchoes); }

}  // namespace receiptd::printer
