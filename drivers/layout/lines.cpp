#include "drivers/layout/lines.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "drivers/layout/shaping.h"
#include "drivers/layout/signs.h"
#include "drivers/profile/dialect.h"
#include "drivers/receipt/limits.h"

namespace receiptd::layout {
namespace {

using receipt::Font;

/// Asked of every character, and one comparison of bytes is far quicker than eight of fields.
bool same_font(const Glyph& left, const Glyph& right) {
  static_assert(std::has_unique_object_representations_v<Style>);
  return std::memcmp(&left.style, &right.style, sizeof(Style)) == 0 && left.kanji == right.kanji &&
         left.sign_cells == right.sign_cells;
}

class LineBuilder {
 public:
  explicit LineBuilder(const Profile& profile) : profile_(profile) { line_.runs.reserve(2); }

  void put(std::span<const Glyph> glyphs, int x) {
    if (glyphs.empty()) return;
    if (x > line_.width) move_to(x, glyphs.front().style);
    while (!glyphs.empty()) {
      const Glyph& first = glyphs.front();
      size_t count = 1;
      while (count < glyphs.size() && same_font(glyphs[count], first)) ++count;
      std::u32string& text = run_for(first.style, first.kanji, first.sign_cells).text;
      text.resize(text.size() + count);
      std::transform(glyphs.begin(), glyphs.begin() + static_cast<ptrdiff_t>(count), &text[text.size() - count],
                     [](const Glyph& glyph) { return glyph.character; });
      line_.width += width_of(glyphs.first(count));
      glyphs = glyphs.subspan(count);
    }
  }

  TextLine take() { return std::move(line_); }

 private:
  static constexpr size_t kUsualRun = 24;

  Run& run_for(const Style& style, bool kanji = false, int sign_cells = 0) {
    auto& runs = line_.runs;
    if (jump_ || runs.empty() || runs.back().style != style || runs.back().kanji != kanji ||
        runs.back().sign_cells != sign_cells) {
      runs.push_back(
          {.style = style, .kanji = kanji, .jump_to = std::exchange(jump_, std::nullopt), .sign_cells = sign_cells});
      runs.back().text.reserve(kUsualRun);
      const Cell& cell = kanji ? profile_.kanji_font : profile_.font(style.font == Font::b);
      line_.height = std::max(line_.height, cell.height * style.height);
      if (sign_cells > 0) line_.height = std::max(line_.height, height_of_signs(style, profile_));
    }
    return runs.back();
  }

  void add_spaces(const Style& style, int count) {
    if (count > 0) run_for(style).text.append(count, ' ');
    line_.width += count * cell_width(style, profile_);
  }

  void move_to(int x, const Style& next) {
    // Beyond this many spaces a position command is clearly shorter.
    constexpr int kMostSpaces = 10;
    const int gap = x - line_.width;
    Style blank = line_.runs.empty() ? next : line_.runs.back().style;
    blank.underline = blank.invert = false;
    const int cell = cell_width(blank, profile_);
    if (gap % cell == 0 && (!profile_.position || gap / cell <= kMostSpaces)) {
      add_spaces(blank, gap / cell);
    } else if (profile_.position) {
      jump_ = line_.width = x;
    } else {
      fill_with_both_fonts(gap, blank);
    }
  }

  /// Spaces of two widths reach nearly any distance.
  void fill_with_both_fonts(int gap, Style own) {
    own.width = 1;
    Style other = own;
    other.font = own.font == Font::b ? Font::a : Font::b;
    const int own_cell = cell_width(own, profile_);
    const int other_cell = cell_width(other, profile_);
    int best = 0;
    for (int count = 1; profile_.font_b.width > 0 && count * other_cell <= gap && count < own_cell; ++count) {
      if ((gap - count * other_cell) % own_cell < (gap - best * other_cell) % own_cell) best = count;
    }
    add_spaces(own, (gap - best * other_cell) / own_cell);
    add_spaces(other, best);
  }

  const Profile& profile_;
  TextLine line_;
  std::optional<int> jump_;
};

/// Citizen's red lasts for a whole line.
void spread_red(TextLine& line, Sheet& sheet) {
  const auto is_red = [](const Run& run) { return run.style.red; };
  if (std::none_of(line.runs.begin(), line.runs.end(), is_red)) return;
  for (auto& run : line.runs) {
    if (!is_red(run) && run.text.find_first_not_of(U' ') != std::u32string::npos)
      sheet.warn("style_dropped", "this mode prints a whole line in one colour");
    run.style.red = true;
  }
}

int start_of(const Piece& piece) {
  int offset = offset_for(piece.align, piece.room, width_of(piece.glyphs));
  // Centring by whole characters needs no change of font.
  if (piece.align == Align::center && !piece.glyphs.empty() && (!piece.paragraph || piece.paragraph->native)) {
    const Glyph& first = piece.glyphs.front();
    offset -= offset % (first.width / first.style.width);
  }
  return piece.x + offset;
}

int end_of(const Piece& piece) { return start_of(piece) + width_of(piece.glyphs); }

uint8_t tallest(std::span<const Piece> pieces) {
  uint8_t height = 1;
  for (const auto& piece : pieces) {
    for (const auto& glyph : piece.glyphs) height = std::max(height, glyph.style.height);
  }
  return height;
}

/// Adds leaders, the uprights of a border and the ends of a bar to a line's text.
class Ornaments {
 public:
  Ornaments(const RowFormat& format, const Profile& profile) : format_(format), profile_(profile) {}

  void add_to(std::vector<Piece>& pieces, bool drawn) {
    const size_t count = pieces.size();
    const std::span<const Piece> text = pieces;
    added_.clear();
    if (format_.leader) add_leaders(text);
    if (!drawn && format_.fill) add_bar(text.front());
    if (!drawn && !format_.uprights.empty()) add_uprights(tallest(text));
    pieces.insert(pieces.end(), added_.begin(), added_.end());
    if (pieces.size() == count) return;
    std::stable_sort(pieces.begin(), pieces.end(),
                     [](const Piece& left, const Piece& right) { return start_of(left) < start_of(right); });
  }

 private:
  void repeat(int from, int to) {
    const int width = repeated_.front().width;
    const int count = std::min<int>((to - from) / width, static_cast<int>(repeated_.size()));
    if (count > 0) added_.push_back({std::span(repeated_).first(count), from, count * width});
  }

  /// A space on both sides keeps a dot from being read as a part of an amount. The marks of all rows line up.
  void add_leaders(std::span<const Piece> text) {
    const Glyph& mark = format_.leader->glyphs.front();
    repeated_.assign(profile_.dots / mark.width + 1, mark);
    const auto lead = [&](int from, int to) { repeat((from + mark.width - 1) / mark.width * mark.width, to); };
    const int space = profile_.font(mark.style.font == Font::b).width;
    std::optional<int> from;
    for (const auto& piece : text) {
      if (piece.glyphs.empty()) continue;
      if (from) {
        const int to = start_of(piece) - space;
        for (const int x : format_.uprights) {
          if (x + space > *from && x < to) lead(std::exchange(*from, x + space), x);
        }
        lead(*from, to);
      }
      from = end_of(piece) + space;
    }
  }

  void add_bar(const Piece& text) {
    Style style{.invert = true, .red = format_.fill->red, .upside_down = format_.fill->upside_down};
    style.font = (text.glyphs.empty() ? *format_.fill : text.glyphs.front().style).font;
    style.height = tallest({&text, 1});
    const int cell = cell_width(style, profile_);
    repeated_.assign(profile_.dots / cell + 1, {' ', style, static_cast<int16_t>(cell)});
    const int start = text.glyphs.empty() ? 0 : start_of(text);
    repeat(start % cell, start);
    repeat(start + width_of(text.glyphs), profile_.dots);
  }

  void add_uprights(uint8_t height) {
    upright_ = format_.upright;
    upright_.style.height = height;
    for (const int x : format_.uprights) added_.push_back({{&upright_, 1}, x, upright_.width});
  }

  const RowFormat& format_;
  const Profile& profile_;
  std::vector<Glyph> repeated_;
  Glyph upright_{};
  std::vector<Piece> added_;
};

/// Fitting may have changed a sign's style to one in which the model has none.
bool lacks_a_sign(std::span<const Piece> pieces, const Profile& profile) {
  const auto is_lacking = [&](const Glyph& glyph) {
    return glyph.sign_cells > 0 && !has_signs_in(glyph.style, profile);
  };
  return std::ranges::any_of(pieces, [&](const Piece& piece) { return std::ranges::any_of(piece.glyphs, is_lacking); });
}

/// Also counts what is drawn only because of its neighbours.
bool needs_drawing(std::span<const Box> boxes, const RowFormat& format, Sheet& sheet) {
  bool drawn = format.drawn || sheet.draw_text || (format.leader && !format.leader->native);
  for (const auto& box : boxes) {
    for (const auto& paragraph : box.paragraphs) drawn = drawn || !paragraph.native;
  }
  if (!drawn) return false;
  for (const auto& box : boxes) {
    for (const auto& paragraph : box.paragraphs) {
      if (paragraph.native) spend_on_drawing(paragraph, sheet);
    }
  }
  return true;
}

}  // namespace

void add_native_line(std::span<const Piece> pieces, const RowFormat& format, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const bool printer_aligns = profile.align && pieces.size() == 1 && pieces[0].room == profile.dots;
  LineBuilder builder(profile);
  for (const auto& piece : pieces) builder.put(piece.glyphs, printer_aligns ? 0 : start_of(piece));
  TextLine line = builder.take();
  if (printer_aligns) line.align = pieces[0].align;
  if (format.pitch)
    line.pitch = std::max(*format.pitch, line.runs.empty() ? profile.default_font().height : line.height);
  if (profile.dialect->one_colour_per_line) spread_red(line, sheet);
  sheet.add(std::move(line));
}

void add_boxes(std::span<const Box> boxes, const RowFormat& format, Sheet& sheet) {
  const bool drawn = needs_drawing(boxes, format, sheet);
  std::array<Wrapper, receipt::kMaxColumns> wrappers;
  for (size_t i = 0; i < boxes.size(); ++i) wrappers.at(i) = Wrapper(boxes[i]);
  Ornaments ornaments(format, sheet.profile);
  std::vector<Piece> pieces;
  pieces.reserve(boxes.size());
  for (bool more = true; more;) {
    more = false;
    pieces.clear();
    for (auto& wrapper : std::span(wrappers).first(boxes.size())) {
      if (!wrapper.done()) pieces.push_back(wrapper.next(sheet));
      more = more || !wrapper.done();
    }
    const bool line_is_drawn = drawn || lacks_a_sign(pieces, sheet.profile);
    ornaments.add_to(pieces, line_is_drawn);
    (line_is_drawn ? add_drawn_line : add_native_line)(pieces, format, sheet);
  }
}

}  // namespace receiptd::layout
