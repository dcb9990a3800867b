#pragma once
#include "tests/sim/witness.h"

namespace receiptd::sim {

/// One seed's story: three printers in a group, busy callers, an operator, and faults. Then the faults stop, and
/// everything must finish.
class Scenario {
 public:
  Scenario(uint64_t seed, bool tracing, Tally& tally);
  /// Throws Violation.
  void run(int jobs);

 private:
  static Shop& furnish(Shop& shop, uint64_t seed, Tally& tally);
  void repeat(Millis longest_gap, std::function<void()> action);

  void place_order();
  std::string write_job(const Order& order, int number, const std::string& target, bool may_expire);
  void send(int number);
  void operate();
  void mend(Station& station);
  void meddle();

  // faults.cpp
  void break_something(Station& station);
  void aim_at_jobs();
  void break_printer(Station& station);
  void hold_fault(Station& station, const std::string& fault, Millis span);
  void follow_errors(Station& station);
  void crash();

  void drain();

  Shop shop_;
  World& world_ = shop_.world;
  Tally& tally_;
  Witness witness_;
  bool calm_ = false;
  int orders_left_ = 0;
  /// Bodies that have had no answer yet; callers send them again with the same key.
  std::map<int, std::string> unanswered_;
  std::map<std::pair<const Station*, std::string>, int> faults_on_;
  queue::JobId last_accepted_ = 0;
};

}  // namespace receiptd::sim
