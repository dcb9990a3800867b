#include "daemon/printer/demand.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>
#include <istream>
#include <numeric>

namespace receiptd::printer {
namespace {

constexpr int64_t kPeriodMs = int64_t{3} * 3'600'000;
constexpr int64_t kWeek = int64_t{7} * 8;
constexpr int64_t kWeeksKept = 4;
/// A clock that shows a time before 2020 has not been set.
constexpr int64_t kEarliestMs = 1'577'836'800'000;

}  // namespace

void Demand::add(int64_t mm, int64_t now) {
  if (now < kEarliestMs) return;
  const int64_t period = now / kPeriodMs;
  const int64_t last = first_ + std::ssize(used_mm_) - 1;
  // After a long rest or a leap of the clock, the past says nothing.
  if (used_mm_.empty() || period > last + kWeeksKept * kWeek || period < std::max(first_, last - kWeek)) {
    used_mm_.clear();
    first_ = period;
  }
  used_mm_.resize(std::max<size_t>(used_mm_.size(), period - first_ + 1));
  used_mm_[period - first_] += mm;
  for (; std::ssize(used_mm_) > kWeeksKept * kWeek + 1; ++first_) used_mm_.pop_front();
}

std::optional<int64_t> Demand::time_to_use(int64_t mm, int64_t now) const {
  const int64_t present = now / kPeriodMs;
  if (used_mm_.empty() || present - first_ < kWeek) return std::nullopt;
  // Each period of the coming week is the mean of the same period in past weeks, where later weeks weigh more.
  std::array<double, kWeek> coming{};
  for (int64_t ahead = 0; ahead < kWeek; ++ahead) {
    int64_t sum = 0;
    int64_t weights = 0;
    for (int64_t past = present + ahead - kWeek, weight = kWeeksKept; past >= first_ && weight > 0; past -= kWeek) {
      sum += past - first_ < std::ssize(used_mm_) ? weight * used_mm_[past - first_] : 0;
      weights += weight--;
    }
    coming.at(ahead) = static_cast<double>(sum) / static_cast<double>(weights);
  }
  const double weekly = std::accumulate(coming.begin(), coming.end(), 0.0);
  if (static_cast<double>(mm) >= 52 * weekly) return std::nullopt;

  // The count starts with the present period, so what has passed of that is added.
  double left = static_cast<double>(mm) + coming[0] * static_cast<double>(now % kPeriodMs) / kPeriodMs;
  int64_t ahead = kWeek * static_cast<int64_t>(left / weekly);
  for (left = std::fmod(left, weekly); left >= coming.at(ahead % kWeek); ++ahead) left -= coming.at(ahead % kWeek);
  return (present + ahead) * kPeriodMs + static_cast<int64_t>(left / coming.at(ahead % kWeek) * kPeriodMs);
}

void Demand::write(std::string& text) const { text += fmt::format("{} {}", first_, fmt::join(used_mm_, " ")); }

void Demand::read(std::istream& text) {
  text >> first_;
  for (int64_t mm = 0; text >> mm;) used_mm_.push_back(mm);
}

}  // namespace receiptd::printer
