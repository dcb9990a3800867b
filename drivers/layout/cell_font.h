#pragma once
#include "drivers/layout/ops.h"
#include "drivers/profile/profile.h"

namespace receiptd::layout {

/// Stands in for the fonts and the alignment of a printer that has neither. Each line of text becomes a bitmap, with
/// every letter in the cell that layout gave it, and each bitmap then starts at the left edge.
void draw_in_cells(std::vector<Op>& ops, const Profile& profile, int copies);

}  // namespace receiptd::layout
