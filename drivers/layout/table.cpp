#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "drivers/layout/blocks.h"
#include "drivers/layout/columns.h"
#include "drivers/layout/lines.h"
#include "support/budget.h"

namespace receiptd::layout {
namespace {

const receipt::Text& cell_at(const std::vector<receipt::Text>& row, size_t column) {
  static const receipt::Text blank;
  return column < row.size() ? row[column] : blank;
}

/// Digits with at most a short sign or unit: "12,50 €", "EUR12.50".
bool is_amount(const Paragraph& paragraph) {
  if (paragraph.glyphs.size() > 20) return false;
  size_t digits = 0;
  size_t letters = 0;
  for (const auto& glyph : paragraph.glyphs) {
    digits += glyph.character >= '0' && glyph.character <= '9';
    if (glyph.character > '@' && ++letters > 3) return false;
  }
  return digits > 0;
}

/// Notes what the cell needs, and returns its width in characters of `unit` dots.
int measure(std::span<const Paragraph> cell, int unit, ColumnNeeds& needs) {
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
  constexpr int64_t kDotsPerCell = 100;
  spend(kDotsPerCell * static_cast<int64_t>(table.rows.size() * count));
  const int unit = cell_width(resolve_style(table.style, sheet), sheet.profile);
  std::vector<ColumnNeeds> needs(count);
  for (size_t i = 0; i < count; ++i) needs[i].asked = table.columns[i].width;

  // All cells' paragraphs, row by row, and where each cell's begin.
  std::vector<Paragraph> paragraphs;
  paragraphs.reserve(table.rows.size() * count);
  std::vector<size_t> starts(table.rows.size() * count + 1);
  const auto text_of = [&](size_t cell) {
    return std::span(paragraphs).subspan(starts[cell], starts[cell + 1] - starts[cell]);
  };
  size_t index = 0;
  size_t letters = 0;
  for (const auto& row : table.rows) {
    bool left_reaches_edge = false;
    for (size_t i = 0; i < count; ++i, ++index) {
      const receipt::Text& cell = cell_at(row, i);
      append_paragraphs(cell, sheet, paragraphs);
      starts[index + 1] = paragraphs.size();
      for (const auto& paragraph : text_of(index)) letters += paragraph.glyphs.size() + 1;
      sheet.require_room(static_cast<int64_t>(letters / 8));
      const int width = measure(text_of(index), unit, needs[i]);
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

  sheet.plan.ops.reserve(std::bit_ceil(sheet.plan.ops.size() + table.rows.size()));
  std::vector<Box> boxes(count);
  for (size_t row = 0; row < table.rows.size(); ++row) {
    for (size_t i = 0; i < count; ++i)
      boxes[i] = {text_of(row * count + i), fit.places[i].x * unit, fit.places[i].width * unit,
                  cell_at(table.rows[row], i).align};
    add_boxes(boxes, sheet);
  }
}

}  // namespace receiptd::layout
