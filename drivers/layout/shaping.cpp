#include "drivers/layout/shaping.h"

#include <fmt/core.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <cmath>

#include "drivers/layout/numbers.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using receipt::Direction;

/// Pango also knows where the words end in scripts that have no spaces.
void measure_drawn(std::vector<Glyph>& glyphs, const Profile& profile) {
  const auto metrics = graphics::measure_letters(letter_spans(glyphs, profile), intricate_scale(profile));
  double x = 0;
  // An indent counts the printer's characters, however narrow a space is in the script's own font.
  size_t i = 0;
  while (i < glyphs.size() && glyphs[i].character == ' ') ++i;
  for (; i < std::min(glyphs.size(), metrics.size()); ++i) {
    const auto start = std::lround(x);
    x += metrics[i].advance;
    glyphs[i].width = static_cast<int16_t>(std::lround(x) - start);
    if (i + 1 < glyphs.size() && std::max(glyphs[i].character, glyphs[i + 1].character) >= 0x80)
      glyphs[i].may_break_after = glyphs[i].soft_space || metrics[i].may_break_after;
  }
}

void find_direction(Paragraph& paragraph) {
  bool has_letter = false;
  for (const auto& glyph : paragraph.glyphs) {
    const auto direction = u_charDirection(static_cast<UChar32>(glyph.character));
    const bool rtl = direction == U_RIGHT_TO_LEFT || direction == U_RIGHT_TO_LEFT_ARABIC;
    paragraph.right_to_left = paragraph.right_to_left || (rtl && !has_letter);
    paragraph.has_rtl_letters = paragraph.has_rtl_letters || rtl;
    has_letter = has_letter || rtl || direction == U_LEFT_TO_RIGHT;
  }
}

/// A ceiling above the model's largest size needs no warning.
receipt::Text within_largest_size(receipt::Text text, const Profile& profile) {
  for (auto& span : text.spans) {
    span.style.width = std::min<int>(span.style.width, profile.max_width);
    span.style.height = std::min<int>(span.style.height, profile.max_height);
  }
  return text;
}

}  // namespace

void shape_text(const receipt::Text& text, Direction direction, Sheet& sheet, std::vector<Paragraph>& paragraphs) {
  const size_t first = paragraphs.size();
  if (text.fit)
    append_paragraphs(within_largest_size(text, sheet.profile), sheet, paragraphs);
  else
    append_paragraphs(text, sheet, paragraphs);
  for (auto& paragraph : std::span(paragraphs).subspan(first)) {
    if (!paragraph.native) {
      spend_on_drawing(paragraph, sheet);
      measure_drawn(paragraph.glyphs, sheet.profile);
      find_direction(paragraph);
    }
    if (direction != Direction::automatic) paragraph.right_to_left = direction == Direction::rtl;
    join_amounts(paragraph.glyphs);
    if (paragraph.has_rtl_letters) isolate_numbers(paragraph.glyphs);
  }
}

void spend_on_drawing(const Paragraph& paragraph, Sheet& sheet) {
  // Pango's time grows faster than a paragraph does.
  constexpr size_t kMostLetters = 10'000;
  constexpr size_t kMostSpans = 500;
  sheet.spend_letters(paragraph.glyphs.size());
  if (paragraph.glyphs.size() <= kMostLetters && letter_spans(paragraph.glyphs, sheet.profile).size() <= kMostSpans)
    return;
  sheet.refuse("too_long", fmt::format("a paragraph that the printer's fonts lack has at most {} characters and {} "
                                       "changes of style; add line ends",
                                       kMostLetters, kMostSpans));
}

std::vector<graphics::LetterSpan> letter_spans(std::span<const Glyph> glyphs, const Profile& profile) {
  std::vector<graphics::LetterSpan> spans;
  for (size_t i = 0; i < glyphs.size(); ++i) {
    const Glyph& glyph = glyphs[i];
    const Style& style = glyph.style;
    if (i == 0 || style != glyphs[i - 1].style)
      spans.push_back(
          {"", cell_width(style, profile), style.bold, style.underline, style.invert, style.red, style.strike});
    append_utf8(spans.back().text, glyph.character == ' ' && !glyph.soft_space ? U'\u00A0' : glyph.character);
  }
  return spans;
}

double intricate_scale(const Profile& profile) {
  constexpr double kCoarseHeadScale = 1.4;
  return profile.dpi_y < 100 ? kCoarseHeadScale : 1;
}

}  // namespace receiptd::layout
