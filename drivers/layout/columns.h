#pragma once
#include <cstddef>
#include <optional>
#include <vector>

/// The arithmetic of fitting a table. All widths count unenlarged characters.
namespace receiptd::layout {

/// What the cells of one column ask for.
struct ColumnNeeds {
  /// 0 shares what is left.
  int asked = 0;
  int longest_cell = 0;
  /// With its indent.
  int longest_word = 0;
  /// The longest amount or letter, which not even a fixed width may split.
  int unbreakable = 0;
  /// Some cell would run into the next column.
  bool touches_next = false;
};

struct SpanNeeds {
  size_t first = 0;
  size_t count = 0;
  ColumnNeeds needs;
};

struct TableNeeds {
  std::vector<ColumnNeeds> columns;
  std::vector<SpanNeeds> spans;
  int line = 0;
  int gap = 1;
};

struct ColumnPlace {
  int x = 0;
  int width = 0;
  /// Where the columns do not fit side by side, a row is set in several tiers, one below another.
  int tier = 0;
};

struct TableFit {
  std::vector<ColumnPlace> places;
  bool small_font = false;
};

/// Places all columns on one line with their words whole, narrowing fixed widths only if it must.
std::optional<std::vector<ColumnPlace>> fit_columns(const TableNeeds& needs);

/// Places the columns in order on as many tiers as they need.
std::vector<ColumnPlace> stack_columns(const TableNeeds& needs);

}  // namespace receiptd::layout
