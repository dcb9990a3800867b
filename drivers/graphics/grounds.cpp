#include <array>
#include <optional>

#include "drivers/graphics/regions.h"
#include "support/budget.h"

namespace receiptd::graphics {
namespace {

enum Texture : uint8_t { kBusy, kCalm, kCalmAndSeen };

/// A pixel is calm if it is much like its four neighbours.
std::vector<Texture> find_texture(const Picture& picture) {
  constexpr int kLargestStep = 5;
  const auto& pixels = picture.pixels;
  std::vector<Texture> texture(pixels.size(), kCalm);
  const auto compare = [&](int a, int b) {
    if (contrast(pixels[a], pixels[b]) > kLargestStep) texture[a] = texture[b] = kBusy;
  };
  for (int y = 0, i = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x, ++i) {
      if (x > 0) compare(i, i - 1);
      if (y > 0) compare(i, i - picture.width);
    }
  }
  return texture;
}

/// The median of each channel.
Pixel usual_colour(const Picture& picture, const std::vector<int>& region) {
  std::array<std::array<int, 256>, 4> counts{};
  for (const int i : region) {
    const Pixel pixel = picture.pixels[i];
    ++counts[0][pixel.red];
    ++counts[1][pixel.green];
    ++counts[2][pixel.blue];
    ++counts[3][pixel.alpha];
  }
  const auto median = [&](int channel) {
    uint8_t value = 0;
    for (int below = counts[channel][0]; below * 2 < std::ssize(region);) below += counts[channel][++value];
    return value;
  };
  return {median(0), median(1), median(2), median(3)};
}

/// Judges a connected region of calm pixels. The sky in a photograph is calm too, but it drifts and has soft borders.
std::optional<Ground> as_ground(const Picture& picture, const std::vector<Texture>& texture,
                                const std::vector<int>& region) {
  constexpr int kLeastArea = 32;
  constexpr int kLeastInterior = 8;
  constexpr int kSharpEdge = 28;
  constexpr int kWidestDrift = 16;
  constexpr int kDarkestPaper = 64;
  const int width = picture.width;
  const auto area = static_cast<int>(region.size());
  const bool is_clear = picture.pixels[region.front()].alpha == 0;
  if (area < kLeastArea && !is_clear && region.size() < picture.pixels.size()) return std::nullopt;

  Ground ground{usual_colour(picture, region)};
  int same = 0, smooth = 0, border = 0, sharp = 0;
  int64_t drift = 0;
  for (const int i : region) {
    const int x = i % width;
    const int y = i / width;
    const Pixel pixel = picture.pixels[i];
    const int difference = contrast(pixel, ground.colour);
    ground.bounds.add(x, y);
    same += pixel == ground.colour;
    smooth += (x > 0 && contrast(pixel, picture.pixels[i - 1]) == 0) ||
              (y > 0 && contrast(pixel, picture.pixels[i - width]) == 0);
    drift += difference;
    if (x == 0 || y == 0 || x + 1 == width || y + 1 == picture.height) {
      ++ground.frame;
    } else if (!(texture[i - 1] && texture[i + 1] && texture[i - width] && texture[i + width])) {
      ++border;
      sharp += greatest(window(x, y, 3, {width, picture.height}), width,
                        [&](int near) { return contrast(pixel, picture.pixels[near]); }) >= kSharpEdge;
    }
  }
  const Bounds& bounds = ground.bounds;
  ground.exact = same * 3 >= area;
  const int half_round = bounds.right - bounds.left + bounds.bottom - bounds.top + 2;
  ground.lettered = border + ground.frame > 3 * half_round && sharp * 2 > border;
  if (area - border < kLeastInterior && !is_clear && border > 0) return std::nullopt;
  const bool is_even = drift <= int64_t{kWidestDrift} * area || ground.lettered;
  // Grain is allowed only in what may be scanned paper.
  const bool is_clean = smooth * 4 >= area * 3 || darkness(ground.colour) < kDarkestPaper;
  return ground.exact || (is_even && is_clean && sharp * 10 > border * 7) ? std::optional(ground) : std::nullopt;
}

/// A drawing lies on something. Small grounds alone are the patches of a photograph with few colours.
bool can_carry_drawing(const Ground& ground, size_t area, const Picture& picture) {
  return area * (ground.exact ? 25 : 5) >= picture.pixels.size() || ground.colour.alpha == 0;
}

/// Gives the pixels that were found to be bare, or none if the picture is no drawing.
std::vector<int> seed_grounds(const Picture& picture, Grounds& grounds) {
  std::vector<Texture> texture = find_texture(picture);
  std::vector<int> seeds, region, starts;
  bool is_drawing = false;
  const auto enter = [&](int, int to) {
    if (texture[to] != kCalm) return false;
    texture[to] = kCalmAndSeen;
    return true;
  };
  for (int next = 0; next < std::ssize(texture) || !starts.empty();) {
    const int start = starts.empty() ? next++ : starts.back();
    if (!starts.empty()) starts.pop_back();
    if (!enter(start, start)) continue;
    region.assign(1, start);
    flood(picture, region, enter);
    const auto ground = as_ground(picture, texture, region);
    if (!ground) continue;
    is_drawing |= can_carry_drawing(*ground, region.size(), picture);
    for (const int i : region) {
      // A shape that fades into its ground is calm all the way, so it is judged again by itself.
      if (ground->exact && contrast(picture.pixels[i], ground->colour) > kSameColour) {
        texture[i] = kCalm;
        starts.push_back(i);
        continue;
      }
      grounds.nearest[i] = static_cast<int>(grounds.list.size());
      grounds.under[i] = ground->exact ? ground->colour : picture.pixels[i];
      seeds.push_back(i);
    }
    grounds.list.push_back(*ground);
  }
  if (!is_drawing) seeds.clear();
  return seeds;
}

}  // namespace

Grounds find_grounds(const Picture& picture) {
  const size_t size = picture.pixels.size();
  spend(6 * static_cast<int64_t>(size));
  Grounds grounds{{}, std::vector<int>(size, -1), std::vector<Pixel>(size), std::vector<uint8_t>(size)};
  std::vector<int> reached = seed_grounds(picture, grounds);
  if (reached.empty()) {
    grounds.list = {{.exact = true}};
    grounds.nearest.assign(size, 0);
    grounds.under.assign(size, {});
    return grounds;
  }
  const auto claim = [&](int from, int to) {
    if (grounds.nearest[to] >= 0) return false;
    grounds.nearest[to] = grounds.nearest[from];
    grounds.under[to] = grounds.under[from];
    return true;
  };
  // A ground first takes in what has its colour, such as the gaps between letters, and then all that is near it.
  flood(picture, reached, [&](int from, int to) {
    return grounds.nearest[to] < 0 && contrast(picture.pixels[to], grounds.under[from]) <= kSameColour &&
           claim(from, to);
  });
  for (const int i : reached) grounds.bare[i] = true;
  flood(picture, reached, claim);
  return grounds;
}

}  // namespace receiptd::graphics
