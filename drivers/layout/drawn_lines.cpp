#include <algorithm>

#include "drivers/layout/lines.h"
#include "drivers/layout/shaping.h"
#include "drivers/layout/words.h"
#include "drivers/profile/dialect.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using graphics::Bitmap;

struct PlacedLine {
  graphics::LetterLine line;
  int x;
};

/// Scales the drawing to the height that the printer's own font would have.
double stretch_for(std::span<const Glyph> glyphs, const Profile& profile) {
  Style tallest;
  for (const auto& glyph : glyphs) {
    if (glyph.style.height >= tallest.height) tallest = glyph.style;
  }
  const Cell& cell = profile.font(tallest.font == receipt::Font::b);
  // An outline font needs more rows than a nine-pin font to stay legible.
  constexpr int kFewestRows = 13;
  return std::max(cell.height, kFewestRows) * tallest.height / (2.0 * cell.width * tallest.width);
}

/// The embeddings, overrides and isolates that the paragraph's earlier lines left open.
std::string open_directions(const Piece& piece) {
  constexpr size_t kDeepest = 125;
  std::u32string open;
  if (!piece.paragraph || piece.paragraph->native) return {};
  for (const Glyph* glyph = piece.paragraph->glyphs.data(); glyph < piece.glyphs.data(); ++glyph) {
    const char32_t c = glyph->character;
    if (c == 0x202C || c == 0x2069)
      open.resize(open.size() - !open.empty());
    else if (((c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2068)) && open.size() < kDeepest)
      open += c;
  }
  return to_utf8(open);
}

PlacedLine draw_piece(const Piece& piece, bool in_bar, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  auto spans = letter_spans(piece.glyphs, profile);
  spans.front().text.insert(0, open_directions(piece));
  for (auto& span : spans) {
    // The whole of a bar is inverted afterwards, and an impact head's wide dots would close thin strokes.
    span.invert = span.invert != in_bar;
    span.bold = span.bold || (in_bar && profile.impact);
  }
  const int room = std::min(piece.room, sheet.drawing_width());
  const bool rtl = piece.paragraph && piece.paragraph->right_to_left && piece.paragraph->has_rtl_letters;
  auto line = graphics::draw_line(spans, {room, stretch_for(piece.glyphs, profile), intricate_scale(profile), rtl});
  if (line.missing > 0)
    sheet.warn("missing_glyph",
               "no installed font has some of these characters, so they print as boxes; install more Noto fonts");
  // A bitmap may end a few dots short of the printer's own line.
  const int width = line.dots.width();
  const int x = std::min(piece.x + offset_for(piece.align, room, width), sheet.drawing_width() - width);
  return {std::move(line), x};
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

int seamless_height(int height, const Profile& profile) {
  const int band = profile.impact ? 1 : profile.dialect->thermal_band_rows;
  return (height + band - 1) / band * band;
}

void draw_upright(Bitmap& dots, int x, int cell, int top, int height) {
  dots.fill(x + cell / 2 - 1, top, 2, height, graphics::kBlack);
}

void add_drawing(Bitmap dots, std::string words, Sheet& sheet) {
  if (sheet.profile.impact) thin_adjacent_dots(dots);
  sheet.add(Raster{.dots = dots.trimmed(), .words = std::move(words)});
}

void add_drawn_line(std::span<const Piece> pieces, const RowFormat& format, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  std::vector<PlacedLine> lines;
  std::string words;
  append_words(words, "", 0, profile);
  int above = 0;
  int below = 0;
  bool upside_down = false;
  for (const auto& piece : pieces) {
    if (piece.glyphs.empty()) continue;
    const auto& placed = lines.emplace_back(draw_piece(piece, format.fill.has_value(), sheet));
    above = std::max(above, placed.line.baseline);
    below = std::max(below, placed.line.dots.height() - placed.line.baseline);
    upside_down = piece.glyphs.front().style.upside_down;
    std::string text;
    for (const auto& glyph : piece.glyphs) append_utf8(text, glyph.character);
    append_words(words, text, placed.x, profile);
  }
  int height = std::max({above + below, format.pitch.value_or(profile.line_pitch), profile.default_font().height});
  if (format.fill || !format.uprights.empty()) height = seamless_height(height, profile);
  sheet.require_room(height);
  Bitmap dots(sheet.drawing_width(), height);
  for (const auto& placed : lines) dots.paste(placed.line.dots, placed.x, above - placed.line.baseline);
  for (const int x : format.uprights) draw_upright(dots, x, format.upright.width, 0, height);
  if (format.fill) dots.invert(format.fill->red ? graphics::kRed : graphics::kBlack);
  add_drawing(upside_down ? dots.rotated(180) : std::move(dots), std::move(words), sheet);
}

}  // namespace receiptd::layout
