#include "daemon/spool/test_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "drivers/graphics/picture.h"
#include "support/crypto.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::spool {
namespace {

/// A frame round the whole width, a circle for the aspect, and a ramp for the dithering.
std::string test_image(int width) {
  constexpr int kHeight = 120;
  constexpr int kShades = 32;
  graphics::Bitmap image(width, kHeight);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < width; ++x) {
      const bool frame = std::min({x, y, width - 1 - x, kHeight - 2 - y}) < 4;
      const bool ring = std::abs(std::hypot(x - kHeight / 2, y - kHeight / 2) - 42) < 4;
      const bool ramp = x >= kHeight && x < width - 16 && y >= 16 && y < kHeight - 16;
      image.row(y)[x] = frame || ring ? kShades - 1 : ramp ? (x - kHeight) * kShades / (width - 16 - kHeight) : 0;
    }
  }
  std::vector<graphics::Colour> palette;
  for (int shade = kShades - 1; shade >= 0; --shade) {
    const auto grey = static_cast<uint8_t>(shade * 255 / (kShades - 1));
    palette.push_back({grey, grey, grey});
  }
  return base64_encode(graphics::encode_png(image, palette));
}

std::string ruler(int columns) {
  std::string line = "[";
  for (int column = 2; column < columns; ++column)
    line += column % 10 == 0 ? static_cast<char>('0' + column / 10 % 10) : '.';
  return line + "]";
}

/// Only the model's own styles, so that any which does not show is a fault.
std::string style_spans(const Profile& profile) {
  std::string spans = R"("Plain")";
  if (profile.bold) spans += R"(, " ", {"text": "Bold", "bold": true})";
  if (profile.underline) spans += R"(, " ", {"text": "Underline", "underline": true})";
  if (profile.invert) spans += R"(, " ", {"text": "Invert", "invert": true})";
  if (profile.red) spans += R"(, " ", {"text": "Red", "color": "red"})";
  return spans;
}

std::string picture_blocks(const Profile& profile) {
  if (profile.images == ImageMethod::none) return R"("This mode prints no images.")";
  return fmt::format(R"(
    {{"text": "Image: whole frame, round ring", "bold": true}},
    {{"type": "image", "data": "{}", "dither": true}}, {{"type": "feed"}},
    {{"text": "Symbols: both should scan", "bold": true}},
    {{"type": "barcode", "symbology": "ean13", "data": "400638133393"}},
    {{"type": "qr", "data": "receiptd test page"}})",
                     test_image(std::max(160, profile.dots / 8 * 8)));
}

}  // namespace

std::string test_page(const config::Printer& printer) {
  const Profile& profile = *printer.profile;
  const std::string setup = fmt::format("{}\n{}, {}\n{}, {} columns, {} dots", printer.name, profile.name,
                                        to_string(profile.dialect), profile.paper, profile.columns(), profile.dots);
  return fmt::format(R"({{"title": "Test page", "content": [
    {{"text": "Test page", "align": "center", "bold": true, "size": 2}},
    {{"text": {}, "align": "center"}}, {{"type": "rule"}},
    {{"text": "Width: [ and ] on one line", "bold": true}}, "{}", {{"type": "feed"}},
    {{"text": "Code pages", "bold": true}},
    {{"type": "table", "columns": [{{"width": 11}}, {{"align": "left"}}], "rows": [
      ["Currency", "€ £ ¥ $"], ["Portuguese", "Pão, maçã"], ["Polish", "Żółć, łoś"], ["Turkish", "Şiş, ığ"],
      ["Greek", "Ελλάδα"], ["Russian", "Привет"], ["Arabic", "مرحبا"], ["Chinese", "你好"]]}}, {{"type": "feed"}},
    {{"text": [{}]}}, {{"type": "feed"}},
    {},
    {{"text": "The cut belongs below this", "align": "center"}}]}})",
                     JsonWriter::string(setup), ruler(profile.columns()), style_spans(profile),
                     picture_blocks(profile));
}

}  // namespace receiptd::spool
