#include <fmt/core.h>

#include <array>
#include <utility>

#include "drivers/dialect/escpos/emulator.h"
#include "drivers/graphics/symbols.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

using graphics::Bitmap;
using Kind = Report::Kind;

/// The text that a Code 128's bytes stand for, or nothing if the printer would refuse them.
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

}  // namespace

void Escpos::print_scaled(const Bitmap& dots, const Command& command, int mode) {
  if (dots.empty()) return engine_.report(Kind::bad_parameter, fmt::format("{} has no image to print", command.name));
  if (in_range(command, mode, 0, 3)) engine_.block(dots.scaled(1 + (mode & 1), 1 + (mode >> 1)));
}

bool Escpos::execute_picture(const Command& command) {
  const auto name = command.name;
  if (name == "GS v 0") {
    if (in_range(command, command.word(1), 1, 128) && in_range(command, command.word(3), 1, 4095))
      print_scaled(from_rows(command.from(5), command.word(1) * 8, command.word(3)), command, command.small());
  } else if (name == "ESC *") {
    const int mode = command.at(0);
    if (!in_range(command, mode & (profile_.impact ? ~1 : ~33), 0, 0) || !in_range(command, command.word(1), 0, 1023))
      return true;
    const Bitmap dots = from_columns(command.from(3), mode >= 32 ? 3 : 1);
    if (profile_.impact)
      engine_.band(mode == 0 ? spread(dots) : dots);
    else
      engine_.band(dots.scaled(2 - (mode & 1), mode >= 32 ? 1 : 3));
  } else if (name == "GS *") {
    settings_.downloaded = from_columns(command.from(2), command.at(1));
  } else if (name == "GS /") {
    print_scaled(settings_.downloaded, command, command.small());
  } else if (name == "FS q") {
    nv_images_.clear();
    ++nv_writes;
    for (size_t i = 1, at = 1; i <= static_cast<size_t>(command.at(0)); ++i) {
      const size_t size = size_t{8} * command.word(at) * command.word(at + 2);
      if (!in_range(command, command.word(at), 1, 1023) || !in_range(command, command.word(at + 2), 1, 288)) break;
      nv_images_[fmt::format("number {}", i)] =
          from_columns(command.from(at + 4).substr(0, size), command.word(at + 2));
      at += 4 + size;
    }
  } else if (name == "FS p") {
    print_scaled(nv_images_[fmt::format("number {}", command.at(0))], command, command.small(1));
  } else if (name == "GS ( L" || name == "GS 8 L") {
    graphics_function(command, name == "GS ( L" ? 2 : 4);
  } else {
    return false;
  }
  return true;
}

void Escpos::graphics_function(const Command& command, size_t start) {
  const int function = command.at(start + 1);
  const size_t at = start + 2;
  const auto image = [&](size_t size_at, size_t data_at) {
    const bool fits =
        in_range(command, command.word(size_at), 1, 8192) && in_range(command, command.word(size_at + 2), 1, 2304);
    Bitmap dots = fits ? from_rows(command.from(data_at), command.word(size_at), command.word(size_at + 2)) : Bitmap();
    if (fits && dots.height() != command.word(size_at + 2))
      engine_.report(Kind::bad_parameter, "GS ( L has too little data");
    return dots;
  };
  const auto key = [&](size_t index) { return std::string(command.from(index).substr(0, 2)); };
  if (function == 112) {
    if (in_range(command, command.at(at + 1), 1, 2) && in_range(command, command.at(at + 2), 1, 2))
      settings_.buffered = image(at + 4, at + 8).scaled(command.at(at + 1), command.at(at + 2));
  } else if (function == 2 || function == 50) {
    print_scaled(std::exchange(settings_.buffered, {}), command, 0);
  } else if (function == 67) {
    ++nv_writes;
    nv_images_[key(at + 1)] = image(at + 4, at + 9);
  } else if (function == 69) {
    print_scaled(nv_images_[key(at)], command, (command.at(at + 2) == 2) | (command.at(at + 3) == 2) << 1);
  } else if (function == 66) {
    nv_images_.erase(key(at));
  } else if (function == 65) {
    nv_images_.clear();
  }
}

bool Escpos::execute_symbol(const Command& command) {
  const auto name = command.name;
  const int n = command.at(0);
  if (name == "GS h") {
    if (in_range(command, n, 1, profile_.barcode_max_height)) settings_.bar_height = n;
  } else if (name == "GS w") {
    if (profile_.barcode_modules.contains(n))
      settings_.bar_module = n;
    else
      engine_.report(Kind::bad_parameter, fmt::format("GS w has no width {}", n));
  } else if (name == "GS H") {
    if (in_range(command, command.small(), 0, 3)) settings_.caption_places = command.small();
  } else if (name == "GS k") {
    barcode(command);
  } else if (name == "GS ( k") {
    symbol_function(command);
  } else {
    return false;
  }
  return true;
}

void Escpos::barcode(const Command& command) {
  static constexpr std::array<const char*, 9> kSystems{"upca", "upce",    "ean13",  "ean8",   "code39",
                                                       "itf",  "codabar", "code93", "code128"};
  const int m = command.at(0);
  std::string data(command.from(m >= 65 ? 2 : 1));
  if (m < 65 && data.ends_with('\0')) data.pop_back();
  if ((m == 9 || m == 76) && profile_.pdf417 == Pdf417Method::gs_k)
    return print_pdf417(data, settings_.bar_module, 0, -1);
  const int system = m == 7 || m == 74 ? 2 : m == 8 || m == 75 ? 3 : m >= 65 ? m - 65 : m;
  if (!in_range(command, system, 0, 8)) return;

  const std::string symbology = kSystems[system];
  const size_t full_length = system == 0 ? 12 : system == 2 ? 13 : system == 3 ? 8 : 0;
  if (full_length > 0 && !in_range(command, static_cast<int>(data.size()), static_cast<int>(full_length) - 1,
                                   static_cast<int>(full_length)))
    return;
  if (full_length > 0) data.resize(full_length - 1);
  if (symbology == "code39") std::erase(data, '*');
  if (symbology == "code128") {
    const auto text = read_code128(data);
    if (!text) return engine_.report(Kind::bad_parameter, "Code 128 data must name its code set first, and keep to it");
    data = *text;
  }
  print_barcode(symbology, data, settings_.bar_module, settings_.bar_height, settings_.caption_places);
}

void Escpos::symbol_function(const Command& command) {
  const int n = command.at(4);
  const auto set = [&](int& setting, int value, int least, int most) {
    if (in_range(command, value, least, most)) setting = value;
  };
  const bool qr = command.at(2) == 49;
  const int function = command.at(3);
  if (function == 80) {
    (qr ? settings_.qr_data : settings_.pdf417_data) = command.from(5);
  } else if (qr) {
    if (function == 65) in_range(command, n, 50, 50);
    if (function == 67) set(settings_.qr_module, n, 1, 16);
    if (function == 69) set(settings_.qr_correction, n - 48, 0, 3);
    if (function == 81) print_qr();
  } else if (in_range(command, command.at(2), 48, 49)) {
    if (function == 65) set(settings_.pdf417_columns, n, 0, 30);
    if (function == 67) set(settings_.pdf417_module, n, 2, 8);
    if (function == 68) set(settings_.pdf417_row_height, n, 2, 8);
    if (function == 69) set(settings_.pdf417_correction, n == 48 ? command.at(5) - 48 : -1, -1, 8);
    if (function == 81)
      print_pdf417(settings_.pdf417_data, settings_.pdf417_module, settings_.pdf417_columns,
                   settings_.pdf417_correction);
  }
}

void Escpos::print_qr() {
  const std::string& data = settings_.qr_data;
  const auto problem = attempt([&] {
    const bool drawn = engine_.paper.keep == Paper::Keep::picture;
    const int side = graphics::qr_side(data, settings_.qr_correction, false) * settings_.qr_module;
    engine_.block(drawn ? graphics::encode_qr(data, settings_.qr_correction, false)
                              .modules.scaled(settings_.qr_module, settings_.qr_module)
                        : Bitmap(side, side),
                  "qr " + to_utf8(to_utf32(data)));
  });
  if (problem) engine_.report(Kind::bad_parameter, "QR code: " + problem->detail);
}

void Escpos::print_pdf417(const std::string& data, int module, int columns, int correction) {
  const auto problem = attempt([&] {
    Bitmap modules = graphics::encode_pdf417(data, correction, columns, false).modules;
    // Left to itself, the printer takes no more columns than the paper has room for.
    const int room = (profile_.dots / module - 69) / 17;
    if (columns == 0 && modules.width() * module > profile_.dots && room > 0)
      modules = graphics::encode_pdf417(data, correction, room, false).modules;
    engine_.block(modules.scaled(module, module * settings_.pdf417_row_height), "pdf417 " + to_utf8(to_utf32(data)));
  });
  if (problem) engine_.report(Kind::bad_parameter, "PDF417: " + problem->detail);
}

}  // namespace receiptd::emulator
