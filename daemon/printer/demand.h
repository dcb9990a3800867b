#pragma once
#include <cstdint>
#include <deque>
#include <iosfwd>
#include <optional>
#include <string>

namespace receiptd::printer {

/// How much paper a printer used in each three hours of the last four weeks. Times are in Unix milliseconds.
class Demand {
 public:
  void add(int64_t mm, int64_t now);
  /// When this much more will have been used, if coming weeks are like the last. Trade follows the week, so it gives
  /// nothing until it has seen a whole one, and nothing beyond a year.
  std::optional<int64_t> time_to_use(int64_t mm, int64_t now) const;

  void write(std::string& text) const;
  void read(std::istream& text);

 private:
  /// The number of the first period since 1970.
  int64_t first_ = 0;
  std::deque<int64_t> used_mm_;
};

}  // namespace receiptd::printer
