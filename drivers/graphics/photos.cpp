#include <utility>

#include "drivers/graphics/regions.h"
#include "support/budget.h"

namespace receiptd::graphics {
namespace {

/// Finds where a picture is thick with tones. Between the strokes of even the smallest text the ground shows through,
/// so a square of 12 pixels that is nearly all in other tones is taken for the inside of a photograph.
class ToneMap {
 public:
  ToneMap(const Picture& picture, const Grounds& grounds)
      : grid_{(picture.width + kCell - 1) / kCell, (picture.height + kCell - 1) / kCell},
        thick_(static_cast<size_t>(grid_.width) * grid_.height) {
    std::vector<uint8_t> plain(thick_.size());
    for (int y = 0, i = 0; y < picture.height; ++y) {
      for (int x = 0; x < picture.width; ++x, ++i) {
        const Pixel pixel = picture.pixels[i];
        plain[cell_of(x, y)] += grounds.bare[i] || contrast(pixel, grounds.under[i]) <= kSameColour;
      }
    }
    for (int y = 0, i = 0; y < grid_.height; ++y) {
      for (int x = 0; x < grid_.width; ++x, ++i)
        thick_[i] = greatest(window(x, y, 1, grid_), grid_.width, [&](int cell) { return plain[cell]; }) <= kMostPlain;
    }
  }

  bool is_thick(int x, int y) const { return thick_[cell_of(x, y)]; }

 private:
  static constexpr int kCell = 4;
  static constexpr int kMostPlain = 2;
  int cell_of(int x, int y) const { return y / kCell * grid_.width + x / kCell; }

  Size grid_;
  std::vector<uint8_t> thick_;
};

/// A calm patch in a photograph looks like a ground. A page around the photograph, or a label on it, is one.
bool is_part_of(const Bounds& photo, const Ground& ground) {
  constexpr int kSoftEdge = 4;
  if (!ground.exact) return photo.widened(kSoftEdge).meets(ground.bounds);
  return !ground.lettered && photo.widened(1).holds(ground.bounds);
}

}  // namespace

std::vector<uint8_t> find_photos(const Picture& picture, const Grounds& grounds) {
  constexpr int kLeastThick = 64;
  const int width = picture.width;
  spend(4 * std::ssize(picture.pixels));
  const ToneMap tones(picture, grounds);
  std::vector<uint8_t> photo(picture.pixels.size());
  std::vector<uint8_t> in_photo(grounds.list.size());
  std::vector<uint8_t> seen = grounds.bare;
  std::vector<int> island;
  for (int start = 0; start < std::ssize(seen); ++start) {
    if (seen[start]) continue;
    seen[start] = true;
    island.assign(1, start);
    flood(picture, island, [&](int, int to) { return !std::exchange(seen[to], true); });
    Bounds bounds;
    int64_t thick = 0;
    for (const int i : island) {
      bounds.add(i % width, i / width);
      thick += tones.is_thick(i % width, i / width);
    }
    if (thick < kLeastThick || thick * 8 < std::ssize(island)) continue;
    for (const int i : island) photo[i] = true;
    spend(std::ssize(in_photo));
    for (size_t i = 0; i < in_photo.size(); ++i) in_photo[i] |= is_part_of(bounds, grounds.list[i]);
  }
  for (size_t i = 0; i < photo.size(); ++i) photo[i] |= in_photo[grounds.nearest[i]];
  return photo;
}

}  // namespace receiptd::graphics
