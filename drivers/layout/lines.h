#pragma once
#include "drivers/layout/wrap.h"

namespace receiptd::layout {

/// How the lines of a row of boxes are set.
struct RowFormat {
  /// In dots, but never less than a line's own height. Unset: the model's.
  std::optional<int> pitch;
  bool drawn = false;
  /// Inverts the whole width of the paper, to match a text in this style.
  std::optional<Style> fill;
  /// Its first glyph is repeated between the boxes.
  const Paragraph* leader = nullptr;
  /// The upright lines of a border: where each one's character cell begins, ascending, and that character.
  std::span<const int> uprights;
  Glyph upright{};
};

/// Sets boxes side by side, from left to right: in the printer's fonts if they can show all of it, else drawn.
void add_boxes(std::span<const Box> boxes, const RowFormat& format, Sheet& sheet);

/// One line of pieces, from left to right.
void add_native_line(std::span<const Piece> pieces, const RowFormat& format, Sheet& sheet);
void add_drawn_line(std::span<const Piece> pieces, const RowFormat& format, Sheet& sheet);

/// Adds a drawn line of the paper's width.
void add_drawing(graphics::Bitmap dots, std::string words, Sheet& sheet);
/// The least height from `height` up at which a drawing touches the next.
int seamless_height(int height, const Profile& profile);
/// Draws an upright line of a border in the character cell at `x`.
void draw_upright(graphics::Bitmap& dots, int x, int cell, int top, int height);

/// An impact pin cannot strike two half dots in a row.
void thin_adjacent_dots(graphics::Bitmap& dots);

}  // namespace receiptd::layout
