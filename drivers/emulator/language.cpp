#include "drivers/emulator/language.h"

#include <fmt/core.h>

#include "drivers/graphics/symbols.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::emulator {

using graphics::Bitmap;

namespace {

/// The short form of a UPC-E, which zint wants.
std::string shorten_upce(const std::string& digits) {
  if (digits.size() < 11) return digits.substr(0, 7);
  const std::string maker = digits.substr(1, 5);
  const std::string item = digits.substr(6, 5);
  if (maker.ends_with("00") && maker[2] <= '2' && item.starts_with("00"))
    return digits.substr(0, 3) + item.substr(2) + maker[2];
  if (maker.ends_with("00") && item.starts_with("000")) return digits.substr(0, 4) + item.substr(3) + '3';
  if (maker.ends_with("0") && item.starts_with("0000")) return digits.substr(0, 5) + item[4] + '4';
  return item.starts_with("0000") && item[4] >= '5' ? digits.substr(0, 6) + item[4] : digits;
}

}  // namespace

bool Language::in_range(const Command& command, int value, int least, int most) {
  if (value >= least && value <= most) return true;
  engine_.report(Report::Kind::bad_parameter,
                 fmt::format("{} takes {} to {}, not {}", command.name, least, most, value));
  return false;
}

void Language::select_code_page(const Command& command) {
  if (!profile_.code_pages.contains(command.at(0)))
    engine_.report(Report::Kind::bad_parameter, fmt::format("code page {} is not in the profile", command.at(0)));
  engine_.modes.code_page = command.at(0);
}

void Language::set_tabs(const Command& command) {
  auto& tabs = engine_.modes.tabs.emplace();
  for (size_t i = 0; command.at(i) != 0; ++i) tabs.push_back(command.at(i) * engine_.modes.letter.cell.width);
}

void Language::print_barcode(const std::string& symbology, const std::string& data, int module, int height,
                             int caption_places) {
  if (!profile_.barcodes.contains(symbology))
    engine_.report(Report::Kind::not_on_this_model, "the barcode " + symbology);
  const auto problem = attempt([&] {
    const auto symbol = graphics::encode_barcode(symbology, symbology == "upce" ? shorten_upce(data) : data);
    const auto wide = profile_.barcode_modules.find(module);
    const Bitmap row =
        graphics::draw_bars(symbol, module, wide == profile_.barcode_modules.end() ? 3 * module : wide->second);
    if (caption_places & 1) engine_.caption(symbol.text, row.width());
    const bool retail = symbology.starts_with("upc") || symbology.starts_with("ean");
    engine_.block(row.scaled(1, height),
                  fmt::format("barcode {} {}", symbology, retail ? symbol.text : to_utf8(to_utf32(data))));
    if (caption_places & 2) engine_.caption(symbol.text, row.width());
  });
  if (problem) engine_.report(Report::Kind::bad_parameter, symbology + ": " + problem->detail);
}

Bitmap from_rows(std::string_view data, int width, int height) {
  const size_t stride = (width + 7) / 8;
  Bitmap dots(width, stride == 0 ? 0 : static_cast<int>(std::min<size_t>(height, data.size() / stride)));
  for (int y = 0; y < dots.height(); ++y) {
    for (int x = 0; x < width; ++x) dots.row(y)[x] = static_cast<uint8_t>(data[y * stride + x / 8]) >> (7 - x % 8) & 1;
  }
  return dots;
}

Bitmap from_columns(std::string_view data, int bytes_high) {
  Bitmap dots(bytes_high == 0 ? 0 : static_cast<int>(data.size()) / bytes_high, bytes_high * 8);
  for (int y = 0; y < dots.height(); ++y) {
    for (int x = 0; x < dots.width(); ++x)
      dots.row(y)[x] = static_cast<uint8_t>(data[static_cast<size_t>(x) * bytes_high + y / 8]) >> (7 - y % 8) & 1;
  }
  return dots;
}

Bitmap spread(const Bitmap& dots) {
  Bitmap out = dots.scaled(2, 1);
  for (int x = 1; x < out.width(); x += 2) out.fill(x, 0, 1, out.height(), graphics::kBlank);
  return out;
}

}  // namespace receiptd::emulator
