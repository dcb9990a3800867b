#include "drivers/graphics/tones.h"

#include "drivers/graphics/stencil.h"
#include "support/budget.h"

namespace receiptd::graphics {
namespace {

/// Such a picture is already what a printer needs, and may have been dithered by its sender.
bool is_black_and_white(const Picture& picture) {
  return std::all_of(picture.pixels.begin(), picture.pixels.end(), [](Pixel pixel) {
    return pixel == Pixel{} || pixel == Pixel{0, 0, 0};
  });
}

bool is_reddish(Pixel pixel) { return pixel.red - std::max(pixel.green, pixel.blue) > 64; }

/// This holds for the pale edge of a red stroke too, so that a letter prints in one ink.
bool has_red_hue(Pixel pixel) {
  return 4 * (pixel.red - std::max(pixel.green, pixel.blue)) > 255 - std::min(pixel.green, pixel.blue);
}

void apply_stencil(const Picture& band, size_t offset, Tones& tones) {
  std::vector<Verdict> stencil = make_stencil(band);
  sharpen_captions(band, stencil);
  for (size_t i = 0; i < stencil.size(); ++i) {
    if (stencil[i] == Verdict::tone) continue;
    uint8_t& black = tones.black[offset + i];
    const bool ink = stencil[i] == Verdict::ink;
    if (tones.red.empty()) {
      black = ink ? 255 : 0;
      continue;
    }
    // Two inks keep strong red and black apart, where one ink has to leave one of them out.
    uint8_t& red = tones.red[offset + i];
    const bool reddish = has_red_hue(band.pixels[i]);
    red = reddish && (ink || red >= 160) ? 255 : 0;
    black = !reddish && (ink || black >= 224) ? 255 : 0;
  }
}

void print_plane(const Tones& tones, const std::vector<uint8_t>& plane, bool dither, Ink ink, Bitmap& out) {
  if (plane.empty()) return;
  const int width = out.width();
  std::vector<int> columns(width);
  for (int64_t x = 0; x < width; ++x) columns[x] = x * tones.width / width;
  // Errors owed to the next row, in sixteenths, with a spare cell at each end.
  std::vector<int> owed(width + 2);
  for (int y = 0; y < out.height(); ++y) {
    const uint8_t* source = &plane[int64_t{y} * tones.height / out.height() * tones.width];
    uint8_t* dots = out.row(y);
    int previous = 0;
    int before_previous = 0;
    for (int x = 0; x < width; ++x) {
      const int value = source[columns[x]] + ((owed[x + 1] + 7 * previous) >> 4);
      const bool on = value >= 128;
      const int error = dither ? value - (on ? 255 : 0) : 0;
      dots[x] = on ? uint8_t{ink} : dots[x];
      owed[x] = before_previous + 5 * previous + 3 * error;
      before_previous = previous;
      previous = error;
    }
    owed[width] = before_previous + 5 * previous;
  }
}

}  // namespace

Tones plain_tones(const Picture& picture, bool with_red) {
  const auto& pixels = picture.pixels;
  spend(std::ssize(pixels));
  Tones tones{picture.width, picture.height, std::vector<uint8_t>(pixels.size())};
  std::transform(pixels.begin(), pixels.end(), tones.black.begin(), [](Pixel pixel) { return darkness(pixel); });
  if (with_red) tones.red.resize(pixels.size());
  for (size_t i = 0; i < tones.red.size(); ++i) {
    if (!is_reddish(pixels[i])) continue;
    tones.red[i] = 255 - std::max(pixels[i].green, pixels[i].blue);
    tones.black[i] = 0;
  }
  return tones;
}

Tones legible_tones(const Picture& picture, bool with_red) {
  Tones tones = plain_tones(picture, with_red);
  if (is_black_and_white(picture)) return tones;
  // A stencil takes some 20 bytes a pixel to make, so a very long picture is taken in bands.
  constexpr int64_t kBandPixels = 3'000'000;
  const int64_t bands = std::min<int64_t>(picture.height, std::ssize(picture.pixels) / kBandPixels + 1);
  for (int64_t band = 0; band < bands; ++band) {
    const int top = band * picture.height / bands;
    const int height = (band + 1) * picture.height / bands - top;
    const auto first = picture.pixels.begin() + int64_t{top} * picture.width;
    apply_stencil({picture.width, height, {first, first + int64_t{height} * picture.width}},
                  first - picture.pixels.begin(), tones);
  }
  return tones;
}

Bitmap to_dots(const Tones& tones, Size size, bool dither) {
  Bitmap out(size.width, size.height);
  print_plane(tones, tones.red, dither, kRed, out);
  print_plane(tones, tones.black, dither, kBlack, out);
  return out;
}

}  // namespace receiptd::graphics
