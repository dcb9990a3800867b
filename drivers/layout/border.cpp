#include "drivers/layout/border.h"

#include <algorithm>

#include "drivers/layout/words.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

/// By the uprights that meet it (none, above, below, both), and then by its place (first, between, last).
constexpr std::u32string_view kJunctions = U"───└┴┘┌┬┐├┼┤";
constexpr char32_t kUpright = U'│';

void draw_crossbar(std::span<const int> above, std::span<const int> below, int left, const std::u32string& characters,
                   int cell, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const int thickness = profile.dpi_y < 100 ? 1 : 2;
  const int middle = profile.line_pitch / 5;
  // Blank rows at the top are fed, so the first band begins with the ink.
  const int top = above.empty() ? middle : 0;
  graphics::Bitmap dots(sheet.drawing_width(), top + seamless_height(2 * middle + thickness - top, profile));
  const int length = static_cast<int>(characters.size() - 1) * cell;
  dots.fill(left + cell / 2 - 1, middle, length + 2, thickness, graphics::kBlack);
  for (const int x : above) draw_upright(dots, x, cell, 0, middle);
  for (const int x : below) draw_upright(dots, x, cell, middle, dots.height());
  std::string words;
  append_words(words, to_utf8(characters), left, profile);
  add_drawing(std::move(dots), std::move(words), sheet);
}

}  // namespace

void prepare_border(receipt::Font font, RowFormat& format, Sheet& sheet) {
  const auto in_font = [&](char32_t c) { return sheet.profile.characters->pages_with(c) != 0; };
  const bool has_characters = in_font(kUpright) && std::all_of(kJunctions.begin(), kJunctions.end(), in_font);
  const Style style{.font = font};
  format.upright = {has_characters ? kUpright : U'|', style, static_cast<int16_t>(cell_width(style, sheet.profile))};
  if (!sheet.can_draw()) return;
  const bool leaves_gaps = format.pitch.value_or(0) > sheet.profile.font(font == receipt::Font::b).height;
  format.drawn = format.drawn || sheet.draw_text || !has_characters || leaves_gaps;
  if (!format.drawn) format.pitch = 0;
}

void add_crossbar(std::span<const int> above, std::span<const int> below, const RowFormat& format, Sheet& sheet) {
  const std::span<const int> either = above.empty() ? below : above;
  const int cell = format.upright.width;
  const bool plain = format.upright.character != kUpright;
  std::u32string characters;
  for (int x = either.front(); x <= either.back(); x += cell) {
    const int uprights =
        std::binary_search(above.begin(), above.end(), x) + 2 * std::binary_search(below.begin(), below.end(), x);
    const int place = x == either.front() ? 0 : x == either.back() ? 2 : 1;
    characters += !plain ? kJunctions[3 * uprights + place] : uprights > 0 ? U'+' : U'-';
  }
  if (format.drawn) return draw_crossbar(above, below, either.front(), characters, cell, sheet);
  std::vector<Glyph> glyphs(characters.size(), format.upright);
  for (size_t i = 0; i < glyphs.size(); ++i) glyphs[i].character = characters[i];
  const Piece piece{glyphs, either.front(), width_of(glyphs)};
  add_native_line({&piece, 1}, format, sheet);
}

}  // namespace receiptd::layout
