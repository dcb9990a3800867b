#include <fmt/core.h>

#include <algorithm>

#include "drivers/layout/blocks.h"
#include "drivers/layout/columns.h"
#include "drivers/layout/lines.h"

namespace receiptd::layout {
namespace {

using CellText = std::vector<Paragraph>;

const receipt::Text& cell_at(const std::vector<receipt::Text>& row, size_t column) {
  static const receipt::Text blank;
  return column < row.size() ? row[column] : blank;
}

/// Digits with at most a short sign or unit: "12,50 €", "EUR12.50".
bool is_amount(const Paragraph& paragraph) {
  size_t digits = 0;
  size_t letters = 0;
  for (const auto& glyph : paragraph.glyphs) {
    digits += glyph.character >= '0' && glyph.character <= '9';
    letters += glyph.character > '@';
  }
  return digits > 0 && letters <= 3 && paragraph.glyphs.size() <= 20;
}

/// Notes what the cell needs, and returns its width in characters of `unit` dots.
int measure(const CellText& cell, int unit, ColumnNeeds& needs) {
  const auto characters = [&](int dots) { return (dots + unit - 1) / unit; };
  int longest = 0;
  for (const auto& paragraph : cell) {
    int word = 0;
    int longest_word = 0;
    int widest_letter = 0;
    for (const auto& glyph : paragraph.glyphs) {
      word += glyph.soft_space ? 0 : glyph.width;
      longest_word = std::max(longest_word, word);
      if (glyph.may_break_after) word = 0;
      if (glyph.width > widest_letter) widest_letter = std::max(widest_letter, glyph.width / glyph.style.width);
    }
    const int width = characters(width_of(paragraph.glyphs));
    longest = std::max(longest, width);
    needs.longest_word = std::max(needs.longest_word, characters(longest_word));
    needs.least = std::max(needs.least, characters(widest_letter));
    if (is_amount(paragraph)) needs.longest_amount = std::max(needs.longest_amount, width);
  }
  needs.longest_cell = std::max(needs.longest_cell, longest);
  return longest;
}

}  // namespace

void add_block(const receipt::Table& table, Sheet& sheet) {
  const size_t count = table.columns.size();
  if (count == 0) return;
  sheet.require_room(static_cast<int64_t>(table.rows.size()) * sheet.profile.line_pitch);
  const int unit = cell_width(resolve_style(table.style, sheet), sheet.profile);
  std::vector<ColumnNeeds> needs(count);
  for (size_t i = 0; i < count; ++i) needs[i].asked = table.columns[i].width;

  std::vector<CellText> cells;
  cells.reserve(table.rows.size() * count);
  size_t letters = 0;
  for (const auto& row : table.rows) {
    bool left_reaches_edge = false;
    for (size_t i = 0; i < count; ++i) {
      const receipt::Text& cell = cell_at(row, i);
      cells.push_back(to_paragraphs(cell, sheet));
      for (const auto& paragraph : cells.back()) letters += paragraph.glyphs.size() + 1;
      sheet.require_room(static_cast<int64_t>(letters / 8));
      const int width = measure(cells.back(), unit, needs[i]);
      const bool full = width >= needs[i].asked;
      const bool starts_at_edge = width > 0 && (full || cell.align <= Align::left);
      if (left_reaches_edge && starts_at_edge) needs[i - 1].touches_next = true;
      left_reaches_edge = width > 0 && (full || cell.align == Align::right);
    }
  }

  const int line_width = sheet.profile.dots / unit;
  const ColumnFit fit = fit_columns(needs, line_width);
  if (fit.places.empty())
    sheet.refuse(
        "too_narrow",
        fmt::format("{} columns do not fit a line of {} characters; use fewer or smaller text", count, line_width),
        "/columns");
  if (fit.shrunk)
    sheet.warn("columns_shrunk", fmt::format("column widths were shrunk to fit a line of {} characters", line_width));

  std::vector<Box> boxes(count);
  for (size_t row = 0; row < table.rows.size(); ++row) {
    for (size_t i = 0; i < count; ++i)
      boxes[i] = {cells[row * count + i], fit.places[i].x * unit, fit.places[i].width * unit,
                  cell_at(table.rows[row], i).align};
    add_boxes(boxes, sheet);
  }
}

}  // namespace receiptd::layout
