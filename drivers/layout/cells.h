#pragma once
#include "drivers/layout/wrap.h"

namespace receiptd::layout {

/// The text of a table, shaped and ready to be measured.
class Cells {
 public:
  struct Entry {
    const receipt::TableCell* source;
    size_t column;
    size_t first_paragraph;
    size_t paragraph_count;
  };

  Cells(const receipt::Table& table, Sheet& sheet);

  void use_small_font();
  /// Adds this table's needs to those of the tables that it lines up with.
  void measure(TableNeeds& needs) const;
  /// Raises `needs` to what one cell asks for.
  void measure(const Entry& cell, ColumnNeeds& needs) const;

  std::span<const Entry> row(size_t index) const;
  std::span<Paragraph> text(const Entry& cell);
  std::span<const Paragraph> text(const Entry& cell) const;
  /// A cell's alignment as if the table ran from the left.
  Align align(const Entry& cell, const Paragraph& paragraph) const;

  /// The width of its longest paragraph.
  int length(const Entry& cell) const;
  bool keeps_to(const Entry& cell, Align side) const;

  const Style& style() const { return style_; }
  bool right_to_left() const { return right_to_left_; }
  bool is_native() const;
  /// The least paper that the text can take, in dots.
  int least_height() const { return least_height_; }
  /// The dots of one unenlarged character, in which widths are counted.
  int unit() const { return profile_.font(style_.font == receipt::Font::b).width; }
  /// The width that a border takes on each side, the width between those, and the width between two columns.
  int edge() const { return table_.border == receipt::Table::Border::none ? 0 : 1; }
  int line() const;
  int gap() const { return table_.border == receipt::Table::Border::grid ? 1 : style_.width; }
  /// The fixed width of some columns together, or 0 if one has none.
  int asked(size_t first, size_t count) const;

 private:
  int units(int dots) const { return (dots + unit() - 1) / unit(); }
  void measure_words(const Paragraph& paragraph, Align align, ColumnNeeds& needs) const;
  void measure_row(std::span<const Entry> row, TableNeeds& needs) const;

  const receipt::Table& table_;
  const Profile& profile_;
  Style style_;
  bool right_to_left_;
  int least_height_ = 0;
  std::vector<Paragraph> paragraphs_;
  std::vector<Entry> entries_;
  /// Where each row begins in `entries_`, and then their number.
  std::vector<size_t> row_starts_{0};
};

/// The one rule for fitting: the table's own font, else font b, else tiers. All the tables get the same places.
TableFit fit_tables(std::span<const Cells> tables, const Profile& profile);

}  // namespace receiptd::layout
