#include "tests/sim/rig/world.h"

#include <fmt/core.h>

#include <stdexcept>

namespace receiptd::sim {

void World::run(Millis span) {
  run_until([] { return false; }, span);
}

bool World::run_until(const std::function<bool()>& condition, Millis limit) {
  constexpr int kMostEventsAtOnce = 100'000;
  const Instant end = now_ + limit;
  for (int at_once = 0; !condition(); ++at_once) {
    if (events_.empty() || events_.begin()->first > end) {
      now_ = end;
      return false;
    }
    const auto event = events_.extract(events_.begin());
    if (event.key() > now_) at_once = 0;
    if (at_once == kMostEventsAtOnce) throw std::runtime_error("something spins without letting time pass");
    now_ = event.key();
    event.mapped()();
  }
  return true;
}

void World::trace(const std::string& who, const std::string& what) const {
  if (tracing) fmt::print("{:9} {:6} {}\n", now_.count(), who, what);
}

}  // namespace receiptd::sim
