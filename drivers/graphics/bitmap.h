#pragma once
#include <cstddef>
#include <cstdint>
#include <vector>

namespace receiptd::graphics {

enum Ink : uint8_t { kBlank, kBlack, kRed };

struct Box {
  int left = 0, top = 0, right = 0, bottom = 0;
  int width() const { return right - left; }
  int height() const { return bottom - top; }
};

/// Dots on paper, one byte each.
class Bitmap {
 public:
  Bitmap() = default;
  /// Spends its dots from the budget before it takes their memory.
  Bitmap(int width, int height);

  bool operator==(const Bitmap&) const = default;
  int width() const { return width_; }
  int height() const { return height_; }
  bool empty() const { return dots_.empty(); }
  uint8_t* row(int y) { return dots_.data() + static_cast<size_t>(y) * width_; }
  const uint8_t* row(int y) const { return dots_.data() + static_cast<size_t>(y) * width_; }
  /// Blank outside the bitmap.
  uint8_t at(int x, int y) const { return x >= 0 && y >= 0 && x < width_ && y < height_ ? row(y)[x] : uint8_t{kBlank}; }

  /// Both clip at the edges; `paste` leaves what lies under blank dots.
  void fill(int x, int y, int width, int height, uint8_t ink);
  void paste(const Bitmap& other, int x, int y);
  /// Blank dots take this ink, and the others become blank.
  void invert(uint8_t ink);

  Bitmap scaled(int times_x, int times_y) const;
  /// Clockwise, by a multiple of 90 degrees.
  Bitmap rotated(int degrees) const;
  /// Without the blank columns on the right; at least one column stays.
  Bitmap trimmed() const;
  /// The smallest box that holds all the ink. It has no width if there is none.
  Box ink() const;
  Bitmap part(const Box& box) const;
  /// The top left corner at this size, blank where it reaches beyond the bitmap.
  Bitmap cropped(int width, int height) const;

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<uint8_t> dots_;
};

}  // namespace receiptd::graphics
