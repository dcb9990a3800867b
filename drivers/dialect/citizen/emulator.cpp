#include "drivers/dialect/citizen/dialect.h"
#include "drivers/emulator/language.h"

namespace receiptd::emulator {
namespace {

class Citizen final : public Language {
 public:
  Citizen(Engine& engine, Device& device) : Language(engine, device) {}

  bool execute_on_arrival(const Command& command) override {
    if (command.name != "FS" && command.name != "SUB") return false;
    engine_.pulse(command.name == "FS" ? 2 : 5);
    return true;
  }

  void execute(const Command& command) override {
    auto& modes = engine_.modes;
    const auto name = command.name;
    if (name == kText)
      engine_.text(command.bytes);
    else if (name == "LF")
      end_line(1);
    else if (name == "FF")
      end_line(command.at(0));
    else if (name == "CR")
      end_line(0);
    else if (name == "SO" || name == "SI")
      modes.letter.times_x = name == "SO" ? 2 : 1;
    else if (name == "DC1")
      reset_engine();
    else if (name == "ESC R")
      modes.decoder.national_set = command.at(0);
    else if (name == "DC2")
      modes.letter.upside_down = !modes.letter.upside_down;
    else if (name == "DC3")
      modes.letter.red = true;
    else if (name == "CAN")
      engine_.clear_line();
    else if (name == "ESC -")
      modes.letter.underline = command.small() == 1;
    else if (name == "ESC 1")
      modes.line_pitch = 8;
    else if (name == "ESC 2")
      modes.line_pitch = 16;
    else if (name == "ESC 3")
      modes.line_pitch = profile_.line_pitch;
    else if (name == "ESC t")
      select_code_page(command);
    else if (name == "ESC P")
      engine_.cut("ESC P " + std::to_string(command.at(0)));
    else if (name == "BEL")
      engine_.pulse(2);
    else if (name == "RS")
      engine_.beep();
    else if (name == "ESC *") {
      engine_.band(from_columns(command.from(2), 1));
      engine_.feed(8);
    }
  }

  bool is_cut(const Command& command) const override { return command.name == "ESC P"; }
  void power_on() override { reset_engine(); }

 private:
  /// Double width lapses with its line. Red stays on, which is the harder case for a driver.
  void end_line(int lines) {
    engine_.feed_lines(lines);
    engine_.modes.letter.times_x = 1;
  }
};

}  // namespace

std::unique_ptr<Language> make_citizen(Engine& engine, Device& device) {
  return std::make_unique<Citizen>(engine, device);
}

}  // namespace receiptd::emulator
