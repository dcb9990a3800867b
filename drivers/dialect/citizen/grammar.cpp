#include "drivers/dialect/citizen/dialect.h"
#include "drivers/grammar/parser.h"

namespace receiptd::grammar {
namespace {

std::vector<Form> citizen_forms() {
  return {{"BEL"},        {"LF"},
          {"FF", 1},      {"CR"},
          {"SO"},         {"SI"},
          {"DC1"},        {"DC2"},
          {"DC3"},        {"CAN"},
          {"SUB"},        {"FS"},
          {"RS"},         {"US"},
          {"ESC BEL", 2}, {"ESC DC2", 2},
          {"ESC DC3", 1}, {"ESC %", 1},
          {"ESC &", 3},   {"ESC *", 0, counted},
          {"ESC -", 1},   {"ESC /", 1},
          {"ESC 1"},      {"ESC 2"},
          {"ESC 3"},      {"ESC C", 1},
          {"ESC N", 1},   {"ESC O"},
          {"ESC P", 1},   {"ESC R", 1},
          {"ESC f", 1},   {"ESC t", 1},
          {"ESC y", 1},   {"GS *", 0, downloaded_image},
          {"GS /", 1}};
}

Effect citizen_effect(const Command& command) {
  if (command.name == "BEL" || command.name == "FS" || command.name == "SUB") return Effect::drawer;
  return command.name == "ESC P" && command.small() <= 1 ? Effect::cut : Effect::none;
}

}  // namespace

const Grammar& citizen_grammar() {
  static const Grammar grammar(citizen_forms(), {citizen_effect});
  return grammar;
}

}  // namespace receiptd::grammar
