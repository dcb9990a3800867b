#include "drivers/layout/columns.h"

#include <algorithm>
#include <numeric>

namespace receiptd::layout {
namespace {

class Fitter {
 public:
  Fitter(const std::vector<ColumnNeeds>& columns, int line_width)
      : columns_(columns), line_width_(line_width), widths_(columns.size()), gaps_(columns.size()) {}

  ColumnFit fit() {
    constexpr int kReadable = 8;
    for (size_t i = 0; i < columns_.size(); ++i) {
      const auto& column = columns_[i];
      const int start = column.asked > 0 ? column.asked : std::min(column.longest_word, kReadable);
      widths_[i] = std::max(start, column.least);
      // A flexible column pays for the space that keeps it from its neighbours.
      gaps_[i] = i + 1 < columns_.size() && (column.asked == 0 || columns_[i + 1].asked == 0);
    }
    const bool shrunk = shrink_for_fixed_widths();
    if (spare() < 0) return {};
    for (size_t i = 0; i < columns_.size(); ++i) widen_for_amount(i);
    for (size_t i = 0; i + 1 < columns_.size(); ++i) gaps_[i] = gaps_[i] || (columns_[i].touches_next && spare() > 0);
    share([](const ColumnNeeds& column) { return column.longest_word; });
    share([](const ColumnNeeds& column) { return column.longest_cell; });
    share([&](const ColumnNeeds&) { return line_width_; });

    ColumnFit result{{}, shrunk};
    int x = 0;
    for (size_t i = 0; i < columns_.size(); ++i) {
      result.places.push_back({x, widths_[i]});
      x += widths_[i] + gaps_[i];
    }
    return result;
  }

 private:
  int spare() const {
    return line_width_ - std::accumulate(widths_.begin(), widths_.end(), 0) -
           std::accumulate(gaps_.begin(), gaps_.end(), 0);
  }

  /// Takes from the widest column that is above its floor, until the row fits with `wanted` to spare.
  template <class Floor>
  void shrink(Floor floor, int wanted = 0) {
    while (spare() < wanted) {
      int* widest = nullptr;
      for (size_t i = 0; i < columns_.size(); ++i) {
        const bool can_give = widths_[i] > std::max(floor(columns_[i]), columns_[i].least);
        if (can_give && (!widest || widths_[i] > *widest)) widest = &widths_[i];
      }
      if (!widest) return;
      --*widest;
    }
  }

  /// Each step costs more in looks than the one before. True if a fixed width had to give.
  bool shrink_for_fixed_widths() {
    int asked = 0;
    for (const auto& column : columns_) asked += column.asked > 0 ? column.asked : column.least + 1;
    if (asked <= line_width_) shrink([](const ColumnNeeds& column) { return column.asked; });
    if (spare() >= 0) return false;
    // The caller's widths are lost anyway, and cells that fill narrower ones must not run together.
    std::fill(gaps_.begin(), gaps_.end() - 1, 1);
    shrink([](const ColumnNeeds& column) { return column.longest_cell; });
    shrink([](const ColumnNeeds& column) { return std::max(column.longest_word, column.longest_amount); });
    shrink([](const ColumnNeeds& column) { return column.longest_amount; });
    shrink([](const ColumnNeeds&) { return 0; });
    if (spare() < 0) std::fill(gaps_.begin(), gaps_.end(), 0);
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (widths_[i] < columns_[i].asked) return true;
    }
    return false;
  }

  void widen_for_amount(size_t index) {
    const int wanted = columns_[index].longest_amount - widths_[index];
    if (wanted <= 0) return;
    const std::vector<int> before = widths_;
    shrink([](const ColumnNeeds& column) { return column.asked > 0 ? column.asked : column.longest_amount; }, wanted);
    if (spare() >= wanted)
      widths_[index] += wanted;
    else
      widths_ = before;
  }

  /// Gives to the narrowest flexible column that is below its ceiling, while there is room.
  template <class Ceiling>
  void share(Ceiling ceiling) {
    for (int left = spare(); left > 0; --left) {
      int* narrowest = nullptr;
      for (size_t i = 0; i < columns_.size(); ++i) {
        const bool can_take = columns_[i].asked == 0 && widths_[i] < ceiling(columns_[i]);
        if (can_take && (!narrowest || widths_[i] < *narrowest)) narrowest = &widths_[i];
      }
      if (!narrowest) return;
      ++*narrowest;
    }
  }

  const std::vector<ColumnNeeds>& columns_;
  int line_width_;
  std::vector<int> widths_;
  /// The blank after each column.
  std::vector<int> gaps_;
};

}  // namespace

ColumnFit fit_columns(const std::vector<ColumnNeeds>& columns, int line_width) {
  return Fitter(columns, line_width).fit();
}

}  // namespace receiptd::layout
