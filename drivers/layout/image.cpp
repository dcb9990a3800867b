#include <algorithm>
#include <cmath>

#include "drivers/graphics/picture.h"
#include "drivers/layout/blocks.h"
#include "drivers/layout/lines.h"
#include "support/budget.h"
#include "support/text.h"

namespace receiptd::layout {
namespace {

using graphics::Bitmap;

const std::string& file_of(const receipt::Image& image, const Sheet& sheet) {
  if (image.logo.empty()) return image.file;
  const auto found = sheet.options.logos.find(image.logo);
  if (found == sheet.options.logos.end())
    sheet.refuse("unknown_logo", "there is no logo " + quote(image.logo) + "; store it with PUT /v1/logos/{name}",
                 "/logo");
  return found->second;
}

graphics::Picture decode(const receipt::Image& image, Sheet& sheet) {
  const std::string& file = file_of(image, sheet);
  try {
    return graphics::decode_picture(file, sheet.profile.red, sheet.profile.dots);
  } catch (const Problem& problem) {
    sheet.refuse(problem.code.c_str(), problem.detail, image.logo.empty() ? "/data" : "/logo");
  }
}

/// Only one size of a logo is kept, or two receipt designs would take turns to rewrite the flash memory.
const LogoSlot* slot_for(const receipt::Image& image, const Bitmap& dots, const Sheet& sheet) {
  constexpr int kTallest = 800;
  const auto found = sheet.options.logo_slots.find(image.logo);
  if (found == sheet.options.logo_slots.end() || image.width || image.dither || sheet.is_nested) return nullptr;
  // A `whole` write leaves one image in the printer, so only the first slot is real.
  const auto& slots = sheet.options.logo_slots;
  const auto comes_before = [&](const auto& other) { return other.second.number < found->second.number; };
  if (sheet.profile.nv_images == NvMethod::whole && std::any_of(slots.begin(), slots.end(), comes_before))
    return nullptr;
  const uint8_t* end = dots.row(dots.height());
  const bool fits = dots.height() <= kTallest && (dots.width() + 7) / 8 * dots.height() <= 65'000;
  return fits && sheet.profile.nv_images != NvMethod::none && std::find(dots.row(0), end, graphics::kRed) == end
             ? &found->second
             : nullptr;
}

void plan_write(const std::string& name, int slot, const Bitmap& dots, Sheet& sheet) {
  auto& writes = sheet.plan.logo_writes;
  if (std::any_of(writes.begin(), writes.end(), [&](const LogoWrite& write) { return write.slot == slot; })) return;
  writes.push_back({name, slot, dots.scaled(sheet.profile.impact ? 2 : 1, 1)});
  if (sheet.profile.impact) thin_adjacent_dots(writes.back().dots);
}

}  // namespace

void add_block(const receipt::Image& image, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  require_pool();
  graphics::Picture picture = decode(image, sheet);
  sheet.spend_pixels(int64_t{picture.full_width} * picture.full_height);
  if (!sheet.can_draw()) return sheet.warn("image_dropped", "this model or mode prints no images");

  int width = image.width ? sheet.across(*image.width) : picture.full_width;
  if (image.width && width > profile.dots) sheet.warn("size_reduced", "the image was narrowed to fit the paper");
  // A stored logo is whole bytes wide on any head.
  width = std::clamp(width, 2, image.logo.empty() ? sheet.drawing_width() : profile.dots / 8 * 8);
  const double rows = 1.0 * width * picture.full_height / picture.full_width * profile.dpi_y / profile.dpi_x;
  const int64_t height = std::max<int64_t>(1, std::llround(rows));
  sheet.require_room(height);

  const bool dither = image.dither ? *image.dither : !graphics::is_line_art(picture);
  // Single density gives an impact head nearly square dots that may all be neighbours.
  picture = graphics::resize(std::move(picture), profile.impact ? width / 2 : width, static_cast<int>(height));
  Bitmap dots = graphics::to_dots(picture, dither);

  if (const LogoSlot* slot = slot_for(image, dots, sheet)) {
    if (!slot->up_to_date) plan_write(image.logo, slot->number, dots, sheet);
    // A `whole` write follows the job, so this time the logo travels as an image.
    if (slot->up_to_date || profile.nv_images == NvMethod::keyed)
      return sheet.add(StoredLogo{slot->number, dots.height(), image.align});
  }
  sheet.add(Raster{std::move(dots), image.align, profile.impact});
}

}  // namespace receiptd::layout
