#pragma once
#include "drivers/layout/glyphs.h"

namespace receiptd::layout {

/// Text in a strip of the paper: a whole text block, or one cell of a table row.
struct Box {
  std::span<Paragraph> paragraphs;
  int x;
  int width;
  Align align;
};

/// Sets boxes side by side: in the printer's fonts if they can show all of it, else drawn.
void add_boxes(std::span<const Box> boxes, Sheet& sheet);

void add_drawn_boxes(std::span<const Box> boxes, Sheet& sheet);

/// An impact pin cannot strike two half dots in a row.
void thin_adjacent_dots(graphics::Bitmap& dots);

}  // namespace receiptd::layout
