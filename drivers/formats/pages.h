#pragma once
#include <string>
#include <string_view>
#include <vector>

#include "drivers/graphics/bitmap.h"
#include "drivers/profile/profile.h"

/// Documents that come as pages, with margins that a roll has no use for. All of it throws Problem.
namespace receiptd::formats {

/// Each dot is a darkness, from 0 for white to 255 for black.
using GreyPage = graphics::Bitmap;

inline constexpr int kMostPages = 30;

struct Pages {
  std::vector<GreyPage> pages;
  int dpi = 0;
};

/// Leaves out what is too pale to print.
graphics::Box ink_of(const GreyPage& page);

/// Draws the inked part of each page at its true size, or smaller if that is too wide.
Pages draw_pdf(std::string_view file, const Profile& profile);

bool is_raster(std::string_view file);
/// Reads PWG or Apple raster. The white above and below each page's ink is left out.
Pages read_raster(std::string_view file);

}  // namespace receiptd::formats
