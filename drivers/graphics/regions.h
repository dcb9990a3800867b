#pragma once
#include <climits>

#include "drivers/graphics/picture.h"

/// The parts of a picture. A *ground* is an area of even colour, such as a page, a button or a bold letter. What lies
/// between the grounds forms *islands*: thin strokes, soft edges and photographs.
namespace receiptd::graphics {

/// Colours closer than this count as one.
inline constexpr int kSameColour = 12;

/// The edges are all inside the box.
struct Bounds {
  int left = INT_MAX, top = INT_MAX, right = -1, bottom = -1;

  void add(int x, int y) { *this = {std::min(left, x), std::min(top, y), std::max(right, x), std::max(bottom, y)}; }
  Bounds widened(int by) const { return {left - by, top - by, right + by, bottom + by}; }
  bool holds(const Bounds& other) const {
    return left <= other.left && top <= other.top && right >= other.right && bottom >= other.bottom;
  }
  bool meets(const Bounds& other) const {
    return left <= other.right && top <= other.bottom && right >= other.left && bottom >= other.top;
  }
};

struct Ground {
  Pixel colour;
  Bounds bounds;
  /// Its pixels on the picture's edge.
  int frame = 0;
  /// Much of it has exactly one value, as in a drawing and seldom in a photograph.
  bool exact = false;
  /// Its border is sharp and far longer than its size explains, as when there is text on it.
  bool lettered = false;
};

struct Grounds {
  /// Never empty: a picture without a ground lies on white.
  std::vector<Ground> list;
  /// For each pixel: the nearest ground, that ground's colour nearby, and whether the pixel is part of it.
  std::vector<int> nearest;
  std::vector<Pixel> under;
  std::vector<uint8_t> bare;
};

Grounds find_grounds(const Picture& picture);

/// For each pixel, whether it is part of a photograph.
std::vector<uint8_t> find_photos(const Picture& picture, const Grounds& grounds);

enum class Fill : uint8_t {
  paper,
  ink,
  /// A pale grey that lies behind something darker, as a watermark does. It keeps its shade.
  tint,
  /// A pale grey shape in a row with a dark twin, such as an empty star. Solid ink would change what it means.
  outlined_tint,
};

/// How each ground prints.
std::vector<Fill> choose_inks(const Picture& picture, const Grounds& grounds);

/// Goes through `queue` and on to the neighbours of its pixels, adding each for which `enter(from, to)` is true.
template <class Grid, class Enter>
void flood(const Grid& grid, std::vector<int>& queue, Enter enter) {
  const int width = grid.width;
  const int size = width * grid.height;
  for (size_t next = 0; next < queue.size(); ++next) {
    const int from = queue[next];
    const int x = from % width;
    if (x > 0 && enter(from, from - 1)) queue.push_back(from - 1);
    if (x + 1 < width && enter(from, from + 1)) queue.push_back(from + 1);
    if (from >= width && enter(from, from - width)) queue.push_back(from - width);
    if (from + width < size && enter(from, from + width)) queue.push_back(from + width);
  }
}

/// The square of cells or pixels around one, cut off at the edges of a grid.
inline Bounds window(int x, int y, int radius, Size grid) {
  return {std::max(0, x - radius), std::max(0, y - radius), std::min(grid.width - 1, x + radius),
          std::min(grid.height - 1, y + radius)};
}

/// The greatest `value(index)` in a window of a grid that is `width` across.
template <class Value>
int greatest(const Bounds& window, int width, Value value) {
  int most = INT_MIN;
  for (int y = window.top; y <= window.bottom; ++y) {
    for (int x = window.left; x <= window.right; ++x) most = std::max<int>(most, value(y * width + x));
  }
  return most;
}

}  // namespace receiptd::graphics
