#pragma once
#include "drivers/layout/ops.h"
#include "drivers/profile/profile.h"

namespace receiptd::layout {

/// A shape is drawn once, so a letter has the same dots wherever it stands. It lasts until the thread's next call.
/// `sign_cells` is as in `Run`.
const graphics::Bitmap& shape_of(char32_t character, Cell cell, bool bold, int sign_cells = 0);
/// Underlines and inverts a row of cells, as its style asks.
void add_line_and_ground(const Style& style, graphics::Bitmap& cells);
/// The line as a text preview has it.
std::string words_of(const TextLine& line, const Profile& profile);

/// Stands in for the fonts and the alignment of a printer that has neither. Each line of text becomes a bitmap, with
/// every letter in the cell that layout gave it, and each bitmap then starts at the left edge.
void draw_in_cells(std::vector<Op>& ops, const Profile& profile, int copies);

}  // namespace receiptd::layout
