#include "drivers/layout/glyphs.h"

namespace receiptd::layout {
namespace {

void narrow_to_fit(Glyph& glyph, int width, Sheet& sheet) {
  const int base = glyph.width / glyph.style.width;
  if (base > width) sheet.refuse("too_narrow", "there is no room for even one character; use fewer or wider columns");
  sheet.warn("size_reduced", "enlarged text was narrowed to fit its column");
  glyph.style.width = width / base;
  glyph.width = static_cast<int16_t>(base * glyph.style.width);
}

/// The length up to the last place where a word may end, or the whole length if there is none.
size_t last_break(std::span<const Glyph> glyphs) {
  size_t length = glyphs.size();
  bool has_word = false;
  for (size_t i = 0; i < glyphs.size(); ++i) {
    has_word = has_word || !glyphs[i].soft_space;
    if (glyphs[i].may_break_after && has_word) length = i + 1;
  }
  return length;
}

}  // namespace

int width_of(std::span<const Glyph> glyphs) {
  int width = 0;
  for (const auto& glyph : glyphs) width += glyph.width;
  return width;
}

std::span<const Glyph> take_line(std::span<Glyph>& rest, int width, Sheet& sheet) {
  const std::span<Glyph> glyphs = rest;
  size_t end = 0;
  for (int used = 0; end < glyphs.size(); ++end) {
    if (glyphs[end].width > width) narrow_to_fit(glyphs[end], width, sheet);
    used += glyphs[end].width;
    if (used > width) break;
  }
  rest = {};
  if (end == glyphs.size()) return glyphs;

  if (!glyphs[end].soft_space) end = last_break(glyphs.first(end));
  size_t next = end;
  while (end > 0 && glyphs[end - 1].soft_space) --end;
  while (next < glyphs.size() && glyphs[next].soft_space) ++next;
  rest = glyphs.subspan(next);
  return glyphs.first(end);
}

}  // namespace receiptd::layout
