#include "drivers/dialect/star/emulator_graphics.h"

#include <algorithm>
#include <array>

#include "drivers/emulator/stored_images.h"
#include "support/text.h"

namespace receiptd::emulator {
namespace {

using grammar::Command;

/// A raster command's number, which is spelt in digits and ended by NUL.
int digits_of(const Command& command, size_t start = 0) {
  const std::string_view digits = command.from(start);
  return parse_number<uint16_t>(digits.substr(0, digits.find('\0'))).value_or(0);
}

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

int StarRaster::ending(const Command& command) const {
  if (!state_.has_rows) return 0;
  if (command.name == "ESC * r B") return state_.at_end;
  if (command.name != "ESC FF") return 0;
  return command.at(0) == 0 ? state_.at_form_feed : command.at(0) == 4 ? state_.at_end : state_.at_end_of_medium;
}

bool StarRaster::is_cut(const Command& command) const {
  const int action = ending(command);
  return action == 8 || action == 9 || action == 12 || action == kPartialCut;
}

bool StarRaster::execute(const Command& command) {
  const auto name = command.name;
  // Settings are ignored while rows wait for the end of their page. Zero asks for the default.
  const auto choose = [&](int& action) {
    if (!state_.has_rows) action = digits_of(command) == 0 ? kPartialCut : digits_of(command);
  };
  if (name == "b" || name == "k") {
    engine_.row(from_rows(command.from(2), command.word(0) * 8, 1), state_.left_margin);
    engine_.paper.length += name == "b";
    state_.has_rows = true;
  } else if (name == "ESC * r Y") {
    engine_.paper.length += digits_of(command);
    state_.has_rows = true;
  } else if (name == "ESC FF" || name == "ESC * r B") {
    if (is_cut(command)) engine_.cut(ending(command) < 12 ? "ESC d 2" : "ESC d 3");
    state_.has_rows = false;
    state_.on = state_.on && name == "ESC FF";
  } else if (name == "ESC * r A" || name == "ESC * r R") {
    engine_.feed(0);
    state_ = {.on = state_.on || name == "ESC * r A"};
  } else if (name == "ESC * r C") {
    state_.has_rows = false;
  } else if (name == "ESC * r F") {
    choose(state_.at_form_feed);
  } else if (name == "ESC * r E") {
    choose(state_.at_end);
  } else if (name == "ESC * r e") {
    choose(state_.at_end_of_medium);
  } else if (name == "ESC * r m") {
    if (command.at(0) == 'l') state_.left_margin = 8 * digits_of(command, 1);
  } else if (name == "ESC * r D") {
    if (command.small() & 1) engine_.pulse(2);
    if (command.small() & 2) engine_.pulse(5);
  } else {
    return false;
  }
  return true;
}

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
