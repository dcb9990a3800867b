#include "drivers/layout/lines.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "drivers/profile/dialect.h"
#include "drivers/receipt/limits.h"

namespace receiptd::layout {
namespace {

using receipt::Font;

/// Asked of every character, and one comparison of bytes is far quicker than eight of fields.
bool same_font(const Glyph& left, const Glyph& right) {
  static_assert(std::has_unique_object_representations_v<Style>);
  return std::memcmp(&left.style, &right.style, sizeof(Style)) == 0 && left.kanji == right.kanji;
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
      std::u32string& text = run_for(first.style, first.kanji).text;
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

  Run& run_for(const Style& style, bool kanji) {
    auto& runs = line_.runs;
    if (jump_ || runs.empty() || runs.back().style != style || runs.back().kanji != kanji) {
      runs.push_back({style, kanji, std::exchange(jump_, std::nullopt)});
      runs.back().text.reserve(kUsualRun);
      const Cell& cell = kanji ? profile_.kanji_font : profile_.font(style.font == Font::b);
      line_.height = std::max(line_.height, cell.height * style.height);
    }
    return runs.back();
  }

  void add_spaces(const Style& style, int count) {
    if (count > 0) run_for(style, false).text.append(count, ' ');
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

/// What is left of a box's text.
struct Remainder {
  std::span<Glyph> glyphs;
  std::span<Paragraph> paragraphs;

  bool empty() const { return glyphs.empty() && paragraphs.empty(); }

  std::span<const Glyph> next_line(int width, Sheet& sheet) {
    if (glyphs.empty()) {
      glyphs = paragraphs.front().glyphs;
      paragraphs = paragraphs.subspan(1);
    }
    return take_line(glyphs, width, sheet);
  }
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

}  // namespace

void add_boxes(std::span<const Box> boxes, Sheet& sheet) {
  bool native = !sheet.draw_text;
  for (const auto& box : boxes) {
    for (const auto& paragraph : box.paragraphs) native = native && paragraph.native;
  }
  if (!native) return add_drawn_boxes(boxes, sheet);

  std::array<Remainder, receipt::kMaxColumns> remainders;
  for (size_t i = 0; i < boxes.size(); ++i) remainders.at(i).paragraphs = boxes[i].paragraphs;

  const bool printer_aligns = sheet.profile.align && boxes.size() == 1 && boxes[0].width == sheet.profile.dots;
  for (bool more = true; more;) {
    more = false;
    LineBuilder builder(sheet.profile);
    for (size_t i = 0; i < boxes.size(); ++i) {
      if (remainders[i].empty()) continue;
      const Box& box = boxes[i];
      const auto glyphs = remainders[i].next_line(box.width, sheet);
      more = more || !remainders[i].empty();
      int offset = printer_aligns ? 0 : offset_for(box.align, box.width, width_of(glyphs));
      // Centring by whole characters needs no change of font.
      if (box.align == Align::center && !glyphs.empty()) offset -= offset % (glyphs[0].width / glyphs[0].style.width);
      builder.put(glyphs, box.x + offset);
    }
    TextLine line = builder.take();
    if (printer_aligns && boxes[0].align != Align::start) line.align = boxes[0].align;
    if (sheet.profile.dialect->one_colour_per_line) spread_red(line, sheet);
    sheet.add(std::move(line));
  }
}

}  // namespace receiptd::layout
