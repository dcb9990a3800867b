#include "drivers/graphics/bitmap.h"

#include <algorithm>

#include "support/budget.h"

namespace receiptd::graphics {

Bitmap::Bitmap(int width, int height) : width_(width), height_(height) {
  spend(int64_t{width} * height);
  dots_.assign(static_cast<size_t>(width) * height, kBlank);
}

void Bitmap::fill(int x, int y, int width, int height, uint8_t ink) {
  const int left = std::clamp(x, 0, width_);
  const int right = std::clamp(x + width, left, width_);
  for (int line = std::max(y, 0); line < std::min(y + height, height_); ++line)
    std::fill(row(line) + left, row(line) + right, ink);
}

void Bitmap::paste(const Bitmap& other, int x, int y) {
  const int columns = std::min(other.width_, width_ - x);
  for (int line = std::max(0, -y); line < std::min(other.height_, height_ - y); ++line) {
    const uint8_t* from = other.row(line);
    uint8_t* to = row(y + line);
    for (int column = std::max(0, -x); column < columns; ++column) {
      if (from[column] != kBlank) to[x + column] = from[column];
    }
  }
}

void Bitmap::invert(uint8_t ink) {
  for (uint8_t& dot : dots_) dot = dot == kBlank ? ink : uint8_t{kBlank};
}

Bitmap Bitmap::scaled(int times_x, int times_y) const {
  if (times_x == 1 && times_y == 1) return *this;
  Bitmap out(width_ * times_x, height_ * times_y);
  for (int y = 0; y < out.height_; ++y) {
    if (y % times_y != 0) {
      std::copy_n(out.row(y - 1), out.width_, out.row(y));
      continue;
    }
    for (int x = 0; x < out.width_; ++x) out.row(y)[x] = row(y / times_y)[x / times_x];
  }
  return out;
}

Bitmap Bitmap::rotated(int degrees) const {
  if (degrees == 0) return *this;
  Bitmap out = degrees % 180 == 0 ? Bitmap(width_, height_) : Bitmap(height_, width_);
  for (int y = 0; y < out.height_; ++y) {
    for (int x = 0; x < out.width_; ++x) {
      out.row(y)[x] = degrees == 90    ? at(y, height_ - 1 - x)
                      : degrees == 180 ? at(width_ - 1 - x, height_ - 1 - y)
                                       : at(width_ - 1 - y, x);
    }
  }
  return out;
}

Bitmap Bitmap::trimmed() const {
  int used = 1;
  for (int y = 0; y < height_; ++y) {
    for (int x = width_; x > used; --x) {
      if (row(y)[x - 1] != kBlank) used = x;
    }
  }
  return cropped(used, height_);
}

Box Bitmap::ink() const {
  Box box{width_, height_, 0, 0};
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      if (row(y)[x] != kBlank) box = {std::min(box.left, x), std::min(box.top, y), std::max(box.right, x + 1), y + 1};
    }
  }
  return box.right == 0 ? Box{} : box;
}

Bitmap Bitmap::part(const Box& box) const {
  Bitmap out(box.width(), box.height());
  out.paste(*this, -box.left, -box.top);
  return out;
}

Bitmap Bitmap::cropped(int width, int height) const {
  Bitmap out(width, height);
  out.paste(*this, 0, 0);
  return out;
}

}  // namespace receiptd::graphics
