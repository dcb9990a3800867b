#include <array>
#include <map>
#include <set>
#include <tuple>

#include "drivers/graphics/regions.h"
#include "support/budget.h"

namespace receiptd::graphics {
namespace {

/// Areas that differ by less, such as a card on a page, print alike.
constexpr int kDistinct = 28;
constexpr int kBeyondRipples = 40;
constexpr int kDeepestTint = 64;

/// How far a colour is from white. Unlike `darkness`, this gives yellow its due.
int depth(Pixel pixel) { return contrast(pixel, {255, 255, 255, pixel.alpha}); }

/// The range of `depth` in what is drawn on a ground.
struct Marks {
  int palest = 255;
  int deepest = 0;
  void add(int value) { *this = {std::min(palest, value), std::max(deepest, value)}; }
};

/// Leaves out the edges of other grounds, and lone pixels, which may be noise.
std::vector<Marks> find_marks(const Picture& picture, const Grounds& grounds) {
  constexpr int kMargin = 2;
  const int width = picture.width;
  std::vector<Marks> marks(grounds.list.size());
  for (int y = kMargin; y < picture.height - kMargin; ++y) {
    for (int i = y * width + kMargin; i < (y + 1) * width - kMargin; ++i) {
      if (grounds.bare[i]) continue;
      const auto is_alike = [&](int step) { return grounds.nearest[i + kMargin * step] == grounds.nearest[i]; };
      if (!(is_alike(-1) && is_alike(1) && is_alike(-width) && is_alike(width))) continue;
      const int here = depth(picture.pixels[i]);
      const int above = depth(picture.pixels[i - width]);
      const int below = depth(picture.pixels[i + width]);
      marks[grounds.nearest[i]].add((here + above + below) / 3);
    }
  }
  return marks;
}

struct Border {
  int64_t length = 0;
  /// The sum of `depth` along it, which shows an outline that is drawn there.
  int64_t depth = 0;
  /// How much of it lies in something that is clearly deeper than a tint.
  int64_t marked = 0;
};
using Borders = std::vector<std::map<int, Border>>;

Borders find_borders(const Picture& picture, const Grounds& grounds) {
  Borders borders(grounds.list.size());
  const auto compare = [&](int a, int b) {
    const int first = grounds.nearest[a];
    const int second = grounds.nearest[b];
    if (first == second) return;
    const int deeper = std::max(depth(picture.pixels[a]), depth(picture.pixels[b]));
    for (Border* border : {&borders[first][second], &borders[second][first]}) {
      ++border->length;
      border->depth += deeper;
      border->marked += deeper > kDeepestTint + kBeyondRipples;
    }
  };
  for (int y = 0, i = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x, ++i) {
      if (x > 0) compare(i, i - 1);
      if (y > 0) compare(i, i - picture.width);
    }
  }
  return borders;
}

/// What the rest is drawn on: transparency, or else white that reaches the edge, or else what has most of the edge.
int find_backdrop(const std::vector<Ground>& list) {
  const auto rank = [](const Ground& ground) {
    return std::tuple(ground.colour.alpha == 0, ground.frame > 0 && depth(ground.colour) < kDistinct, ground.frame);
  };
  return std::max_element(list.begin(), list.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); }) - list.begin();
}

/// Which ground each lies on.
struct Nesting {
  /// From the outside in.
  std::vector<int> order;
  /// -1 for the backdrop, and for all that has its colour, such as the hole in a letter.
  std::vector<int> parent;
};

Nesting find_nesting(const std::vector<Ground>& list, const Borders& borders, Pixel backdrop) {
  Nesting nesting{{}, std::vector<int>(list.size(), -1)};
  std::vector<int> level(list.size(), -1);
  for (int i = 0; i < std::ssize(list); ++i) {
    if (contrast(list[i].colour, backdrop) > kSameColour) continue;
    level[i] = 0;
    nesting.order.push_back(i);
  }
  for (size_t next = 0; next < nesting.order.size(); ++next) {
    const int outer = nesting.order[next];
    for (const auto& [inner, border] : borders[outer]) {
      int& parent = nesting.parent[inner];
      if (level[inner] < 0) {
        level[inner] = level[outer] + 1;
        parent = outer;
        nesting.order.push_back(inner);
      } else if (level[inner] > level[outer] && border.length > borders[inner].at(parent).length) {
        parent = outer;
      }
    }
  }
  return nesting;
}

bool is_dark(Pixel colour) { return darkness(colour) >= 128; }

bool backdrop_is_ink(Pixel colour, const Marks& marks) {
  const bool carries_only_darker =
      marks.deepest > depth(colour) + kDistinct && marks.palest > depth(colour) - kDistinct;
  return is_dark(colour) && !carries_only_darker;
}

/// Its marks are more than the soft edge between it and what it lies on.
bool is_panel(Pixel colour, const Marks& marks, Pixel outer) {
  const int palest = std::min(depth(colour), depth(outer)) - kBeyondRipples;
  const int deepest = std::max(depth(colour), depth(outer)) + kBeyondRipples;
  return is_dark(colour) ? marks.palest < palest : marks.deepest > deepest;
}

/// A shape stands out from what it lies on. A panel is there to carry something else, so it keeps its own shade.
bool ground_is_ink(Pixel colour, const Marks& marks, Pixel outer, bool outer_is_ink) {
  if (is_panel(colour, marks, outer)) return is_dark(colour);
  return contrast(colour, outer) < kDistinct ? outer_is_ink : !outer_is_ink;
}

bool is_pale_grey_on(Pixel colour, Pixel outer) {
  constexpr int kFaintestTint = 22;
  constexpr int kMostHue = 24;
  const auto [least, most] = std::minmax({colour.red, colour.green, colour.blue});
  return most - least <= kMostHue && depth(colour) <= kDeepestTint && depth(colour) - depth(outer) >= kFaintestTint;
}

/// The top and bottom of each solid shape that is much deeper than a tint.
class DarkRows {
 public:
  DarkRows(const std::vector<Ground>& list, const std::vector<Fill>& fills) {
    for (size_t i = 0; i < list.size(); ++i) {
      if (fills[i] == Fill::ink && depth(list[i].colour) > kDeepestTint + kDistinct)
        rows_.emplace(list[i].bounds.top, list[i].bounds.bottom);
    }
  }

  bool has_twin_of(const Bounds& shape) const {
    constexpr int kSlack = 2;
    for (int top = shape.top - kSlack; top <= shape.top + kSlack; ++top) {
      if (rows_.lower_bound({top, shape.bottom - kSlack}) != rows_.upper_bound({top, shape.bottom + kSlack}))
        return true;
    }
    return false;
  }

 private:
  std::set<std::pair<int, int>> rows_;
};

/// Text stays inside a card or a button, and an outline runs all the way round.
bool is_crossed_by_text(const Border& border) {
  return 25 * border.marked > border.length && 2 * border.marked < border.length;
}

/// Text across the edge of a pale shape shows that all of that shade is a watermark. An outline would cross the text.
void choose_tints(const std::vector<Ground>& list, const Borders& borders, const Nesting& nesting,
                  const std::vector<Marks>& marks, std::vector<Fill>& fills) {
  std::vector<int> greys;
  std::array<bool, 256> is_watermark{};
  for (const int inner : nesting.order) {
    const int outer = nesting.parent[inner];
    const Pixel colour = list[inner].colour;
    if (outer < 0 || fills[outer] != Fill::paper || !is_pale_grey_on(colour, list[outer].colour)) continue;
    greys.push_back(inner);
    if (is_panel(colour, marks[inner], list[outer].colour) && is_crossed_by_text(borders[inner].at(outer)))
      std::fill_n(&is_watermark[depth(colour) - kSameColour], 2 * kSameColour + 1, true);
  }
  const DarkRows dark(list, fills);
  for (const int i : greys) {
    if (is_watermark[depth(list[i].colour)])
      fills[i] = Fill::tint;
    else if (dark.has_twin_of(list[i].bounds))
      fills[i] = Fill::outlined_tint;
  }
}

}  // namespace

std::vector<Fill> choose_inks(const Picture& picture, const Grounds& grounds) {
  spend(2 * std::ssize(picture.pixels));
  std::vector<Marks> marks = find_marks(picture, grounds);
  const auto& list = grounds.list;
  const Borders borders = find_borders(picture, grounds);
  const int backdrop = find_backdrop(list);
  const Nesting nesting = find_nesting(list, borders, list[backdrop].colour);
  for (const int inner : nesting.order) {
    const int outer = nesting.parent[inner];
    if (outer < 0) continue;
    marks[outer].add(depth(list[inner].colour));
    const Border& outline = borders[inner].at(outer);
    marks[inner].add(static_cast<int>(outline.depth / outline.length));
  }

  const auto fill_of = [](bool is_ink) { return is_ink ? Fill::ink : Fill::paper; };
  std::vector<Fill> fills(list.size(), fill_of(backdrop_is_ink(list[backdrop].colour, marks[backdrop])));
  for (const int inner : nesting.order) {
    const int outer = nesting.parent[inner];
    if (outer < 0) continue;
    const bool on_ink = fills[outer] == Fill::ink;
    fills[inner] = fill_of(ground_is_ink(list[inner].colour, marks[inner], list[outer].colour, on_ink));
  }
  choose_tints(list, borders, nesting, marks, fills);
  return fills;
}

}  // namespace receiptd::graphics
