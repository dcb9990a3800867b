#include "drivers/graphics/picture.h"

#include <algorithm>
#include <numeric>

#include "support/budget.h"

namespace receiptd::graphics {
namespace {

/// The source pixels under one target pixel.
struct Extent {
  int first;
  int end;
};

Extent extent_of(int64_t index, int64_t from, int64_t to) {
  const auto first = static_cast<int>(index * from / to);
  return {first, std::max(first + 1, static_cast<int>((index + 1) * from / to))};
}

std::vector<uint8_t> resize_plane(const Picture& picture, const std::vector<uint8_t>& plane, int width, int height) {
  if (plane.empty()) return {};
  std::vector<uint8_t> out(static_cast<size_t>(width) * height);
  std::vector<Extent> columns(width);
  for (int x = 0; x < width; ++x) columns[x] = extent_of(x, picture.width, width);
  std::vector<uint32_t> sums(picture.width);
  for (int y = 0; y < height; ++y) {
    const Extent rows = extent_of(y, picture.height, height);
    const uint8_t* source = &plane[rows.first * sums.size()];
    std::copy_n(source, sums.size(), sums.begin());
    for (int row = rows.first + 1; row < rows.end; ++row) {
      source += sums.size();
      std::transform(sums.begin(), sums.end(), source, sums.begin(), std::plus<>());
    }
    uint8_t* target = &out[static_cast<size_t>(y) * width];
    for (const Extent column : columns) {
      const uint64_t sum = std::accumulate(sums.begin() + column.first, sums.begin() + column.end, uint64_t{0});
      const int area = (rows.end - rows.first) * (column.end - column.first);
      *target++ = area == 1 ? sum : sum / area;
    }
  }
  return out;
}

void print_plane(const std::vector<uint8_t>& plane, bool dither, Ink ink, Bitmap& out) {
  if (plane.empty()) return;
  const int width = out.width();
  // Errors owed to the next row, in sixteenths, with a spare cell at each end.
  std::vector<int> owed(width + 2);
  for (int y = 0; y < out.height(); ++y) {
    const uint8_t* source = &plane[static_cast<size_t>(y) * width];
    uint8_t* dots = out.row(y);
    int previous = 0;
    int before_previous = 0;
    for (int x = 0; x < width; ++x) {
      const int value = source[x] + ((owed[x + 1] + 7 * previous) >> 4);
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

Picture resize(Picture picture, int width, int height) {
  if (width == picture.width && height == picture.height) return picture;
  spend(int64_t{width} * height);
  picture.black = resize_plane(picture, picture.black, width, height);
  picture.red = resize_plane(picture, picture.red, width, height);
  picture.width = width;
  picture.height = height;
  return picture;
}

bool is_line_art(const Picture& picture) {
  // Soft edges are grey too, so only grey beside the same grey counts as tone.
  const auto& ink = picture.black;
  size_t toned = 0;
  for (size_t i = 1; i < ink.size() && toned * 25 < ink.size(); ++i)
    toned += ink[i] > 24 && ink[i] < 200 && std::abs(ink[i] - ink[i - 1]) < 40;
  return toned * 25 < ink.size();
}

Bitmap to_dots(const Picture& picture, bool dither) {
  Bitmap out(picture.width, picture.height);
  print_plane(picture.red, dither, kRed, out);
  print_plane(picture.black, dither, kBlack, out);
  return out;
}

}  // namespace receiptd::graphics
