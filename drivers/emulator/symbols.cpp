#include "drivers/emulator/symbols.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "drivers/graphics/symbols.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

using graphics::Bitmap;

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

graphics::Symbol encode_as_printer(const std::string& symbology, std::string data) {
  if (symbology == "upce") data = shorten_upce(data);
  // Zint takes GS1 data only with brackets. Without them the bars lack their FNC1, and are otherwise the same.
  return graphics::encode_barcode(symbology == "gs1-128" && !data.starts_with('(') ? "code128" : symbology, data);
}

Bitmap draw_pdf417(const StoredCode& code, int paper_dots) {
  Bitmap modules = graphics::encode_pdf417(code.data, code.correction, code.columns, false).modules;
  // Left to itself, the printer takes no more columns than the paper has room for.
  const int room = (paper_dots / code.module - 69) / 17;
  if (code.columns == 0 && modules.width() * code.module > paper_dots && room > 0)
    modules = graphics::encode_pdf417(code.data, code.correction, room, false).modules;
  return modules.scaled(code.module, code.module * code.row_height);
}

/// A MaxiCode has one size. Its rows are staggered, and three rings lie in its middle.
Bitmap draw_maxicode(const std::string& data) {
  constexpr int kAcross = 7;
  constexpr int kDown = 6;
  const Bitmap modules = graphics::encode_barcode("maxicode", data).modules;
  Bitmap dots(modules.width() * kAcross, modules.height() * kDown);
  for (int y = 0; y < dots.height(); ++y) {
    for (int x = 0; x < dots.width(); ++x) {
      const auto ring = static_cast<int>(std::hypot(x - 14.5 * kAcross, y - 16.5 * kDown) / 5.3);
      const int shifted = x - y / kDown % 2 * kAcross / 2;
      dots.row(y)[x] = ring < 6 ? ring % 2 : shifted >= 0 && modules.at(shifted / kAcross, y / kDown);
    }
  }
  return dots;
}

Bitmap draw_code(const StoredCode& code, const Engine& engine) {
  const auto sized = [&](const graphics::Symbol& symbol) { return symbol.modules.scaled(code.module, code.module); };
  switch (code.kind) {
    case StoredCode::Kind::pdf417:
      return draw_pdf417(code, engine.profile.dots);
    case StoredCode::Kind::datamatrix:
      return sized(graphics::encode_datamatrix(code.data, false));
    case StoredCode::Kind::aztec:
      return sized(graphics::encode_aztec(code.data, 1, false));
    case StoredCode::Kind::maxicode:
      return draw_maxicode(code.data);
    case StoredCode::Kind::qr:
      break;
  }
  if (engine.paper.keep == Paper::Keep::picture) return sized(graphics::encode_qr(code.data, code.correction, false));
  const int side = graphics::qr_side(code.data, code.correction, false) * code.module;
  return {side, side};
}

/// Data that is not UTF-8 is read as Latin-1, as scanners read it.
std::string legible(std::string_view data) {
  std::u32string text = to_utf32(data);
  if (to_utf8(text) != data) {
    text.clear();
    for (const uint8_t byte : data) text += byte;
  }
  return to_utf8(text);
}

}  // namespace

std::optional<std::string> read_code128(std::string_view data) {
  std::string text;
  char set = 0;
  for (size_t i = 0; i < data.size(); ++i) {
    if (data[i] == '{') {
      if (++i == data.size() || std::string_view("ABCS1234{").find(data[i]) == std::string_view::npos) return {};
      if (data[i] >= 'A' && data[i] <= 'C') set = data[i];
      if (data[i] != '{') continue;
    }
    const int code = static_cast<uint8_t>(data[i]);
    if (set == 0 || code > (set == 'C' ? 99 : 127)) return {};
    text += set == 'C' ? fmt::format("{:02}", code) : std::string(1, data[i]);
  }
  return text;
}

void print_barcode(Engine& engine, const std::string& symbology, const std::string& data, const BarcodeStyle& style) {
  const Profile& profile = engine.profile;
  if (!profile.barcodes.contains(symbology)) engine.report(Report::Kind::not_on_this_model, "the barcode " + symbology);
  const auto problem = attempt([&] {
    const auto symbol = encode_as_printer(symbology, data);
    const auto wide = profile.barcode_modules.find(style.module);
    const Bitmap row = graphics::draw_bars(symbol, style.module,
                                           wide == profile.barcode_modules.end() ? 3 * style.module : wide->second);
    if (style.caption_places & 1) engine.caption(symbol.text, row.width());
    const bool retail = symbology.starts_with("upc") || symbology.starts_with("ean");
    engine.block(row.scaled(1, style.height),
                 fmt::format("barcode {} {}", symbology, retail ? symbol.text : legible(data)),
                 {symbology, retail ? symbol.text : data, style.module});
    if (style.caption_places & 2) engine.caption(symbol.text, row.width());
  });
  if (problem) engine.report(Report::Kind::bad_parameter, symbology + ": " + problem->detail);
}

void print_code(Engine& engine, const StoredCode& code) {
  static constexpr std::array<const char*, 5> kNames{"qr", "pdf417", "datamatrix", "aztec", "maxicode"};
  const std::string name = kNames.at(static_cast<size_t>(code.kind));
  const auto problem = attempt([&] {
    engine.block(draw_code(code, engine), name + " " + legible(code.data),
                 {name, code.data, code.module, code.correction});
  });
  if (problem) engine.report(Report::Kind::bad_parameter, name + ": " + problem->detail);
}

}  // namespace receiptd::emulator
