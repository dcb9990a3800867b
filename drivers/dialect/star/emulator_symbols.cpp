#include "drivers/dialect/star/emulator_symbols.h"

#include <array>

namespace receiptd::emulator {
namespace {

using grammar::Command;

/// In a Code 128, a percent sign and a digit stand for itself, DEL, a function or a code set.
std::string unescape_code128(std::string_view given) {
  std::string data;
  for (size_t i = 0; i < given.size(); ++i) {
    if (given[i] != '%' || i + 1 == given.size())
      data += given[i];
    else if (const char code = given[++i]; code >= '@')
      data += static_cast<char>(code - '@');
    else if (code == '0' || code == '5')
      data += code == '0' ? '%' : '\x7F';
  }
  return data;
}

/// A QR code's data comes as one block, or as several that each name their kind of characters.
std::string qr_data_of(const Command& command) {
  if (command.small() != 2) return std::string(command.from(4));
  std::string data;
  for (size_t at = 2; !command.from(at).empty(); at += 3 + command.word(at + 1))
    data += command.from(at + 3).substr(0, command.word(at + 1));
  return data;
}

}  // namespace

void StarSymbols::set(int& setting, const Command& command, int value, int least, int most) {
  if (engine_.in_range(command.name, value, least, most)) setting = value;
}

bool StarSymbols::execute(const Command& command) {
  const auto name = command.name;
  const int function = command.small();
  if (name == "ESC b") {
    barcode(command);
  } else if (name == "ESC GS y S") {
    if (function == 1) set(codes_.qr.correction, command, command.small(1), 0, 3);
    if (function == 2) set(codes_.qr.module, command, command.small(1), 1, 8);
  } else if (name == "ESC GS y D") {
    codes_.qr.data = qr_data_of(command);
  } else if (name == "ESC GS x S") {
    if (function == 0) set(codes_.pdf417.columns, command, command.small(1) == 1 ? command.at(3) : 0, 0, 30);
    if (function == 1) set(codes_.pdf417.correction, command, command.at(1), 0, 8);
    if (function == 2) set(codes_.pdf417.module, command, command.at(1), 1, 10);
    if (function == 3) set(codes_.pdf417.row_height, command, command.at(1), 1, 10);
  } else if (name == "ESC GS x D") {
    codes_.pdf417.data = command.from(2);
  } else if (name == "ESC GS y P" || name == "ESC GS x P") {
    engine_.feed(0);
    print_code(engine_, name == "ESC GS y P" ? codes_.qr : codes_.pdf417);
  } else {
    return false;
  }
  return true;
}

void StarSymbols::barcode(const Command& command) {
  static constexpr std::array<const char*, 14> kSystems{
      "upce",    "upca",    "ean8",    "ean13",           "code39",          "itf", "code128", "code93", "codabar",
      "gs1-128", "databar", "databar", "databar-limited", "databar-expanded"};
  const auto in_range = [&](int value, int least, int most) {
    return engine_.in_range(command.name, value, least, most);
  };
  if (!in_range(command.small(0), 0, 13) || !in_range(command.small(1), 1, 4) || !in_range(command.small(2), 1, 9) ||
      !in_range(command.at(3), 1, 255))
    return;
  const std::string symbology = kSystems[command.small(0)];
  const std::string_view given = command.from(4).substr(0, command.from(4).size() - 1);
  print_barcode(engine_, symbology, symbology == "code128" ? unescape_code128(given) : std::string(given),
                {(command.small(2) - 1) % 3 + 2, command.at(3), command.small(1) % 2 == 0 ? 2 : 0});
}

}  // namespace receiptd::emulator
