#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "drivers/dialect/escpos/emulator.h"

namespace receiptd::emulator {
namespace {

using graphics::Bitmap;
using Kind = Report::Kind;

}  // namespace

bool Escpos::execute_picture(const Command& command) {
  const auto name = command.name;
  if (name == "GS v 0") {
    if (in_range(command, command.word(1), 1, 128) && in_range(command, command.word(3), 1, 4095))
      images_.print(from_rows(command.from(5), command.word(1) * 8, command.word(3)), command, command.small());
  } else if (name == "ESC *") {
    const int mode = command.at(0);
    if (!in_range(command, mode & (profile_.impact ? ~1 : ~33), 0, 0) || !in_range(command, command.word(1), 0, 1023))
      return true;
    const Bitmap dots = from_columns(command.from(3), mode >= 32 ? 3 : 1);
    if (profile_.impact)
      engine_.band(mode == 0 ? spread(dots) : dots);
    else
      engine_.band(dots.scaled(2 - (mode & 1), mode >= 32 ? 1 : 3));
  } else if (name == "GS Q 0") {
    images_.print(from_columns(command.from(5), command.word(3)), command, command.small());
  } else if (name == "GS *") {
    images_.download(command);
  } else if (name == "GS /") {
    images_.print_downloaded(command);
  } else if (name == "FS q") {
    images_.define_numbered(command);
  } else if (name == "FS p") {
    images_.print_numbered(command);
  } else if (name == "GS ( L" || name == "GS 8 L") {
    images_.run_graphics_function(command);
  } else {
    return false;
  }
  return true;
}

bool Escpos::execute_symbol(const Command& command) {
  const auto name = command.name;
  const int n = command.at(0);
  if (name == "GS h") {
    set_in_range(settings_.bars.height, command, n, 1, profile_.barcode_max_height);
  } else if (name == "GS w") {
    if (profile_.barcode_modules.contains(n))
      settings_.bars.module = n;
    else
      engine_.report(Kind::bad_parameter, fmt::format("GS w has no width {}", n));
  } else if (name == "GS H") {
    set_in_range(settings_.bars.caption_places, command, command.small(), 0, 3);
  } else if (name == "ESC Z" || (name == "GS k" && n == 97)) {
    // These two print a QR code on clones.
    const int module = std::clamp(name == "ESC Z" ? command.at(2) : settings_.bars.module, 1, 16);
    print_code(engine_, {.kind = StoredCode::Kind::qr, .module = module, .data = std::string(command.from(5))});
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
  static constexpr std::array<const char*, 15> kSystems{"upca",
                                                        "upce",
                                                        "ean13",
                                                        "ean8",
                                                        "code39",
                                                        "itf",
                                                        "codabar",
                                                        "code93",
                                                        "code128",
                                                        "gs1-128",
                                                        "databar",
                                                        "databar",
                                                        "databar-limited",
                                                        "databar-expanded",
                                                        "code128"};
  const int m = command.at(0);
  std::string data(command.from(m >= 65 ? 2 : 1));
  if (m < 65 && data.ends_with('\0')) data.pop_back();
  // A model with PDF417 in this command has its own meanings for 74 to 76.
  const bool own_numbers = profile_.pdf417 == Pdf417Method::gs_k;
  if (own_numbers && (m == 9 || m == 76))
    return print_code(
        engine_, {.kind = StoredCode::Kind::pdf417, .module = settings_.bars.module, .correction = -1, .data = data});
  const int system = m == 7 || m == 8 ? m - 5 : own_numbers && (m == 74 || m == 75) ? m - 72 : m >= 65 ? m - 65 : m;
  if (!in_range(command, system, 0, m >= 65 ? 14 : 6)) return;

  const std::string symbology = kSystems[system];
  const size_t full_length = system == 0 ? 12 : system == 2 ? 13 : system == 3 ? 8 : 0;
  if (full_length > 0 && !in_range(command, static_cast<int>(data.size()), static_cast<int>(full_length) - 1,
                                   static_cast<int>(full_length)))
    return;
  if (full_length > 0) data.resize(full_length - 1);
  if (symbology == "code39") std::erase(data, '*');
  if (m == 73 || (symbology == "gs1-128" && data.starts_with('{'))) {
    const auto text = read_code128(data);
    if (!text) return engine_.report(Kind::bad_parameter, "Code 128 data must name its code set first, and keep to it");
    data = *text;
  }
  print_barcode(engine_, symbology, data, settings_.bars);
}

void Escpos::symbol_function(const Command& command) {
  const auto found = settings_.codes.find(command.at(2));
  if (found == settings_.codes.end())
    return engine_.report(Kind::bad_parameter, fmt::format("GS ( k has no symbol {} that can be shown", command.at(2)));
  StoredCode& code = found->second;
  const int function = command.at(3);
  const int n = command.at(4);
  if (function == 80) {
    code.data = command.from(5);
  } else if (function == 81) {
    print_code(engine_, code);
  } else if (code.kind == StoredCode::Kind::pdf417) {
    if (function == 65) set_in_range(code.columns, command, n, 0, 30);
    if (function == 67) set_in_range(code.module, command, n, 2, 8);
    if (function == 68) set_in_range(code.row_height, command, n, 2, 8);
    if (function == 69) set_in_range(code.correction, command, n == 48 ? command.at(5) - 48 : -1, -1, 8);
  } else if (function == 67) {
    set_in_range(code.module, command, n, 1, 16);
  } else if (code.kind == StoredCode::Kind::qr) {
    // Model 1 and Micro QR are shown as model 2.
    if (function == 65) in_range(command, n, 49, 51);
    if (function == 69) set_in_range(code.correction, command, n - 48, 0, 3);
  }
}

}  // namespace receiptd::emulator
