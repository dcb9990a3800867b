#pragma once
#include <functional>
#include <map>
#include <random>
#include <string>

#include "support/time.h"

namespace receiptd::sim {

using namespace std::chrono_literals;

/// Simulated time and chance. The same seed gives the same run with any standard library.
class World {
 public:
  explicit World(uint64_t seed) : random_(seed) {}

  Instant now() const { return now_; }
  void at(Instant when, std::function<void()> event) { events_.emplace(std::max(when, now_), std::move(event)); }
  void after(Millis delay, std::function<void()> event) { at(now_ + delay, std::move(event)); }

  void run(Millis span);
  /// False if `limit` passes first.
  bool run_until(const std::function<bool()>& condition, Millis limit = 10min);

  /// Both ends included.
  int number(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }
  Millis time(Millis least, Millis most) { return least + Millis(random_() % ((most - least).count() + 1)); }
  bool chance(int percent) { return number(1, 100) <= percent; }
  template <class List>
  auto& pick(List& list) {
    return list[random_() % list.size()];
  }

  bool tracing = false;
  void trace(const std::string& who, const std::string& what) const;

 private:
  Instant now_ = 1min;
  /// Events of one instant keep their order.
  std::multimap<Instant, std::function<void()>> events_;
  std::mt19937_64 random_;
};

}  // namespace receiptd::sim
