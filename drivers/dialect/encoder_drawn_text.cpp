// Most of a drawn line of text is white, and on a slow line each white byte is time that a customer waits.
#include <algorithm>

#include "drivers/dialect/encoder.h"
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
namespace {

using graphics::Bitmap;
using layout::Align;

constexpr int kStripRows = 24;
/// A jump and a new image take this many bytes.
constexpr int kStripOverhead = 9;

/// The stretches of columns that have ink, joined where a gap would cost less than a jump.
std::vector<graphics::Box> inked_stretches(const Bitmap& band) {
  std::vector<uint8_t> inked(band.width());
  for (int y = 0; y < band.height(); ++y)
    std::transform(inked.begin(), inked.end(), band.row(y), inked.begin(), std::bit_or());
  std::vector<graphics::Box> stretches;
  for (int x = 0; x < band.width(); ++x) {
    if (inked[x] == 0) continue;
    if (stretches.empty() || (x - stretches.back().right) * kStripRows / 8 > kStripOverhead)
      stretches.push_back({x, 0, x, band.height()});
    stretches.back().right = x + 1;
  }
  return stretches;
}

/// Rows of a drawing, with as little margin as an alignment can spare them.
layout::Raster without_margin(const Bitmap& rows, const Profile& profile) {
  const graphics::Box ink = rows.ink();
  const auto whole_bytes = [](int dots) { return (dots + 7) / 8 * 8; };
  const int from_right = whole_bytes(profile.dots - ink.left);
  const int around_middle = whole_bytes(profile.dots - 2 * std::min(ink.left, profile.dots - ink.right));
  const int width = std::min(from_right, around_middle);
  if (!profile.align || width >= ink.right) return {rows.trimmed()};
  Bitmap dots(width, rows.height());
  dots.paste(rows, (width - profile.dots) / (width == from_right ? 1 : 2), 0);
  return {std::move(dots), width == from_right ? Align::right : Align::center};
}

int bytes_in(const Bitmap& dots) { return (dots.width() + 7) / 8 * dots.height(); }

}  // namespace

void Encoder::drawn_text(const layout::Raster& text) {
  const Bitmap& dots = text.dots;
  if (profile_.impact || profile_.dialect->draws_text || text.align != Align::left) return raster(text);
  // Bands of columns skip their own white rows.
  const bool by_rows = profile_.images == ImageMethod::raster;
  const graphics::Box ink = dots.ink();
  if (ink.width() == 0) return feed_dots(dots.height());
  const int top = by_rows ? ink.top : 0;
  const int bottom = by_rows ? ink.bottom : dots.height();
  const layout::Raster whole = without_margin(dots.part({0, top, dots.width(), bottom}), profile_);
  if (by_rows && profile_.inline_images && profile_.position && strips(dots, bytes_in(whole.dots))) return;
  feed_dots(top);
  use_align(whole.align);
  raster(whole);
  feed_dots(dots.height() - bottom);
}

/// Sends the words of one line as separate images, with jumps over the white between them. Rows that the band does
/// not reach go before and after it. Sends nothing, and gives false, if that takes more than `most_bytes`.
bool Encoder::strips(const Bitmap& dots, int most_bytes) {
  const graphics::Box ink = dots.ink();
  if (dots.height() < kStripRows || ink.height() > 2 * kStripRows) return false;
  const auto rows = [&](int from, int to) {
    return to > from ? dots.part({0, from, dots.width(), to}).trimmed() : Bitmap();
  };
  const int highest = std::min(ink.top, dots.height() - kStripRows);
  const auto bytes_outside = [&](int top) {
    return bytes_in(rows(ink.top, top)) + bytes_in(rows(top + kStripRows, ink.bottom));
  };
  const int lowest = std::max(highest, ink.bottom - kStripRows);
  const int top = bytes_outside(lowest) < bytes_outside(highest) ? lowest : highest;
  const Bitmap band = rows(top, top + kStripRows);
  const auto stretches = inked_stretches(band);
  int bytes = bytes_outside(top);
  for (const auto& stretch : stretches) bytes += kStripOverhead + stretch.width() * kStripRows / 8;
  if (bytes >= most_bytes) return false;

  feed_dots(std::min(top, ink.top));
  if (top > ink.top) raster({rows(ink.top, top)});
  for (const auto& stretch : stretches) {
    jump_to(stretch.left);
    inline_image(band.part(stretch));
  }
  const int end = top + kStripRows;
  feed_dots(end < ink.bottom ? kStripRows : dots.height() - top);
  if (end >= ink.bottom) return true;
  raster({rows(end, ink.bottom)});
  feed_dots(dots.height() - ink.bottom);
  return true;
}

}  // namespace receiptd::dialect
