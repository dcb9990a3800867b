#include <array>

#include "drivers/graphics/regions.h"
#include "drivers/graphics/stencil.h"
#include "support/budget.h"

namespace receiptd::graphics {
namespace {

/// The least difference in darkness between a caption and what it lies on.
constexpr int kCaptionContrast = 48;

/// Judges the toned parts of a picture in cells, each together with its neighbours.
class Captions {
 public:
  Captions(const Picture& picture, const std::vector<Verdict>& verdicts)
      : size_{picture.width, picture.height},
        grid_{(picture.width + kCell - 1) / kCell, (picture.height + kCell - 1) / kCell},
        shades_(picture.pixels.size(), kUntoned),
        cells_(static_cast<size_t>(grid_.width) * grid_.height) {
    for (size_t i = 0; i < shades_.size(); ++i) {
      if (verdicts[i] == Verdict::tone) shades_[i] = darkness(picture.pixels[i]);
    }
    each_toned_pixel([&](int i, Cell& cell) { ++cell.counts[shades_[i] / kStep]; });
    each_cell([&](Cell& cell, const Bounds& near) { find_level(cell, near); });
    each_toned_pixel([&](int i, Cell& cell) {
      const int side = side_of(i, cell);
      cell.darker += side > 0;
      cell.lighter += side < 0;
      if (side == 0 || i == 0 || shades_[i - 1] == kUntoned || side_of(i - 1, cell) != 0) return;
      ++cell.crossings;
      cell.sharp_crossings += std::abs(shades_[i] - shades_[i - 1]) >= kSharpStep;
    });
    each_cell([&](Cell& cell, const Bounds& near) { find_side(cell, near); });
    drop_lookalikes();
  }

  /// A stroke is solid, and a margin of two pixels around it is its opposite.
  Verdict at(int x, int y) const {
    const Cell& cell = cells_[cell_of(x, y)];
    if (cell.side == 0) return Verdict::tone;
    const auto strength = [&](int i) { return shades_[i] == kUntoned ? 0 : cell.side * (shades_[i] - cell.level); };
    const int peak = greatest(window(x, y, 2, size_), size_.width, strength);
    if (peak < kCaptionContrast) return Verdict::tone;
    const bool is_stroke = strength(y * size_.width + x) * 5 > peak * 2;
    return is_stroke == (cell.side > 0) ? Verdict::ink : Verdict::paper;
  }

 private:
  static constexpr int kCell = 8;
  static constexpr int kStep = 8;
  static constexpr int kSharpStep = 32;
  static constexpr int kUntoned = -1;

  struct Cell {
    /// Pixels by darkness, in steps.
    std::array<uint8_t, 256 / kStep> counts{};
    /// The commonest darkness nearby, the pixels there that have it, and all the pixels there.
    int level = 0, alike = 0, all = 0;
    /// Its own pixels that are far from that level, and how many runs they form along the rows.
    int darker = 0, lighter = 0, crossings = 0, sharp_crossings = 0;
    /// 1 for dark text, -1 for light text, and 0 for none.
    int side = 0;
    bool is_surely_text = false;
  };

  int cell_of(int x, int y) const { return y / kCell * grid_.width + x / kCell; }
  int side_of(int i, const Cell& cell) const {
    return (shades_[i] >= cell.level + kCaptionContrast) - (shades_[i] <= cell.level - kCaptionContrast);
  }

  template <class Visit>
  void each_toned_pixel(Visit visit) {
    for (int y = 0, i = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x, ++i) {
        if (shades_[i] != kUntoned) visit(i, cells_[cell_of(x, y)]);
      }
    }
  }

  /// Text runs across, so a cell's neighbourhood is wider than it is high.
  template <class Visit>
  void each_cell(Visit visit) {
    for (int y = 0, i = 0; y < grid_.height; ++y) {
      for (int x = 0; x < grid_.width; ++x, ++i) {
        const Bounds wide = window(x, y, 2, grid_);
        const Bounds low = window(x, y, 1, grid_);
        visit(cells_[i], Bounds{wide.left, low.top, wide.right, low.bottom});
      }
    }
  }

  template <class Value>
  int sum(const Bounds& near, Value value) const {
    int total = 0;
    for (int y = near.top; y <= near.bottom; ++y) {
      for (int x = near.left; x <= near.right; ++x) total += value(cells_[y * grid_.width + x]);
    }
    return total;
  }

  void find_level(Cell& cell, const Bounds& near) const {
    std::array<int, 256 / kStep + 2> counts{};
    for (int step = 0; step < 256 / kStep; ++step)
      cell.all += counts[step + 1] = sum(near, [&](const Cell& other) { return other.counts[step]; });
    for (int step = 0; step < 256 / kStep; ++step) {
      const int alike = counts[step] + counts[step + 1] + counts[step + 2];
      if (alike <= cell.alike) continue;
      cell.alike = alike;
      cell.level = step * kStep + kStep / 2 + kStep * (counts[step + 2] - counts[step]) / alike;
    }
  }

  /// Text is many thin, sharp strokes, all on one side of an even ground. The ends of a word have fewer.
  void find_side(Cell& cell, const Bounds& near) const {
    constexpr int kLeastCrossings = 12;
    constexpr int kCrossingsOfWord = 40;
    constexpr int kWidestStroke = 6;
    const int darker = sum(near, std::mem_fn(&Cell::darker));
    const int lighter = sum(near, std::mem_fn(&Cell::lighter));
    const int crossings = sum(near, std::mem_fn(&Cell::crossings));
    const auto [fewer, more] = std::minmax(darker, lighter);
    const bool has_strokes = crossings >= kLeastCrossings && more <= kWidestStroke * crossings && fewer * 8 < more;
    if (!has_strokes || cell.alike * 2 <= cell.all) return;
    cell.side = darker > lighter ? 1 : -1;
    cell.is_surely_text = crossings >= kCrossingsOfWord && cell.alike * 4 >= (cell.all - more) * 3 &&
                          sum(near, std::mem_fn(&Cell::sharp_crossings)) * 5 >= crossings * 3;
  }

  /// Hair and twigs look like strokes here and there, but a line of text does so over much of its length.
  void drop_lookalikes() {
    constexpr int kLeastSureCells = 6;
    std::vector<bool> seen(cells_.size());
    for (int start = 0; start < std::ssize(cells_); ++start) {
      const int side = cells_[start].side;
      if (side == 0 || seen[start]) continue;
      seen[start] = true;
      std::vector<int> line{start};
      flood(grid_, line, [&](int, int to) {
        if (seen[to] || cells_[to].side != side) return false;
        seen[to] = true;
        return true;
      });
      const auto sure = std::count_if(line.begin(), line.end(), [&](int i) { return cells_[i].is_surely_text; });
      if (sure >= kLeastSureCells && sure * 3 >= std::ssize(line)) continue;
      for (const int i : line) cells_[i].side = 0;
    }
  }

  Size size_;
  Size grid_;
  std::vector<int16_t> shades_;
  std::vector<Cell> cells_;
};

}  // namespace

void sharpen_captions(const Picture& picture, std::vector<Verdict>& verdicts) {
  if (std::find(verdicts.begin(), verdicts.end(), Verdict::tone) == verdicts.end()) return;
  spend(4 * std::ssize(verdicts));
  const Captions captions(picture, verdicts);
  for (int y = 0, i = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x, ++i) {
      if (verdicts[i] == Verdict::tone) verdicts[i] = captions.at(x, y);
    }
  }
}

}  // namespace receiptd::graphics
