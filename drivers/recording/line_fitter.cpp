#include "drivers/recording/line_fitter.h"

#include <unicode/uchar.h>

#include <algorithm>
#include <utility>

#include "drivers/profile/encodings.h"
#include "drivers/receipt/limits.h"
#include "support/text.h"

namespace receiptd::recording {
namespace {

using receipt::Font;

bool is_space(const Letter& letter) { return letter.text == U" "; }
bool is_bare(const Letter& letter) { return is_space(letter) && !letter.style.underline && !letter.style.invert; }

/// A space that parts no two words by itself, or the middle of a rule or a leader.
bool is_spare(const Line& cells, size_t i) {
  const auto same = [&](size_t other) { return other >= cells.size() || cells[other].text == cells[i].text; };
  if (is_space(cells[i])) return same(i - 1) || i + 1 == cells.size();
  const bool draws = cells[i].text[0] >= 0x2500
                         ? cells[i].text[0] < 0x2600
                         : std::u32string_view(U"-=_.*~").find(cells[i].text[0]) != std::u32string_view::npos;
  return draws && same(i - 1) && same(i + 1);
}

bool reads_leftwards(const Letter& letter) {
  const UCharDirection direction = u_charDirection(static_cast<UChar32>(letter.text[0]));
  return direction == U_RIGHT_TO_LEFT || direction == U_RIGHT_TO_LEFT_ARABIC;
}

/// Layout turns Hebrew and Arabic round, and the sender has done that already.
void put_in_reading_order(Line& cells) {
  for (auto first = cells.begin(); (first = std::find_if(first, cells.end(), reads_leftwards)) != cells.end();) {
    auto end = std::find_if(first, cells.end(), [](const Letter& letter) {
      return !reads_leftwards(letter) && u_isalpha(static_cast<UChar32>(letter.text[0]));
    });
    while (!reads_leftwards(end[-1])) --end;
    std::reverse(first, end);
    // Numbers read from the left even there.
    const auto is_digit = [](const Letter& letter) { return u_isdigit(static_cast<UChar32>(letter.text[0])) != 0; };
    for (auto number = first; (number = std::find_if(number, end, is_digit)) != end;) {
      auto last = std::find_if(number, end, [](const Letter& each) { return is_space(each) || reads_leftwards(each); });
      while (!is_digit(last[-1])) --last;
      std::reverse(number, last);
      number = last;
    }
    // This mark keeps a number that follows on its own side of the words.
    if (end != cells.end()) end[-1].text += U'\u200E';
    first = end;
  }
}

bool is_one_phrase(const Line& line) {
  const auto has_gap = [](const Letter& a, const Letter& b) { return b.x - a.x > 2 * std::max(a.width, b.width); };
  return std::adjacent_find(line.begin(), line.end(), has_gap) == line.end();
}

/// Few code pages have round corners, and a drawn line would not join the printer's own.
void square_corners(Line& cells, const Profile& target) {
  for (Letter& cell : cells) {
    const size_t corner = std::u32string_view(U"╭╮╰╯").find(cell.text[0]);
    if (corner != std::u32string_view::npos && target.characters->pages_with(cell.text[0]) == 0)
      cell.text[0] = U"┌┐└┘"[corner];
  }
}

void strip_right(Line& cells) {
  while (!cells.empty() && is_bare(cells.back())) cells.pop_back();
}

}  // namespace

LineFitter::LineFitter(const Recording& recording, const Profile& target)
    : recording_(recording), target_(target), spare_(recording.dots) {
  for (const Strip& strip : recording.strips) {
    const auto* line = std::get_if<Line>(&strip.content);
    // Headings and sentences are in line with nothing, so they have no say.
    const bool has_columns =
        line && (!is_one_phrase(*line) || line->back().x - line->front().x > recording.dots * 9 / 10);
    const Line cells = has_columns ? filled(*line) : Line();
    for (size_t i = 0; i < cells.size(); ++i) {
      if (!is_spare(cells, i)) continue;
      for (int x = std::max(0, cells[i].x); x < std::min(cells[i].x + cells[i].width, recording.dots); ++x) ++spare_[x];
    }
  }
}

size_t LineFitter::middle_of(const Letter& letter) const {
  return std::clamp(letter.x + letter.width / 2, 0, recording_.dots - 1);
}

Line LineFitter::filled(const Line& line) const {
  const Letter& first = line.front();
  const int step =
      std::max(1, first.style.font == Font::model_default ? recording_.cell_width : first.width / first.style.width);
  Line cells;
  int x = 0;
  for (const Letter& letter : line) {
    for (; x + step / 2 < letter.x; x += step)
      cells.push_back({x, step, U" ", {.upside_down = first.style.upside_down, .font = first.style.font}});
    cells.push_back(letter);
    // Letters that are spaced out stay a word.
    x = letter.x - x < step / 2 && cells.size() > 1 && !is_space(cells.end()[-2]) ? letter.x + letter.width
                                                                                  : x + letter.width;
  }
  for (; x + step <= recording_.dots; x += step)
    cells.push_back({x, step, U" ", {.upside_down = first.style.upside_down, .font = first.style.font}});
  return cells;
}

int LineFitter::width_of(const Letter& letter) const {
  const receipt::Style& style = letter.style;
  const Cell& cell = style.font == Font::model_default ? target_.default_font() : target_.font(style.font == Font::b);
  return cell.width * std::min<int>(style.width, target_.max_width) * (is_wide(letter.text[0]) ? 2 : 1);
}

int LineFitter::width_of(const Line& cells) const {
  int width = 0;
  for (const Letter& cell : cells) width += width_of(cell);
  return width;
}

bool LineFitter::squeeze(Line& cells) const {
  int excess = width_of(cells) - target_.line_dots();
  if (excess <= 0) return true;
  std::vector<size_t> order;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (is_spare(cells, i)) order.push_back(i);
  }
  // Among equals the rightmost goes, which leaves an indent alone.
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return std::pair(spare_[middle_of(cells[a])], a) > std::pair(spare_[middle_of(cells[b])], b);
  });
  for (const size_t i : order) {
    if (excess <= 0) break;
    excess -= width_of(cells[i]);
    cells[i].text.clear();
  }
  std::erase_if(cells, [](const Letter& cell) { return cell.text.empty(); });
  return excess <= 0;
}

/// A narrow receipt stands in the middle of wide paper. With `keeps_edges`, the line's widest gap grows instead.
void LineFitter::pad(Line& cells, bool keeps_edges) const {
  const Letter space{0, 0, U" ", {.upside_down = cells[0].style.upside_down, .font = cells[0].style.font}};
  const int spaces = std::max(0, target_.line_dots() - width_of(cells)) / width_of(space);
  if (!keeps_edges) return void(cells.insert(cells.begin(), spaces / 2, space));
  auto widest = cells.end();
  ptrdiff_t longest = 0;
  for (auto run = cells.begin(); (run = std::find_if(run, cells.end(), is_space)) != cells.end();) {
    const auto end = std::find_if_not(run, cells.end(), is_space);
    // A single space is a gap between columns only before a number at the end of the line.
    const bool is_gap = end - run > 1 || end == cells.end() || u_isdigit(static_cast<UChar32>(cells.back().text[0]));
    if (is_gap && end - run >= longest) std::tie(widest, longest) = std::pair(run, end - run);
    run = end;
  }
  if (widest != cells.end()) cells.insert(widest, spaces, Letter(*widest));
}

receipt::Block LineFitter::fit(const Line& line, std::optional<receipt::Length> spacing) const {
  const int left = line.front().x;
  const int right = recording_.dots - line.back().x - line.back().width;
  const bool on_grid = left % recording_.cell_width == 0 && target_.line_dots() == recording_.dots;
  const bool centred = is_one_phrase(line) && left > 0 && std::abs(left - right) <= recording_.cell_width && !on_grid;

  Line whole = filled(line);
  square_corners(whole, target_);
  if (centred) {
    whole.erase(whole.begin(), std::find_if_not(whole.begin(), whole.end(), is_bare));
    strip_right(whole);
  }
  Line cells = whole;
  const bool fits = squeeze(cells);
  if (!fits && target_.font_b.width > 0) {
    for (Letter& cell : whole) cell.style.font = Font::b;
    if (squeeze(whole)) cells = std::move(whole);
  }
  if (!centred) pad(cells, !fits);
  strip_right(cells);

  const auto is_drawn = [&](const Letter& cell) {
    return cell.text[0] > '~' && (reads_leftwards(cell) || target_.characters->pages_with(cell.text[0]) == 0);
  };
  if (!centred && std::any_of(cells.begin(), cells.end(), is_drawn) && width_of(cells) <= target_.line_dots()) {
    receipt::Table table = table_of(cells);
    table.format = {receipt::Direction::ltr, spacing};
    if (table.columns.size() > 1 && table.columns.size() <= receipt::kMaxColumns) return {std::move(table)};
  }
  receipt::Text text = text_of(std::move(cells));
  text.align = centred ? receipt::Align::center : receipt::Align::left;
  text.format.spacing = spacing;
  return {std::move(text)};
}

receipt::Text LineFitter::text_of(Line cells) const {
  receipt::Text text;
  if (!recording_.in_reading_order) {
    put_in_reading_order(cells);
    text.format.direction = receipt::Direction::ltr;
  }
  for (const Letter& cell : cells) {
    if (text.spans.empty() || text.spans.back().style != cell.style) text.spans.push_back({{}, cell.style});
    text.spans.back().text += to_utf8(cell.text);
  }
  return text;
}

/// Each phrase gets a column, which reaches to the next.
receipt::Table LineFitter::table_of(const Line& cells) const {
  receipt::Table table{.rows = {{}}, .style = {.font = cells.front().style.font}};
  const int unit = width_of({0, 0, U" ", table.style});
  int x = 0;
  for (auto start = cells.begin(); start != cells.end();) {
    const auto end = std::search_n(start, cells.end(), 2, true, [](const Letter& cell, bool) { return is_bare(cell); });
    const auto next = std::find_if_not(end, cells.end(), is_bare);
    const int left = std::exchange(x, x + width_of(Line(start, next)));
    const bool is_last = next == cells.end();
    const int right = is_last ? target_.line_dots() / unit : x / unit;
    const bool at_edge = is_last && left > 0 && x + unit > target_.line_dots();
    table.columns.push_back({std::max(1, right - left / unit), at_edge ? receipt::Align::right : receipt::Align::left});
    table.rows.front().push_back({text_of(Line(start, end))});
    start = next;
  }
  // A phrase that stands alone at the right edge may grow to the left.
  if (table.columns.size() == 2 && is_bare(cells.front()) && table.columns[1].align == receipt::Align::right)
    table.columns = {{1}, {0, receipt::Align::right}};
  return table;
}

}  // namespace receiptd::recording
