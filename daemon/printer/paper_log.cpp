#include "daemon/printer/paper_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "drivers/emulator/printer.h"

namespace receiptd::printer {

PaperUse paper_use(const dialect::Rendered& job, const Profile& profile) {
  const double rows = job.rows ? static_cast<double>(*job.rows)
                               : emulator::decode(job.reset + job.body, profile, emulator::Paper::Keep::nothing).length;
  return {std::llround(std::max(rows, 0.0) * 25'400 / profile.dpi_y), std::ssize(job.cuts)};
}

PaperLog::PaperLog(int64_t roll_length_mm, const std::string& text) : roll_length_mm_(roll_length_mm) {
  if (text.empty()) return;
  std::istringstream in(text);
  int stage = 0;
  int64_t earlier_length_mm = 0;
  size_t rolls = 0;
  in >> total_.micrometres >> total_.cuts >> roll_began_at_ >> stage >> ran_out_at_ >> earlier_length_mm >> rolls;
  stage_ = static_cast<Stage>(stage);
  for (int64_t mm = 0; past_rolls_mm_.size() < rolls && in >> mm;) past_rolls_mm_.push_back(mm);
  // The shop has changed to another kind of roll.
  if (earlier_length_mm != roll_length_mm) past_rolls_mm_.clear();
  demand_.read(in);
}

std::string PaperLog::to_text() const {
  std::string text = fmt::format("{} {} {} {} {} {} {} ", total_.micrometres, total_.cuts, roll_began_at_,
                                 static_cast<int>(stage_), ran_out_at_, roll_length_mm_, past_rolls_mm_.size());
  for (const int64_t mm : past_rolls_mm_) text += std::to_string(mm) + " ";
  demand_.write(text);
  return text;
}

void PaperLog::add(const PaperUse& use, int64_t now) {
  const int64_t before_mm = total_.micrometres / 1000;
  total_.micrometres += use.micrometres;
  total_.cuts += use.cuts;
  demand_.add(total_.micrometres / 1000 - before_mm, now);
}

void PaperLog::start_roll() {
  roll_began_at_ = total_.micrometres;
  if (stage_ != Stage::out) stage_ = Stage::running;
}

/// Many printers report no paper whenever the cover is open, so only a roll that ends under a closed cover is out. The
/// near-end sensor flickers, so it shows a new roll only if the cover was opened in between.
PaperLog::Stage PaperLog::next_stage(const Health& health) const {
  if (health.takes_jobs()) return health.has("paper_low") ? Stage::low : Stage::running;
  if (health.has("cover_open")) return stage_ == Stage::low ? Stage::opened_while_low : stage_;
  return health.has("paper_out") && stage_ != Stage::opened_while_low ? Stage::out : stage_;
}

bool PaperLog::observe(const Health& health, int64_t now) {
  const Stage before = std::exchange(stage_, next_stage(health));
  if (stage_ == before) return false;
  if (stage_ == Stage::out) {
    ran_out_at_ = now;
    learn();
  }
  if (stage_ == Stage::running && before != Stage::low) start_roll();
  // Someone has put in the rest of another roll.
  if (stage_ == Stage::low && before == Stage::out) roll_began_at_ = kUnknown;
  return true;
}

/// A length far from the given one is a jam, a part of a roll, or a change that went unseen.
void PaperLog::learn() {
  constexpr size_t kRollsKept = 5;
  const int64_t mm = used_of_roll_mm();
  if (roll_began_at_ == kUnknown || 2 * mm <= roll_length_mm_ || 2 * mm > 3 * roll_length_mm_) return;
  past_rolls_mm_.push_back(mm);
  if (past_rolls_mm_.size() > kRollsKept) past_rolls_mm_.pop_front();
}

int64_t PaperLog::expected_length_mm() const {
  if (past_rolls_mm_.empty()) return roll_length_mm_;
  std::deque<int64_t> sorted = past_rolls_mm_;
  std::ranges::sort(sorted);
  return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
}

queue::Usage PaperLog::usage(int64_t now) const {
  queue::Usage usage{total_.micrometres / 1000, total_.cuts};
  if (roll_length_mm_ == 0) return usage;
  if (stage_ == Stage::out) return {usage.paper_mm, usage.cuts, 0, ran_out_at_};
  const int64_t expected = expected_length_mm();
  // A roll that lasts so much longer than expected has been changed unseen.
  if (roll_began_at_ == kUnknown || 4 * used_of_roll_mm() > 5 * expected) return usage;
  usage.roll_left_mm = std::max<int64_t>(0, expected - used_of_roll_mm());
  usage.runs_out_at = demand_.time_to_use(*usage.roll_left_mm, now);
  return usage;
}

}  // namespace receiptd::printer
