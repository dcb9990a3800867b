#include "drivers/layout/cells.h"

#include <algorithm>

#include "drivers/layout/numbers.h"
#include "drivers/layout/shaping.h"
#include "support/budget.h"

namespace receiptd::layout {
namespace {

/// The narrowest column, in characters, that is worth reading down.
constexpr int kReadable = 8;

/// Such a word cannot be read in parts, and its width is not one that a caller could count in characters.
bool is_shaped(std::span<const Glyph> word, const Paragraph& paragraph) {
  const auto in_shaped_script = [](const Glyph& glyph) { return glyph.character >= 0x590 && glyph.character < 0x1E00; };
  return !paragraph.native && std::any_of(word.begin(), word.end(), in_shaped_script);
}

void raise_to(int& value, int least) { value = std::max(value, least); }

/// Some text would run down a flexible column a word at a time.
bool is_cramped(const TableNeeds& needs, const std::vector<ColumnPlace>& places, int scale) {
  constexpr int kCramped = 10;
  for (size_t i = 0; i < places.size(); ++i) {
    const ColumnNeeds& column = needs.columns[i];
    if (column.asked == 0 && places[i].width < column.longest_cell && places[i].width <= kCramped * scale) return true;
  }
  return false;
}

}  // namespace

Cells::Cells(const receipt::Table& table, Sheet& sheet)
    : table_(table),
      profile_(sheet.profile),
      style_(resolve_style(table.style, sheet)),
      right_to_left_(sheet.direction(table.format) == receipt::Direction::rtl) {
  const auto rows = static_cast<int64_t>(table.rows.size());
  sheet.require_room(rows * profile_.font(true).height);
  constexpr int64_t kDotsPerCell = 100;
  spend(kDotsPerCell * rows * static_cast<int64_t>(table.columns.size()));
  paragraphs_.reserve(table.rows.size() * table.columns.size());
  entries_.reserve(paragraphs_.capacity());
  row_starts_.reserve(table.rows.size() + 1);
  size_t letters = 0;
  for (const auto& row : table.rows) {
    size_t column = 0;
    for (const auto& cell : row) {
      const size_t first = paragraphs_.size();
      shape_text(cell.text, sheet.direction(table.format), sheet, paragraphs_);
      entries_.push_back({&cell, column, first, paragraphs_.size() - first});
      column += cell.span;
      for (const auto& paragraph : text(entries_.back())) letters += paragraph.glyphs.size() + 1;
      least_height_ = static_cast<int>(letters / 8);
      sheet.require_room(least_height_);
    }
    row_starts_.push_back(entries_.size());
  }
}

void Cells::use_small_font() {
  style_.font = receipt::Font::b;
  for (auto& paragraph : paragraphs_) layout::use_small_font(paragraph.glyphs, profile_);
}

std::span<const Cells::Entry> Cells::row(size_t index) const {
  return std::span(entries_).subspan(row_starts_[index], row_starts_[index + 1] - row_starts_[index]);
}

std::span<Paragraph> Cells::text(const Entry& cell) {
  return std::span(paragraphs_).subspan(cell.first_paragraph, cell.paragraph_count);
}

std::span<const Paragraph> Cells::text(const Entry& cell) const {
  return std::span(paragraphs_).subspan(cell.first_paragraph, cell.paragraph_count);
}

Align Cells::align(const Entry& cell, const Paragraph& paragraph) const {
  const Align side = resolve_align(cell.source->text.align, paragraph);
  if (!right_to_left_ || side == Align::center) return side;
  return side == Align::left ? Align::right : Align::left;
}

int Cells::length(const Entry& cell) const {
  int dots = 0;
  for (const auto& paragraph : text(cell)) raise_to(dots, width_of(paragraph.glyphs));
  return units(dots);
}

bool Cells::keeps_to(const Entry& cell, Align side) const {
  const auto paragraphs = text(cell);
  return std::all_of(paragraphs.begin(), paragraphs.end(), [&](const auto& each) { return align(cell, each) == side; });
}

bool Cells::is_native() const {
  return std::all_of(paragraphs_.begin(), paragraphs_.end(), [](const Paragraph& each) { return each.native; });
}

int Cells::line() const {
  // A border may be drawn, and must not end beyond the bitmap.
  return std::max(1, (edge() > 0 ? widest_bitmap(profile_) : profile_.dots) / unit() - 2 * edge());
}

int Cells::asked(size_t first, size_t count) const {
  int width = 0;
  for (const auto& column : std::span(table_.columns).subspan(first, count)) {
    if (column.width == 0) return 0;
    width += column.width * style_.width;
  }
  return width;
}

void Cells::measure_words(const Paragraph& paragraph, Align align, ColumnNeeds& needs) const {
  std::span<const Glyph> rest = paragraph.glyphs;
  const size_t spaces = indent_length(paragraph, align);
  const int indent = std::min(units(width_of(rest.first(spaces))), kReadable * style_.width);
  const int line = this->line();
  int widest_letter = 0;
  for (const auto& glyph : rest) raise_to(widest_letter, glyph.width);
  raise_to(needs.unbreakable, units(widest_letter));
  for (rest = rest.subspan(spaces); !rest.empty();) {
    const auto word = rest.first(word_length(rest));
    rest = rest.subspan(word.size());
    const int width = units(width_of(word));
    if (width > needs.unbreakable && (is_amount(word) || (width <= line && is_shaped(word, paragraph))))
      needs.unbreakable = width;
    // A word that is wider than the paper is split wherever it stands.
    raise_to(needs.longest_word, indent + (width <= line ? width : kReadable));
  }
}

void Cells::measure(const Entry& cell, ColumnNeeds& needs) const {
  const receipt::Text& source = cell.source->text;
  raise_to(needs.longest_cell, length(cell));
  for (const auto& paragraph : text(cell)) {
    if (source.fit) {
      Paragraph smallest = paragraph;
      shrink_to_fit({&smallest, 1}, 0, profile_);
      measure_words(smallest, source.align, needs);
    } else {
      measure_words(paragraph, source.align, needs);
    }
  }
}

void Cells::measure_row(std::span<const Entry> row, TableNeeds& needs) const {
  bool left_reaches_edge = false;
  for (const auto& cell : row) {
    const size_t span = cell.source->span;
    const int fixed = asked(cell.column, span);
    if (span > 1) needs.spans.push_back({cell.column, span, {fixed}});
    measure(cell, span > 1 ? needs.spans.back().needs : needs.columns[cell.column]);
    bool starts_at_edge = false;
    bool reaches_edge = false;
    for (const auto& paragraph : text(cell)) {
      if (paragraph.glyphs.empty()) continue;
      const Align side = align(cell, paragraph);
      const bool full = units(width_of(paragraph.glyphs)) + (side == Align::center) >= fixed;
      starts_at_edge = starts_at_edge || full || side == Align::left;
      reaches_edge = reaches_edge || full || side == Align::right;
    }
    if (left_reaches_edge && starts_at_edge) needs.columns[cell.column - 1].touches_next = true;
    left_reaches_edge = reaches_edge;
  }
}

void Cells::measure(TableNeeds& needs) const {
  needs.line = line();
  needs.gap = gap();
  for (size_t i = needs.columns.size(); i < table_.columns.size(); ++i)
    needs.columns.push_back({.asked = asked(i, 1), .touches_next = table_.border == receipt::Table::Border::grid});
  for (size_t i = 0; i < table_.rows.size(); ++i) measure_row(row(i), needs);
}

TableFit fit_tables(std::span<const Cells> tables, const Profile& profile) {
  TableNeeds needs;
  for (const auto& cells : tables) cells.measure(needs);
  auto own = fit_columns(needs);
  if (has_small_font(profile) && (!own || is_cramped(needs, *own, tables.front().style().width))) {
    TableNeeds small;
    for (Cells cells : tables) {
      cells.use_small_font();
      cells.measure(small);
    }
    if (auto places = fit_columns(small)) return {std::move(*places), true};
  }
  return {own ? std::move(*own) : stack_columns(needs)};
}

}  // namespace receiptd::layout
