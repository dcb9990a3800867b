#include "drivers/graphics/pin_font.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace receiptd::graphics {
namespace {

struct PinShape {
  char32_t character;
  /// From the top down. A pin cannot strike two half dots in a row.
  std::string_view rows;
};

constexpr std::array kPinShapes{
    PinShape{U'€', "..#.#.# .#..... #.#.#.. .#..... #.#.#.. .#..... ..#.#.#"},
    PinShape{U'₹', "#.#.#.# ....#.. #.#.#.# ....#.. #.#.... ..#.... ....#.."},
    PinShape{U'₽', ".#.#.#. .#....# .#....# .#.#.#. .#..... #.#.#.. .#....."},
    PinShape{U'₺', "..#.... ..#.#.. #.#.... ..#.#.. #.#...# ..#...# ..#.#.."},
    PinShape{U'₩', "#.....# #.....# #.#.#.# #..#..# #..#..# #.#.#.# .#...#."},
    PinShape{U'₦', "#.....# #.#...# #.#.#.# #..#..# #.#.#.# #...#.# #.....#"},
    PinShape{U'₸', "#.#.#.# ....... #.#.#.# ...#... ...#... ...#... ...#..."},
    PinShape{U'₫', "....#.. ..#.#.# ....#.. .#..#.. #...#.. .#..#.. #.#.#.#"},
    PinShape{U'✓', "....... ......# .....#. #...#.. .#.#... ..#.... ......."},
    PinShape{U'→', "....... ...#... .....#. #.#.#.# .....#. ...#... ......."},
    PinShape{U'←', "....... ...#... .#..... #.#.#.# .#..... ...#... ......."},
    PinShape{U'★', "...#... ...#... #.#.#.# .#.#.#. ..#.#.. .#...#. #.....#"},
};
static_assert(kPinShapes.size() <= kMostPinShapes);

}  // namespace

Bitmap pin_shape(char32_t character) {
  constexpr int kSide = 7;
  const auto* shape = std::ranges::find(kPinShapes, character, &PinShape::character);
  if (shape == kPinShapes.end()) return {};
  Bitmap dots(kSide, kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) dots.row(y)[x] = shape->rows[y * (kSide + 1) + x] == '#' ? kBlack : kBlank;
  }
  return dots;
}

}  // namespace receiptd::graphics
