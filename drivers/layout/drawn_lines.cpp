#include <fmt/core.h>

#include <algorithm>

#include "drivers/graphics/lettering.h"
#include "drivers/layout/lines.h"
#include "drivers/layout/words.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using graphics::Bitmap;

struct PlacedLine {
  graphics::LetterLine line;
  int x;
};

std::vector<graphics::LetterSpan> spans_of(const Paragraph& paragraph, const Profile& profile) {
  std::vector<graphics::LetterSpan> spans;
  for (size_t i = 0; i < paragraph.glyphs.size(); ++i) {
    const Glyph& glyph = paragraph.glyphs[i];
    const Style& style = glyph.style;
    if (i == 0 || style != paragraph.glyphs[i - 1].style)
      spans.push_back({"", cell_width(style, profile), style.bold, style.underline, style.invert, style.red});
    append_utf8(spans.back().text, glyph.character == ' ' && !glyph.soft_space ? U'\u00A0' : glyph.character);
  }
  if (spans.empty()) spans.push_back({" ", profile.default_font().width});
  return spans;
}

/// Scales the drawing to the height that the printer's own font would have.
double stretch_for(const Paragraph& paragraph, const Profile& profile) {
  Style tallest;
  for (const auto& glyph : paragraph.glyphs) {
    if (glyph.style.height >= tallest.height) tallest = glyph.style;
  }
  const Cell& cell = profile.font(tallest.font == receipt::Font::b);
  // An outline font needs more rows than a nine-pin font to stay legible.
  constexpr int kFewestRows = 13;
  return std::max(cell.height, kFewestRows) * tallest.height / (2.0 * cell.width * tallest.width);
}

/// Pango's time grows faster than a paragraph does.
void require_drawable(const Paragraph& paragraph, size_t span_count, const Sheet& sheet) {
  constexpr size_t kMostLetters = 10'000;
  constexpr size_t kMostSpans = 500;
  if (paragraph.glyphs.size() <= kMostLetters && span_count <= kMostSpans) return;
  sheet.refuse("too_long", fmt::format("a paragraph that the printer's fonts lack has at most {} characters and {} "
                                       "changes of style; add line ends",
                                       kMostLetters, kMostSpans));
}

std::vector<PlacedLine> draw_box(const Box& box, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  constexpr double kCoarseHeadScale = 1.4;
  const int width = std::max(1, std::min(box.width, sheet.drawing_width() - box.x));
  std::vector<PlacedLine> lines;
  for (const auto& paragraph : box.paragraphs) {
    sheet.spend_letters(paragraph.glyphs.size());
    const double stretch = stretch_for(paragraph, profile);
    // The least paper that it can take, checked before any of it is drawn.
    sheet.require_room(static_cast<int64_t>(
        (width_of(paragraph.glyphs) / (2.0 * width) * stretch + static_cast<double>(lines.size())) *
        profile.line_pitch));
    const auto spans = spans_of(paragraph, profile);
    require_drawable(paragraph, spans.size(), sheet);
    auto lettering = graphics::draw_paragraph(spans, {width, stretch, profile.dpi_y < 100 ? kCoarseHeadScale : 1});
    if (lettering.missing > 0)
      sheet.warn("missing_glyph",
                 "no installed font has some of these characters, so they print as boxes; install more Noto fonts");
    const Align align = box.align == Align::start && lettering.right_to_left ? Align::right : box.align;
    for (auto& line : lettering.lines) {
      const int x = box.x + offset_for(align, width, line.dots.width());
      lines.push_back({std::move(line), x});
    }
  }
  return lines;
}

}  // namespace

void thin_adjacent_dots(Bitmap& dots) {
  for (int y = 0; y < dots.height(); ++y) {
    uint8_t* row = dots.row(y);
    for (int x = 1; x < dots.width(); ++x) {
      if (row[x - 1] != graphics::kBlank) row[x] = graphics::kBlank;
    }
  }
}

void add_drawn_boxes(std::span<const Box> boxes, Sheet& sheet) {
  std::vector<std::vector<PlacedLine>> drawn;
  size_t line_count = 0;
  bool upside_down = false;
  for (const auto& box : boxes) {
    drawn.push_back(draw_box(box, sheet));
    line_count = std::max(line_count, drawn.back().size());
    const auto& glyphs = box.paragraphs.front().glyphs;
    upside_down = upside_down || (!glyphs.empty() && glyphs.front().style.upside_down);
  }

  for (size_t row = 0; row < line_count; ++row) {
    int above = 0;
    int below = 0;
    for (const auto& lines : drawn) {
      if (row >= lines.size()) continue;
      above = std::max(above, lines[row].line.baseline);
      below = std::max(below, lines[row].line.dots.height() - lines[row].line.baseline);
    }
    Bitmap dots(sheet.drawing_width(), std::max(above + below, sheet.profile.line_pitch));
    std::string words;
    for (const auto& lines : drawn) {
      if (row >= lines.size()) continue;
      dots.paste(lines[row].line.dots, lines[row].x, above - lines[row].line.baseline);
      append_words(words, lines[row].line.text, lines[row].x, sheet.profile);
    }
    if (upside_down) dots = dots.rotated(180);
    if (sheet.profile.impact) thin_adjacent_dots(dots);
    sheet.add(Raster{.dots = dots.trimmed(), .words = std::move(words)});
  }
}

}  // namespace receiptd::layout
