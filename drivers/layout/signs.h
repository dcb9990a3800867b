#pragma once
#include "drivers/layout/sheet.h"

/// A sign is a character that the printer's fonts lack, and that is drawn alone, in a line of the printer's own text.
namespace receiptd::layout {

/// The model can print a sign in this style.
bool has_signs_in(const Style& style, const Profile& profile);

/// How many character cells it takes as a sign. With 0, its whole line has to be drawn.
int cells_as_sign(char32_t character, const Style& style, Sheet& sheet);

/// The height that signs in this style give to their line.
int height_of_signs(const Style& style, const Profile& profile);

/// Gives each run of signs its shapes: as user-defined characters where the model has them, and else as an image.
void draw_signs(std::vector<Op>& ops, const Profile& profile);

}  // namespace receiptd::layout
