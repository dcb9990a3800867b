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
  void order_two_lines(const Station& station);
  std::string write_job(const Order& order, int number, const Station* target, bool may_expire);
  std::string raw_block(const Order& order, int number, const Profile& profile);
  void put_logo();
  void send(int number);
  void operate();
  void mend(Station& station);
  void meddle();

  // faults.cpp
  void break_something(Station& station);
  void aim_at_jobs();
  std::vector<std::string> pick_habits(const Station& station);
  void change_habit(Station& station);
  void leave_half_an_image(Station& station);
  void break_printer(Station& station);
  void hold_fault(Station& station, const std::string& fault, Millis span);
  void follow_errors(Station& station);
  void crash();

  void drain();

  Shop shop_;
  World& world_ = shop_.world;
  Tally& tally_;
  Witness witness_;
  bool started_ = false;
  bool calm_ = false;
  bool has_logo_ = false;
  int orders_left_ = 0;
  /// Bodies that have had no answer yet; callers send them again with the same key.
  std::map<int, std::string> unanswered_;
  std::map<std::pair<const Station*, std::string>, int> faults_on_;
  /// Faults that a printer has for good.
  std::map<const Station*, std::set<std::string>> habits_;
  queue::JobId last_accepted_ = 0;
};

}  // namespace receiptd::sim
