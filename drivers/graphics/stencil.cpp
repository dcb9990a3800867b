#include "drivers/graphics/stencil.h"

#include "drivers/graphics/regions.h"
#include "support/budget.h"

namespace receiptd::graphics {
namespace {

/// The least contrast at which a stroke is taken to be meant.
constexpr int kFaintest = 24;

/// Tells thin strokes from their soft edges, and from the ripples that lossy compression leaves around them.
class Strokes {
 public:
  Strokes(const Picture& picture, const Grounds& grounds, const std::vector<uint8_t>& photo)
      : size_{picture.width, picture.height},
        grid_{(picture.width + kCell - 1) / kCell, (picture.height + kCell - 1) / kCell},
        contrasts_(picture.pixels.size()),
        shades_(picture.pixels.size()),
        cell_peaks_(static_cast<size_t>(grid_.width) * grid_.height) {
    for (int y = 0, i = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x, ++i) {
        if (photo[i]) continue;
        contrasts_[i] = contrast(picture.pixels[i], grounds.under[i]);
        shades_[i] = darkness(picture.pixels[i]) - darkness(grounds.under[i]);
        uint8_t& peak = cell_peaks_[y / kCell * grid_.width + x / kCell];
        // A sharp edge between two grounds ripples too, though neither side of it differs from its own ground.
        const int step = contrast(grounds.under[i], grounds.under[x > 0 && y > 0 ? i - 1 - size_.width : i]);
        peak = std::max<int>({peak, contrasts_[i], step});
      }
    }
    has_ripples_ = finds_ripples();
  }

  bool cover(int x, int y) const {
    const int own = contrasts_[y * size_.width + x];
    if (own <= kSameColour) return false;
    const int peak = peak_near(x, y, 2);
    // Less than half, since the thin parts of a small letter never reach the colour of its stems.
    if (peak < kFaintest || own * 5 < peak * 2) return false;
    if (!has_ripples_) return true;
    const Bounds cells = window(x / kCell, y / kCell, 2, grid_);
    if (peak * 4 < greatest(cells, grid_.width, [&](int cell) { return cell_peaks_[cell]; })) return false;
    // Compression smears hue, so brightness gives the shape wherever there is enough of it.
    const Bounds near = window(x, y, 2, size_);
    const int darker = greatest(near, size_.width, [&](int i) { return shades_[i]; });
    const int lighter = greatest(near, size_.width, [&](int i) { return -shades_[i]; });
    const int shade = shades_[y * size_.width + x];
    return std::max(darker, lighter) * 4 < peak ||
           (darker > lighter ? shade * 5 > darker * 2 : -shade * 5 > lighter * 2);
  }

 private:
  static constexpr int kCell = 4;

  int peak_near(int x, int y, int radius) const {
    return greatest(window(x, y, radius, size_), size_.width, [&](int i) { return contrasts_[i]; });
  }

  /// In a clean picture a pixel that is slightly off its ground lies beside a stroke.
  bool finds_ripples() const {
    int64_t strong = 0, stray = 0;
    for (int y = 0, i = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x, ++i) {
        strong += contrasts_[i] >= kFaintest;
        stray += contrasts_[i] > 2 && contrasts_[i] < kFaintest && peak_near(x, y, 1) < kFaintest;
      }
    }
    return stray * 4 > strong;
  }

  Size size_;
  Size grid_;
  /// How each pixel differs from its ground: in all, and in darkness.
  std::vector<uint8_t> contrasts_;
  std::vector<int16_t> shades_;
  std::vector<uint8_t> cell_peaks_;
  bool has_ripples_ = false;
};

class Stencil {
 public:
  Stencil(const Picture& picture, const Grounds& grounds, const std::vector<uint8_t>& photo)
      : picture_(picture),
        grounds_(grounds),
        photo_(photo),
        fills_(choose_inks(picture, grounds_)),
        strokes_(picture, grounds_, photo_) {}

  Verdict at(int x, int y) const {
    if (photo_[y * picture_.width + x]) return Verdict::tone;
    if (is_tint(y * picture_.width + x)) return on_tint(x, y);
    return ink_under(y * picture_.width + x) != stands_out(x, y) ? Verdict::ink : Verdict::paper;
  }

 private:
  Fill fill_under(int i) const { return fills_[grounds_.nearest[i]]; }
  bool ink_under(int i) const { return fill_under(i) == Fill::ink; }
  bool is_tint(int i) const { return fill_under(i) >= Fill::tint; }

  /// What lies on a tint has a margin, so that the tint's dots do not become a part of it.
  Verdict on_tint(int x, int y) const {
    const int width = picture_.width;
    const int i = y * width + x;
    const Bounds near = window(x, y, 2, {width, picture_.height});
    if (fill_under(i) == Fill::outlined_tint)
      return greatest(near, width, [&](int other) { return !is_tint(other); }) ? Verdict::ink : Verdict::tone;
    const auto is_mark = [&](int other) {
      return darkness(picture_.pixels[other]) > darkness(grounds_.under[i]) + kFaintest;
    };
    if (!greatest(near, width, is_mark)) return Verdict::tone;
    return is_mark(i) && stands_out(x, y) ? Verdict::ink : Verdict::paper;
  }

  bool stands_out(int x, int y) const {
    const int width = picture_.width;
    const int i = y * width + x;
    if ((x > 0 && needs_line(i, i - 1)) || (y > 0 && needs_line(i, i - width))) return true;
    if (grounds_.bare[i]) return false;
    // On the soft edge between ink and paper, a pixel goes with the side that it is more like.
    const int other = greatest(window(x, y, 2, {width, picture_.height}), width,
                               [&](int near) { return ink_under(near) != ink_under(i) ? near : -1; });
    if (other < 0) return strokes_.cover(x, y);
    const Pixel pixel = picture_.pixels[i];
    return contrast(pixel, grounds_.under[other]) < contrast(pixel, grounds_.under[i]);
  }

  /// Two colours that touch and print alike are kept apart by a line.
  bool needs_line(int a, int b) const {
    constexpr int kClearlyOther = 40;
    if (grounds_.nearest[a] == grounds_.nearest[b] || ink_under(a) != ink_under(b) || photo_[b]) return false;
    if (is_tint(a) || is_tint(b)) return false;
    Pixel other = grounds_.under[b];
    other.alpha = grounds_.under[a].alpha;
    return contrast(grounds_.under[a], other) >= kClearlyOther;
  }

  const Picture& picture_;
  const Grounds& grounds_;
  const std::vector<uint8_t>& photo_;
  const std::vector<Fill> fills_;
  const Strokes strokes_;
};

}  // namespace

std::vector<Verdict> make_stencil(const Picture& picture) {
  const Grounds grounds = find_grounds(picture);
  const std::vector<uint8_t> photo = find_photos(picture, grounds);
  std::vector<Verdict> verdicts(picture.pixels.size(), Verdict::tone);
  if (std::find(photo.begin(), photo.end(), 0) == photo.end()) return verdicts;

  const Stencil stencil(picture, grounds, photo);
  for (int y = 0, i = 0; y < picture.height; ++y) {
    spend(3 * picture.width);
    for (int x = 0; x < picture.width; ++x) verdicts[i++] = stencil.at(x, y);
  }
  // A patch of one shade has nothing to show but that shade.
  const int shade = darkness(picture.pixels.front());
  const bool is_patch = std::adjacent_find(verdicts.begin(), verdicts.end(), std::not_equal_to()) == verdicts.end();
  if (is_patch && shade > kFaintest && shade < 200) verdicts.assign(verdicts.size(), Verdict::tone);
  return verdicts;
}

}  // namespace receiptd::graphics
