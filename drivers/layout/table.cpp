#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "drivers/layout/blocks.h"
#include "drivers/layout/border.h"
#include "drivers/layout/cells.h"
#include "drivers/layout/shaping.h"

namespace receiptd::layout {
namespace {

using receipt::Table;
using Border = Table::Border;

/// Sets a fitted table's rows on the sheet.
class RowSetter {
 public:
  RowSetter(const Table& table, Cells& cells, const TableFit& fit, Sheet& sheet)
      : table_(table), cells_(cells), places_(fit.places), sheet_(sheet), format_{sheet.line_pitch(table.format)} {
    const Style& style = cells.style();
    if (!table.leader.empty()) {
      const Style plain{
          .bold = style.bold, .red = style.red, .font = style.font, .width = style.width, .height = style.height};
      shape_text({{{table.leader, plain}}}, receipt::Direction::ltr, sheet, leader_);
      const auto& glyphs = leader_.front().glyphs;
      if (!glyphs.empty() && glyphs.front().width > 0) format_.leader = &leader_.front();
    }
    if (table.border == Border::none) return;
    format_.drawn = !cells.is_native() || (format_.leader && !format_.leader->native);
    prepare_border(style.font, format_, sheet);
  }

  void add_rows() {
    for (size_t row = 0; row < table_.rows.size(); ++row) {
      crossbar_due_ = row == 0 || table_.border == Border::grid;
      if (is_stacked())
        add_in_tiers(cells_.row(row));
      else
        add_side_by_side(cells_.row(row));
    }
    if (!uprights_.empty()) add_crossbar(uprights_, {}, format_, sheet_);
  }

 private:
  /// A cell's place on its line. A column that the row leaves out has no cell.
  struct Slot {
    const Cells::Entry* cell;
    int x;
    int width;
  };

  bool is_stacked() const { return places_.back().tier > 0; }
  /// Cells on several lines have no common edges to draw.
  bool has_inner_uprights() const { return table_.border == Border::grid && !is_stacked(); }

  Slot slot_of(const Cells::Entry& cell) const {
    const ColumnPlace& first = places_[cell.column];
    const ColumnPlace& last = places_[cell.column + cell.source->span - 1];
    if (first.tier != last.tier) return {&cell, 0, cells_.line()};
    return {&cell, first.x, last.x + last.width - first.x};
  }

  void add_side_by_side(std::span<const Cells::Entry> row) {
    for (const auto& cell : row) {
      Slot slot = slot_of(cell);
      if (!slots_.empty() && wants_room(slots_.back()) && !has_inner_uprights() && is_flexible(slot))
        slots_.back().width += give_up_blank(slot);
      slots_.push_back(slot);
    }
    const size_t covered = row.empty() ? 0 : row.back().column + row.back().source->span;
    for (const auto& place : std::span(places_).subspan(covered)) slots_.push_back({nullptr, place.x, place.width});
    add_slots();
  }

  bool is_flexible(const Slot& slot) const { return cells_.asked(slot.cell->column, slot.cell->source->span) == 0; }

  bool wants_room(const Slot& slot) const {
    return is_flexible(slot) && cells_.length(*slot.cell) > slot.width && cells_.keeps_to(*slot.cell, Align::left);
  }

  /// Takes the blank from the start of a slot, if its text stays where it is. Returns the width that is free.
  int give_up_blank(Slot& slot) const {
    // A second space keeps a name that ends in a number from reading as a part of the amount.
    const int length = cells_.length(*slot.cell) + 1;
    if (length == 1 || length >= slot.width || !cells_.keeps_to(*slot.cell, Align::right)) return 0;
    const int blank = std::exchange(slot.width, length) - length;
    slot.x += blank;
    return blank;
  }

  /// A cell starts a new line only if the one before it cannot make room.
  void add_in_tiers(std::span<const Cells::Entry> row) {
    for (const auto& cell : row) {
      const auto text = cells_.text(cell);
      if (text.size() == 1 && text.front().glyphs.empty()) continue;
      Slot slot = slot_of(cell);
      give_up_blank(slot);
      if (!slots_.empty() && !end_before(slots_.back(), slot.x - cells_.gap())) {
        sheet_.note("table_reflowed", "the columns do not fit side by side, so some rows go on in a line below");
        add_slots();
      }
      slots_.push_back(slot);
    }
    add_slots();
  }

  /// Narrows a slot to end by `x`, unless that would move its text or split a word.
  bool end_before(Slot& slot, int x) const {
    if (slot.x + slot.width <= x) return true;
    ColumnNeeds needs;
    cells_.measure(*slot.cell, needs);
    if (slot.x + std::max({needs.longest_word, needs.unbreakable, 1}) > x) return false;
    if (!cells_.keeps_to(*slot.cell, Align::left)) return false;
    slot.width = x - slot.x;
    return true;
  }

  /// Where a stretch of the line begins on the paper, in dots.
  int dots_from_left(int x, int width) const {
    return (cells_.edge() + (cells_.right_to_left() ? cells_.line() - x - width : x)) * cells_.unit();
  }

  void add_slots() {
    if (table_.border != Border::none) place_uprights();
    boxes_.clear();
    for (const auto& slot : slots_) {
      if (!slot.cell) continue;
      const receipt::Text& source = slot.cell->source->text;
      boxes_.push_back(
          {cells_.text(*slot.cell), dots_from_left(slot.x, slot.width), slot.width * cells_.unit(), source.align});
      if (source.fit) shrink_to_fit(boxes_.back().paragraphs, boxes_.back().width, sheet_.profile);
    }
    slots_.clear();
    if (cells_.right_to_left()) std::reverse(boxes_.begin(), boxes_.end());
    add_boxes(boxes_, format_, sheet_);
  }

  void place_uprights() {
    const int end = is_stacked() ? cells_.line() : places_.back().x + places_.back().width;
    std::vector<int> uprights{dots_from_left(-1, 1), dots_from_left(end, 1)};
    for (size_t i = 1; has_inner_uprights() && i < slots_.size(); ++i)
      uprights.push_back(dots_from_left(slots_[i].x - 1, 1));
    std::sort(uprights.begin(), uprights.end());
    if (std::exchange(crossbar_due_, false)) add_crossbar(uprights_, uprights, format_, sheet_);
    uprights_ = std::move(uprights);
    format_.uprights = uprights_;
  }

  const Table& table_;
  Cells& cells_;
  const std::vector<ColumnPlace>& places_;
  Sheet& sheet_;
  RowFormat format_;
  std::vector<Paragraph> leader_;
  std::vector<Slot> slots_;
  std::vector<Box> boxes_;
  std::vector<int> uprights_;
  bool crossbar_due_ = false;
};

/// Widths that no text could make fit are the job's fault. Giving up some blank for a word or a gap loses nothing.
void warn_if_shrunk(const Table& table, const Cells& cells, const TableFit& fit, Sheet& sheet) {
  const int line = cells.line() / cells.style().width;
  int asked = 0;
  bool has_fixed_width = false;
  bool narrowed = false;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    asked += std::max(1, table.columns[i].width);
    has_fixed_width = has_fixed_width || table.columns[i].width > 1;
    narrowed = narrowed || fit.places[i].width + cells.gap() < cells.asked(i, 1);
  }
  if (has_fixed_width && asked > line)
    sheet.warn("columns_shrunk", fmt::format("column widths were shrunk to fit a line of {} characters", line));
  else if (narrowed)
    sheet.note("columns_shrunk", "fixed column widths were narrowed to keep the words and amounts whole");
}

/// Text at the two ends of the line lines up wherever its columns meet, so each such table may choose for itself.
bool keeps_to_both_ends(const Table& table, bool right_to_left) {
  const auto& columns = table.columns;
  const auto [start, end] = right_to_left ? std::pair(Align::right, Align::left) : std::pair(Align::left, Align::right);
  return table.border != Border::grid && columns.size() == 2 && columns[0].width == 0 &&
         (columns[0].align == Align::start || columns[0].align == start) && columns[1] == receipt::Column{0, end};
}

}  // namespace

void line_up_tables(const receipt::Document& document, Sheet& sheet) {
  using Key = std::tuple<std::vector<receipt::Column>, int, int, Border, bool>;
  std::map<Key, std::vector<const receipt::Block*>> groups;
  for (const auto& block : document.content) {
    const auto* table = std::get_if<Table>(&block.content);
    if (!table || !table->names_columns || table->columns.empty()) continue;
    const bool rtl = sheet.direction(table->format) == receipt::Direction::rtl;
    const Style& style = table->style;
    const bool font_b =
        style.font == receipt::Font::model_default ? sheet.profile.default_font_b : style.font == receipt::Font::b;
    const int scale = std::min<int>(style.width, sheet.profile.max_width);
    if (!keeps_to_both_ends(*table, rtl))
      groups[{table->columns, sheet.profile.font(font_b).width, scale, table->border, rtl}].push_back(&block);
  }
  // Each table gives its warnings when its turn comes, so those of this trial are thrown away.
  Sheet trial(sheet.profile, sheet.options, 1);
  trial.job_format = sheet.job_format;
  for (const auto& [key, blocks] : groups) {
    if (blocks.size() < 2) continue;
    std::vector<Cells> tables;
    for (const auto* block : blocks) {
      trial.pointer = block->pointer;
      trial.add(FeedDots{tables.emplace_back(std::get<Table>(block->content), trial).least_height()});
    }
    const TableFit fit = fit_tables(tables, sheet.profile);
    for (const auto* block : blocks) sheet.shared_fits[&std::get<Table>(block->content)] = fit;
  }
}

void add_block(const Table& table, Sheet& sheet) {
  if (table.columns.empty()) return;
  Cells cells(table, sheet);
  const auto shared = sheet.shared_fits.find(&table);
  const TableFit fit = shared != sheet.shared_fits.end() ? shared->second : fit_tables({&cells, 1}, sheet.profile);
  warn_if_shrunk(table, cells, fit, sheet);
  if (fit.small_font) cells.use_small_font();
  sheet.plan.ops.reserve(std::bit_ceil(sheet.plan.ops.size() + table.rows.size()));
  RowSetter(table, cells, fit, sheet).add_rows();
}

}  // namespace receiptd::layout
