#include <algorithm>
#include <cmath>

#include "drivers/graphics/image_file.h"
#include "drivers/graphics/tones.h"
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

struct Decoded {
  graphics::Picture picture;
  /// As it is printed, in dots.
  graphics::Size size;
  int64_t pixels_in_file = 0;
};

Decoded decode(const receipt::Image& image, const std::string& file, const Sheet& sheet) {
  const Profile& profile = sheet.profile;
  // A stored logo is whole bytes wide on any head.
  const int widest = image.logo.empty() ? sheet.drawing_width() : profile.dots / 8 * 8;
  const int asked = image.width ? std::clamp(sheet.across(*image.width), 2, widest) : 0;
  Decoded decoded;
  const auto fit = [&](graphics::Size full) {
    const int width = image.width ? asked : std::clamp(full.width, 2, widest);
    const double rows = 1.0 * width * full.height / full.width * profile.dpi_y / profile.dpi_x;
    decoded.pixels_in_file = int64_t{full.width} * full.height;
    // Single density gives an impact head nearly square dots that may all be neighbours.
    return decoded.size = {profile.impact ? width / 2 : width,
                           static_cast<int>(std::clamp(std::round(rows), 1.0, 1e9))};
  };
  try {
    const bool is_native = graphics::format_of(file).is_native;
    decoded.picture = graphics::decode_picture(
        is_native ? file : sheet.conversions->png_for(file, {asked, widest, profile.dpi_x}), fit);
  } catch (const Problem& problem) {
    sheet.refuse(problem.code.c_str(), problem.detail, image.logo.empty() ? "/data" : "/logo");
  }
  return decoded;
}

void warn_if_blank(const Bitmap& dots, const receipt::Image& image, const graphics::Picture& picture, Sheet& sheet) {
  if (std::any_of(dots.row(0), dots.row(dots.height()), [](uint8_t dot) { return dot != graphics::kBlank; })) return;
  constexpr int kUnseen = 8;
  const auto is_seen = [&](graphics::Pixel pixel) { return contrast(pixel, picture.pixels.front()) > kUnseen; };
  if (std::none_of(picture.pixels.begin(), picture.pixels.end(), is_seen))
    return sheet.note("image_blank", "the image is all one pale colour, or transparent, so it prints nothing");
  sheet.warn("image_blank", image.dither ? "the image is too pale to print with this `dither`; leave that out"
                                         : "the image is too pale to print; give it more contrast");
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
  const std::string& file = file_of(image, sheet);
  const auto [picture, size, pixels_in_file] = decode(image, file, sheet);
  sheet.spend_pixels(pixels_in_file);
  if (!sheet.can_draw()) return sheet.warn("image_dropped", "this model or mode prints no images");
  if (const auto omission = graphics::find_omission(file)) sheet.warn("image_dropped", *omission);
  if (image.width && sheet.across(*image.width) > profile.dots)
    sheet.warn("size_reduced", "the image was narrowed to fit the paper");
  sheet.require_room(size.height);

  const auto tones_of = image.dither ? graphics::plain_tones : graphics::legible_tones;
  Bitmap dots = graphics::to_dots(tones_of(picture, profile.red), size, image.dither.value_or(true));
  warn_if_blank(dots, image, picture, sheet);

  if (const LogoSlot* slot = slot_for(image, dots, sheet)) {
    if (!slot->up_to_date) plan_write(image.logo, slot->number, dots, sheet);
    // A `whole` write follows the job, so this time the logo travels as an image.
    if (slot->up_to_date || profile.nv_images == NvMethod::keyed)
      return sheet.add(StoredLogo{slot->number, dots.height(), image.align});
  }
  sheet.add(Raster{std::move(dots), image.align, profile.impact});
}

}  // namespace receiptd::layout
