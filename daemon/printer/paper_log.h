#pragma once
#include "daemon/printer/demand.h"
#include "daemon/printer/health.h"
#include "drivers/dialect/render.h"
#include "queue/store.h"

namespace receiptd::printer {

struct PaperUse {
  int64_t micrometres = 0;
  int64_t cuts = 0;
};

/// What a job takes. Raw bytes are run through the emulator for this, so for those it may be slow, and throws Problem.
PaperUse paper_use(const dialect::Rendered& job, const Profile& profile);

/// Counts one printer's paper, and follows its rolls. Times are in Unix milliseconds.
class PaperLog {
 public:
  /// `text` is from `to_text`, or empty. A `roll_length_mm` of 0 means that it is not known.
  explicit PaperLog(int64_t roll_length_mm = 0, const std::string& text = {});

  void add(const PaperUse& use, int64_t now);
  /// A person says that a full roll is in.
  void start_roll();
  /// Gives true if this has changed anything.
  bool observe(const Health& health, int64_t now);

  queue::Usage usage(int64_t now) const;
  std::string to_text() const;

 private:
  /// The queue keeps these numbers, so they never change.
  enum class Stage { running = 0, low = 1, opened_while_low = 2, out = 3 };
  static constexpr int64_t kUnknown = -1;

  Stage next_stage(const Health& health) const;
  void learn();
  int64_t used_of_roll_mm() const { return (total_.micrometres - roll_began_at_) / 1000; }
  int64_t expected_length_mm() const;

  int64_t roll_length_mm_;
  PaperUse total_;
  /// The total at which the present roll went in.
  int64_t roll_began_at_ = kUnknown;
  Stage stage_ = Stage::running;
  int64_t ran_out_at_ = 0;
  /// What the latest rolls gave before the paper ran out.
  std::deque<int64_t> past_rolls_mm_;
  Demand demand_;
};

}  // namespace receiptd::printer
