#pragma once
#include "drivers/graphics/lettering.h"
#include "drivers/layout/glyphs.h"

namespace receiptd::layout {

/// Appends a text's paragraphs ready for wrapping: with their direction, their true widths and their amounts joined.
void shape_text(const receipt::Text& text, receipt::Direction direction, Sheet& sheet,
                std::vector<Paragraph>& paragraphs);

/// Counts a paragraph towards the job's limits on drawing.
void spend_on_drawing(const Paragraph& paragraph, Sheet& sheet);

std::vector<graphics::LetterSpan> letter_spans(std::span<const Glyph> glyphs, const Profile& profile);
double intricate_scale(const Profile& profile);

}  // namespace receiptd::layout
