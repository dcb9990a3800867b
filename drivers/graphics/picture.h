#pragma once
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/graphics/bitmap.h"

namespace receiptd::graphics {

/// An image on white, upright, as the amount of each ink: 0 none, 255 solid.
struct Picture {
  int width = 0;
  int height = 0;
  std::vector<uint8_t> black;
  /// Empty unless red was asked for.
  std::vector<uint8_t> red;
  /// The upright size in the file, which `width` and `height` are below when a large JPEG was decoded small.
  int full_width = 0;
  int full_height = 0;
};

inline constexpr int64_t kMaxPngPixels = 16'000'000;
inline constexpr int64_t kMaxJpegPixels = 50'000'000;

/// PNG or JPEG. No more detail than `needed_width` pixels across is promised. Throws Problem.
Picture decode_picture(std::string_view file, bool with_red, int needed_width);

/// Averages when shrinking and repeats pixels when enlarging, so that line art stays crisp.
Picture resize(Picture picture, int width, int height);

/// True when nearly all of it is solid ink or bare paper.
bool is_line_art(const Picture& picture);

/// Floyd-Steinberg error diffusion, or a plain threshold.
Bitmap to_dots(const Picture& picture, bool dither);

struct Colour {
  uint8_t red, green, blue;
};
/// Each dot's value picks its colour from the palette.
std::string encode_png(const Bitmap& bitmap, const std::vector<Colour>& palette);

}  // namespace receiptd::graphics
