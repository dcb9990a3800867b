#include "drivers/graphics/picture.h"

#include <array>

#include "support/budget.h"

namespace receiptd::graphics {

Shrinker::Shrinker(Size from, Size to)
    : from_(from),
      picture_{std::clamp(to.width, 1, from.width), std::clamp(to.height, 1, from.height)},
      sums_(size_t{4} * from.width) {
  picture_.pixels.reserve(static_cast<size_t>(picture_.width) * picture_.height);
}

void Shrinker::add(std::span<const Pixel> row) {
  // The pixels were paid for with the file's header, but the work may have been stopped since.
  spend(0);
  auto& pixels = picture_.pixels;
  if (picture_.width == from_.width && picture_.height == from_.height) {
    pixels.insert(pixels.end(), row.begin(), row.end());
    return;
  }
  uint32_t* sum = sums_.data();
  for (const Pixel pixel : row) {
    sum[0] += pixel.red;
    sum[1] += pixel.green;
    sum[2] += pixel.blue;
    sum[3] += pixel.alpha;
    sum += 4;
  }
  ++rows_summed_;
  const int64_t y = std::ssize(pixels) / picture_.width;
  if (++rows_taken_ < (y + 1) * from_.height / picture_.height) return;

  for (int64_t x = 0, column = 0; x < picture_.width; ++x) {
    const int64_t end = (x + 1) * from_.width / picture_.width;
    const uint64_t area = (end - column) * rows_summed_;
    std::array<uint64_t, 4> total{};
    for (; column < end; ++column) {
      for (int channel = 0; channel < 4; ++channel) total[channel] += sums_[4 * column + channel];
    }
    const auto mean = [&](int channel) { return static_cast<uint8_t>((total[channel] + area - 1) / area); };
    pixels.push_back({mean(0), mean(1), mean(2), mean(3)});
  }
  std::fill(sums_.begin(), sums_.end(), 0);
  rows_summed_ = 0;
}

}  // namespace receiptd::graphics
