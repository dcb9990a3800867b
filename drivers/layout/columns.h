#pragma once
#include <vector>

namespace receiptd::layout {

/// What one table column asks for, in characters.
struct ColumnNeeds {
  /// 0 shares what is left.
  int asked = 0;
  int longest_cell = 0;
  int longest_word = 0;
  /// The longest amount, which must not wrap.
  int longest_amount = 0;
  /// The widest single letter.
  int least = 1;
  /// Some cell would run into its right-hand neighbour.
  bool touches_next = false;
};

struct ColumnPlace {
  int x = 0;
  int width = 0;
};

struct ColumnFit {
  /// Empty when even the narrowest columns do not fit.
  std::vector<ColumnPlace> places;
  bool shrunk = false;
};

ColumnFit fit_columns(const std::vector<ColumnNeeds>& columns, int line_width);

}  // namespace receiptd::layout
