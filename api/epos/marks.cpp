#include "api/epos/marks.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "drivers/emulator/symbols.h"
#include "drivers/graphics/tones.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::epos {
namespace {

using emulator::Engine, emulator::StoredCode, graphics::Bitmap;

/// Bytes may be written as \xnn, and a backslash as two.
std::string unescaped(std::string_view text) {
  std::string data;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i).starts_with("\\x") && i + 3 < text.size()) {
      data += from_hex(text.substr(i + 2, 2));
      i += 3;
    } else {
      data += text[i];
      i += text.substr(i).starts_with("\\\\");
    }
  }
  return data;
}

/// The data names its code sets as it does in ESC/POS, where set C has a byte for each two digits.
std::string code128_text(const std::string& data) {
  if (!data.starts_with('{')) return data;
  const auto text = emulator::read_code128(data);
  if (!text) refuse("the data of `code128` does not keep to its code set");
  return *text;
}

Bitmap shades_to_dots(std::string_view data, int width, int height) {
  const size_t stride = (width + 1) / 2;
  if (data.size() != stride * height) refuse("the data of `image` does not match its `width` and `height`");
  graphics::Tones tones{width, height};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x)
      tones.black.push_back(17 * (static_cast<uint8_t>(data[y * stride + x / 2]) >> (x % 2 == 0 ? 4 : 0) & 15));
  }
  return graphics::to_dots(tones, {width, height}, true);
}

/// Epson's manual pads each row to a whole byte, and Odoo does not.
Bitmap bits_to_dots(std::string_view data, int width, int height) {
  const size_t padded = (width + 7) / 8 * size_t{8};
  const size_t stride = data.size() * 8 == padded * height ? padded : width;
  const size_t wanted = stride * height;
  // Odoo rounds the last byte in a way of its own.
  if (data.size() + 1 < (wanted + 7) / 8 || data.size() > (wanted + 7) / 8)
    refuse("the data of `image` does not match its `width` and `height`");
  Bitmap dots(width, height);
  for (int y = 0; y < height; ++y) {
    for (size_t x = 0, bit = y * stride; x < static_cast<size_t>(width) && bit / 8 < data.size(); ++x, ++bit)
      dots.row(y)[x] = static_cast<uint8_t>(data[bit / 8]) >> (7 - bit % 8) & 1;
  }
  return dots;
}

}  // namespace

std::string from_hex(std::string_view digits) {
  std::string data;
  while (!(digits = trim(digits)).empty()) {
    uint8_t byte = 0;
    if (digits.size() < 2 || std::from_chars(digits.data(), digits.data() + 2, byte, 16).ptr != digits.data() + 2)
      refuse(quote(digits.substr(0, 2)) + " is not a pair of hex digits");
    data += static_cast<char>(byte);
    digits.remove_prefix(2);
  }
  return data;
}

bool is_red(const Element& element, bool fallback) {
  return element.choice<bool>("color", {{"color_1", false}, {"color_2", true}}, fallback);
}

void print_image(const Element& image, Engine& engine) {
  image.allow_only("width height align color mode");
  const int width = image.required_number("width", 1, engine.profile.dots);
  const int height = image.required_number("height", 1, 65535);
  const auto data = base64_decode(image.text);
  if (!data) refuse("the data of `image` is not base64");
  const bool has_shades = image.choice<bool>("mode", {{"mono", false}, {"gray16", true}}, false);
  Bitmap dots = has_shades ? shades_to_dots(*data, width, height) : bits_to_dots(*data, width, height);
  if (is_red(image, false))
    std::replace(dots.row(0), dots.row(height), uint8_t{graphics::kBlack}, uint8_t{graphics::kRed});
  engine.block(std::move(dots));
}

void print_logo(const Element& logo, Engine& engine) {
  logo.allow_only("key1 key2 align");
  if (engine.in_page()) refuse("`logo` cannot stand on a page");
  const std::string name =
      fmt::format("{}-{}", logo.required_number("key1", 0, 255), logo.required_number("key2", 0, 255));
  engine.block(Bitmap(8, 1), "logo", {"logo", name});
}

void print_barcode(const Element& barcode, Engine& engine) {
  barcode.allow_only("type hri font width height align rotate");
  if (barcode.flag("rotate", false)) barcode.refuse_value("rotate");
  const std::string symbology = barcode.choice<const char*>("type",
                                                            {{"upc_a", "upca"},
                                                             {"upc_e", "upce"},
                                                             {"ean13", "ean13"},
                                                             {"jan13", "ean13"},
                                                             {"ean8", "ean8"},
                                                             {"jan8", "ean8"},
                                                             {"code39", "code39"},
                                                             {"itf", "itf"},
                                                             {"codabar", "codabar"},
                                                             {"code93", "code93"},
                                                             {"code128", "code128"},
                                                             {"code128_auto", "code128"},
                                                             {"gs1_128", "gs1-128"},
                                                             {"gs1_databar_omnidirectional", "databar"},
                                                             {"gs1_databar_truncated", "databar"},
                                                             {"gs1_databar_limited", "databar-limited"},
                                                             {"gs1_databar_expanded", "databar-expanded"}},
                                                            "");
  if (symbology.empty()) barcode.refuse_value("type");
  std::string data = unescaped(barcode.text);
  if (barcode.attributes.at("type") == "code128") data = code128_text(data);
  if (symbology == "code39") std::erase(data, '*');
  emulator::print_barcode(engine, symbology, data,
                          {barcode.number("width", 2, 6, 3), barcode.number("height", 1, 255, 162),
                           barcode.choice<int>("hri", {{"none", 0}, {"above", 1}, {"below", 2}, {"both", 3}}, 0)});
}

void print_symbol(const Element& symbol, Engine& engine) {
  using enum StoredCode::Kind;
  symbol.allow_only("type level width height size align rotate");
  if (symbol.flag("rotate", false)) symbol.refuse_value("rotate");
  if (!symbol.has("type")) symbol.refuse_value("type");
  // A scanner reads the same from any form of one symbology.
  StoredCode code{symbol.choice<StoredCode::Kind>("type",
                                                  {{"qrcode_model_1", qr},
                                                   {"qrcode_model_2", qr},
                                                   {"qrcode_micro", qr},
                                                   {"pdf417_standard", pdf417},
                                                   {"pdf417_truncated", pdf417},
                                                   {"azteccode_fullrange", aztec},
                                                   {"azteccode_compact", aztec},
                                                   {"datamatrix_square", datamatrix},
                                                   {"datamatrix_rectangle_8", datamatrix},
                                                   {"datamatrix_rectangle_12", datamatrix},
                                                   {"datamatrix_rectangle_16", datamatrix},
                                                   {"maxicode_mode_4", maxicode}},
                                                  qr)};
  code.data = unescaped(symbol.text);
  // Epson's builder writes 0 for a size that the symbol does not use.
  const auto size = [&](const char* key, int most) { return symbol.number(key, 0, most, 0); };
  if (size("width", 16) > 0) code.module = size("width", 16);
  if (code.kind == qr) {
    code.correction = symbol.choice<int>(
        "level", {{"level_l", 0}, {"level_m", 1}, {"level_q", 2}, {"level_h", 3}, {"default", 1}}, 1);
  } else if (code.kind == pdf417) {
    std::map<std::string, int> levels{{"default", 1}};
    for (int level = 0; level <= 8; ++level) levels[fmt::format("level_{}", level)] = level;
    code.correction = symbol.choice("level", levels, 1);
    code.columns = size("size", 30);
    if (size("height", 8) > 0) code.row_height = size("height", 8);
  }
  emulator::print_code(engine, code);
}

Bitmap stroke(const Element& line, int length) {
  const int style = line.choice<int>(
      "style",
      {{"thin", 1}, {"medium", 2}, {"thick", 3}, {"thin_double", -1}, {"medium_double", -2}, {"thick_double", -3}}, 1);
  const int thickness = std::abs(style);
  Bitmap dots(length, style > 0 ? thickness : 3 * thickness);
  dots.fill(0, 0, length, thickness, graphics::kBlack);
  dots.fill(0, dots.height() - thickness, length, thickness, graphics::kBlack);
  return dots;
}

void draw_on_page(const Element& shape, Engine& engine) {
  constexpr int kFarthest = 4000;
  shape.allow_only("x1 y1 x2 y2 style");
  const auto span = [&](const char* from, const char* to) {
    const int one = shape.required_number(from, 0, kFarthest);
    const int other = shape.required_number(to, 0, kFarthest);
    return std::pair(std::min(one, other), std::abs(one - other) + 1);
  };
  const auto [x, width] = span("x1", "x2");
  const auto [y, height] = span("y1", "y2");
  const Bitmap across = stroke(shape, width);
  const Bitmap down = stroke(shape, height).rotated(90);
  if (shape.name == "line") {
    if (width > 1 && height > 1) refuse("a `line` must be level or upright");
    return engine.place(height == 1 ? across : down, x, y);
  }
  engine.place(across, x, y);
  engine.place(across, x, y + height - across.height());
  engine.place(down, x, y);
  engine.place(down, x + width - down.width(), y);
}

}  // namespace receiptd::epos
