#include <cups/raster.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "drivers/formats/pages.h"
#include "drivers/graphics/picture.h"
#include "support/budget.h"
#include "support/problem.h"

namespace receiptd::formats {
namespace {

using Raster = std::unique_ptr<cups_raster_t, decltype(&cupsRasterClose)>;

[[noreturn]] void refuse_raster(const std::string& why) { throw Problem("invalid_document", "the raster " + why); }

ssize_t read_from_view(void* rest, unsigned char* buffer, size_t size) {
  auto& view = *static_cast<std::string_view*>(rest);
  const size_t count = view.copy(reinterpret_cast<char*>(buffer), size);
  view.remove_prefix(count);
  return static_cast<ssize_t>(count);
}

uint8_t darkness_at(const std::vector<uint8_t>& row, size_t x, const cups_page_header2_t& header) {
  if (header.cupsBitsPerPixel == 24) return graphics::darkness({row[3 * x], row[3 * x + 1], row[3 * x + 2]});
  const int value = header.cupsBitsPerPixel == 1 ? (row[x / 8] >> (7 - x % 8) & 1) * 255 : row[x];
  return header.cupsColorSpace == CUPS_CSPACE_K ? value : 255 - value;
}

GreyPage read_page(cups_raster_t* raster, const cups_page_header2_t& header) {
  const unsigned bits = header.cupsBitsPerPixel;
  const bool is_grey = header.cupsNumColors == 1 && (bits == 1 || bits == 8);
  if (!is_grey && (header.cupsNumColors != 3 || bits != 24)) refuse_raster("is not black_1, sgray_8 or srgb_8");
  if (header.cupsBytesPerLine < (uint64_t{header.cupsWidth} * bits + 7) / 8)
    refuse_raster("has rows that are too short");
  GreyPage page(static_cast<int>(header.cupsWidth), static_cast<int>(header.cupsHeight));
  std::vector<uint8_t> row(header.cupsBytesPerLine);
  for (int y = 0; y < page.height(); ++y) {
    if (cupsRasterReadPixels(raster, row.data(), row.size()) != row.size()) refuse_raster("ends inside a page");
    for (int x = 0; x < page.width(); ++x) page.row(y)[x] = darkness_at(row, x, header);
  }
  const graphics::Box ink = ink_of(page);
  return page.part({0, ink.top, page.width(), ink.bottom});
}

}  // namespace

bool is_raster(std::string_view file) { return file.starts_with("RaS2") || file.starts_with("UNIRAST"); }

Pages read_raster(std::string_view file) {
  // A few bytes can stand for any number of dots. This is room for four pages of the longest roll.
  constexpr uint64_t kMostDots = 64'000'000;
  constexpr unsigned kWidestRow = 1 << 16;
  require_pool();
  const Raster raster(cupsRasterOpenIO(read_from_view, &file, CUPS_RASTER_READ), cupsRasterClose);
  Pages read;
  uint64_t dots = 0;
  for (cups_page_header2_t header{}; raster && cupsRasterReadHeader2(raster.get(), &header);) {
    dots += uint64_t{header.cupsWidth} * header.cupsHeight;
    if (dots > kMostDots || header.cupsBytesPerLine > kWidestRow || read.pages.size() == kMostPages)
      throw Problem("too_long", fmt::format("the raster has over {} pages or {} million dots; send fewer at a time",
                                            kMostPages, kMostDots / 1'000'000));
    read.dpi = static_cast<int>(std::clamp(header.HWResolution[0], 1U, 9600U));
    read.pages.push_back(read_page(raster.get(), header));
  }
  if (read.pages.empty() || !file.empty()) refuse_raster("is damaged");
  return read;
}

}  // namespace receiptd::formats
