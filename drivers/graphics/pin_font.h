#pragma once
#include "drivers/graphics/bitmap.h"

namespace receiptd::graphics {

/// A TM-U220 holds this many user-defined characters in a font.
constexpr size_t kMostPinShapes = 20;

/// A common sign for an impact head, in seven rows of seven half dots. It is empty for any other character.
Bitmap pin_shape(char32_t character);

}  // namespace receiptd::graphics
