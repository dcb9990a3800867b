#include "drivers/layout/columns.h"

#include <algorithm>

namespace receiptd::layout {
namespace {

/// The least width that splits nothing but what a fixed width would split too.
int least_width(const ColumnNeeds& column) {
  const int word = column.asked > 0 ? std::min(column.asked, column.longest_word) : column.longest_word;
  return std::max({word, column.unbreakable, 1});
}

/// Some neighbouring columns on one line. They start at their least widths, and grow into the spare room.
class Tier {
 public:
  Tier(const TableNeeds& table, size_t first, size_t end, bool keep_fixed_widths)
      : columns_(table.columns.begin() + static_cast<ptrdiff_t>(first),
                 table.columns.begin() + static_cast<ptrdiff_t>(end)),
        line_(table.line) {
    for (size_t i = 0; i < columns_.size(); ++i) {
      const ColumnNeeds& column = columns_[i];
      widths_.push_back(std::min(line_, std::max(least_width(column), keep_fixed_widths ? column.asked : 0)));
      // Two fixed widths that keep their cells apart need nothing between them.
      const bool apart = i + 1 == columns_.size() ||
                         (keep_fixed_widths && column.asked > 0 && columns_[i + 1].asked > 0 && !column.touches_next);
      gaps_.push_back(apart ? 0 : table.gap);
    }
    for (const auto& span : table.spans) {
      if (span.first >= first && span.first + span.count <= end)
        widen(span.first - first, span.count, std::min(line_, least_width(span.needs)));
    }
  }

  int spare() const { return line_ - extent(0, columns_.size()); }

  void grow_to_contents() {
    grow([](const ColumnNeeds& column) {
      return column.asked > 0 ? std::min(column.asked, column.longest_cell) : column.longest_cell;
    });
  }

  void grow_to_line() {
    grow_to_contents();
    grow([](const ColumnNeeds& column) { return column.asked; });
    grow([&](const ColumnNeeds& column) { return column.asked > 0 ? 0 : line_; });
  }

  std::vector<ColumnPlace> places(int x = 0, int tier = 0) const {
    std::vector<ColumnPlace> places;
    for (size_t i = 0; i < columns_.size(); x += widths_[i] + gaps_[i], ++i) places.push_back({x, widths_[i], tier});
    return places;
  }

 private:
  int extent(size_t first, size_t count) const {
    int width = -gaps_[first + count - 1];
    for (size_t i = first; i < first + count; ++i) width += widths_[i] + gaps_[i];
    return width;
  }

  void widen(size_t first, size_t count, int wanted) {
    size_t flexible = first;
    while (flexible + 1 < first + count && columns_[flexible].asked > 0) ++flexible;
    widths_[flexible] += std::max(0, wanted - extent(first, count));
  }

  /// Gives to the narrowest column that is below its ceiling, while there is room.
  template <class Ceiling>
  void grow(Ceiling ceiling) {
    for (int left = spare(); left > 0; --left) {
      int* narrowest = nullptr;
      for (size_t i = 0; i < columns_.size(); ++i) {
        if (widths_[i] < ceiling(columns_[i]) && (!narrowest || widths_[i] < *narrowest)) narrowest = &widths_[i];
      }
      if (!narrowest) return;
      ++*narrowest;
    }
  }

  std::vector<ColumnNeeds> columns_;
  int line_;
  std::vector<int> widths_;
  /// The blank after each column.
  std::vector<int> gaps_;
};

/// The first column of each tier, and then the number of columns.
std::vector<size_t> tier_starts(const TableNeeds& table) {
  const auto& columns = table.columns;
  const auto fits = [&](size_t first, size_t end) { return Tier(table, first, end, false).spare() >= 0; };
  // The best place is between a description and the figures that follow it.
  const auto wordiest = std::max_element(columns.begin(), columns.end(), [](const auto& left, const auto& right) {
    return left.longest_cell - left.unbreakable < right.longest_cell - right.unbreakable;
  });
  const size_t split = std::min<size_t>(wordiest - columns.begin() + 1, columns.size() - 1);
  if (split > 0 && fits(0, split) && fits(split, columns.size())) return {0, split, columns.size()};

  std::vector<size_t> starts{columns.size()};
  while (starts.front() > 0) {
    size_t first = starts.front() - 1;
    while (first > 0 && fits(first - 1, starts.front())) --first;
    starts.insert(starts.begin(), first);
  }
  return starts;
}

}  // namespace

std::optional<std::vector<ColumnPlace>> fit_columns(const TableNeeds& needs) {
  for (const bool keep_fixed_widths : {true, false}) {
    Tier tier(needs, 0, needs.columns.size(), keep_fixed_widths);
    if (tier.spare() < 0) continue;
    tier.grow_to_line();
    return tier.places();
  }
  return {};
}

std::vector<ColumnPlace> stack_columns(const TableNeeds& needs) {
  const std::vector<size_t> starts = tier_starts(needs);
  std::vector<ColumnPlace> places;
  for (size_t i = 0; i + 1 < starts.size(); ++i) {
    Tier tier(needs, starts[i], starts[i + 1], false);
    tier.grow_to_contents();
    // The first tier has the whole line. The others keep to its end, and so read as the rest of their row.
    const auto own = tier.places(i == 0 ? 0 : tier.spare(), static_cast<int>(i));
    places.insert(places.end(), own.begin(), own.end());
    if (i == 0) places.back().width += tier.spare();
  }
  return places;
}

}  // namespace receiptd::layout
