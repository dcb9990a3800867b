#include "drivers/profile/profile.h"

#include <cmath>

#include "support/text.h"

namespace receiptd {

int Profile::dots_across(double mm) const { return static_cast<int>(std::lround(mm * dpi_x / 25.4)); }
int Profile::dots_down(double mm) const { return static_cast<int>(std::lround(mm * dpi_y / 25.4)); }

std::string to_string(Dialect dialect) {
  return dialect == Dialect::escpos ? "escpos" : dialect == Dialect::star ? "star" : "citizen";
}

const std::map<std::string, CutCommand>& cut_commands() {
  static const std::map<std::string, CutCommand> commands{
      {"GS V 0", {Dialect::escpos, bytes({0x1D, 'V', 0}), false}},
      {"GS V 1", {Dialect::escpos, bytes({0x1D, 'V', 1}), false}},
      {"GS V 65", {Dialect::escpos, bytes({0x1D, 'V', 65, 0}), true}},
      {"GS V 66", {Dialect::escpos, bytes({0x1D, 'V', 66, 0}), true}},
      {"ESC i", {Dialect::escpos, bytes({0x1B, 'i'}), false}},
      {"ESC m", {Dialect::escpos, bytes({0x1B, 'm'}), false}},
      {"ESC d 0", {Dialect::star, bytes({0x1B, 'd', 0}), false}},
      {"ESC d 1", {Dialect::star, bytes({0x1B, 'd', 1}), false}},
      {"ESC d 2", {Dialect::star, bytes({0x1B, 'd', 2}), true}},
      {"ESC d 3", {Dialect::star, bytes({0x1B, 'd', 3}), true}},
      {"ESC P 0", {Dialect::citizen, bytes({0x1B, 'P', 0}), false}},
      {"ESC P 1", {Dialect::citizen, bytes({0x1B, 'P', 1}), false}},
  };
  return commands;
}

}  // namespace receiptd
