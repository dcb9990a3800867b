#pragma once
#include "drivers/graphics/picture.h"

namespace receiptd::graphics {

/// The amount of each ink: 0 none, 255 solid.
struct Tones {
  int width = 0;
  int height = 0;
  std::vector<uint8_t> black;
  /// Empty unless red was asked for.
  std::vector<uint8_t> red;
};

/// Each pixel as dark as it is.
Tones plain_tones(const Picture& picture, bool with_red);

/// Photographs keep their tones, while text and flat colour become solid ink or bare paper.
Tones legible_tones(const Picture& picture, bool with_red);

/// Floyd-Steinberg error diffusion, or a plain threshold. Enlarging repeats pixels, so that line art stays crisp.
Bitmap to_dots(const Tones& tones, Size size, bool dither);

}  // namespace receiptd::graphics
