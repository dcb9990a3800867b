#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/graphics/bitmap.h"

namespace receiptd::graphics {

/// A colour as it looks on white. `alpha` is kept so that white can be told from nothing.
struct Pixel {
  uint8_t red = 255, green = 255, blue = 255, alpha = 255;
  bool operator==(const Pixel&) const = default;
};

/// 0 for white, and 255 for black.
inline int darkness(Pixel pixel) { return 255 - ((77 * pixel.red + 150 * pixel.green + 29 * pixel.blue) >> 8); }

/// How far apart two colours look, from 0 to 255. Brightness counts most, then hue, and then opacity.
inline int contrast(Pixel a, Pixel b) {
  const int red = a.red - b.red;
  const int green = a.green - b.green;
  const int blue = a.blue - b.blue;
  const int hue = std::max(std::max(std::abs(red), std::abs(green)), std::abs(blue)) / 2;
  return std::max(std::max(std::abs(77 * red + 150 * green + 29 * blue) >> 8, hue), std::abs(a.alpha - b.alpha) / 4);
}

struct Size {
  int width = 0;
  int height = 0;
};

/// An upright image.
struct Picture {
  int width = 0;
  int height = 0;
  std::vector<Pixel> pixels;
};

/// Builds a picture from the rows of one that may be larger, by averaging, so that the large one is never held.
class Shrinker {
 public:
  Shrinker() = default;
  /// It never enlarges, so each side ends as the lesser of the two.
  Shrinker(Size from, Size to);
  void add(std::span<const Pixel> row);
  Picture finish() { return std::move(picture_); }

 private:
  Size from_;
  Picture picture_;
  /// Four channels for each source column, over the rows that make the next row of the picture.
  std::vector<uint32_t> sums_;
  int rows_summed_ = 0;
  int64_t rows_taken_ = 0;
};

inline constexpr int64_t kMaxPngPixels = 16'000'000;
inline constexpr int64_t kMaxJpegPixels = 50'000'000;

/// Is told an image's upright size, and answers with the size at which it will be used.
using Fit = std::function<Size(Size)>;

/// PNG or JPEG, shrunk on each side where `fit` asks for less than there is. Throws Problem.
Picture decode_picture(std::string_view file, const Fit& fit = std::identity());

struct Colour {
  uint8_t red, green, blue;
};
/// Each dot's value picks its colour from the palette, which by default has the inks.
std::string encode_png(const Bitmap& bitmap,
                       const std::vector<Colour>& palette = {{255, 255, 255}, {0, 0, 0}, {255, 0, 0}});

}  // namespace receiptd::graphics
