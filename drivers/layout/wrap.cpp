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

}  // namespace

int width_of(std::span<const Glyph> glyphs) {
  int width = 0;
  for (const auto& glyph : glyphs) width += glyph.width;
  return width;
}

std::vector<std::span<const Glyph>> wrap(Paragraph& paragraph, int width, Sheet& sheet) {
  auto& glyphs = paragraph.glyphs;
  std::vector<std::span<const Glyph>> lines;
  size_t start = 0;
  do {
    size_t end = start;
    size_t last_break = start;
    bool has_word = false;
    for (int used = 0; end < glyphs.size(); ++end) {
      if (glyphs[end].width > width) narrow_to_fit(glyphs[end], width, sheet);
      used += glyphs[end].width;
      if (used > width) break;
      has_word = has_word || !glyphs[end].soft_space;
      if (glyphs[end].may_break_after && has_word) last_break = end + 1;
    }
    const bool more = end < glyphs.size();
    if (more && !glyphs[end].soft_space && last_break > start) end = last_break;
    size_t next = end;
    while (more && end > start && glyphs[end - 1].soft_space) --end;
    while (next < glyphs.size() && glyphs[next].soft_space) ++next;
    lines.emplace_back(glyphs.data() + start, end - start);
    start = next;
  } while (start < glyphs.size());
  return lines;
}

}  // namespace receiptd::layout
