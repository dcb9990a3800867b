#include "drivers/dialect/escpos/emulator_macro.h"

#include <algorithm>

#include "drivers/dialect/escpos/dialect.h"

namespace receiptd::emulator {

void Macro::pass(const grammar::Command& command, Engine& engine,
                 const std::function<void(const grammar::Command&)>& carry_out) {
  constexpr size_t kMostBytes = 2048;
  allowance_ = std::min(allowance_ + 1, kMostAllowance);
  const bool toggles = command.name == "GS :";
  const bool aborts = defining_ && grammar::escpos_grammar().rules.effect_of(command) == grammar::Effect::abort_macro;
  if (aborts || (toggles && !defining_)) {
    commands_.clear();
    bytes_ = 0;
  }
  if (toggles || aborts) defining_ = !defining_;
  if (toggles) return;
  if (defining_ && (bytes_ += command.bytes.size()) <= kMostBytes) commands_.emplace_back(command);
  if (command.name != "GS ^") return carry_out(command);
  for (int run = 0; run < command.at(0); ++run) {
    if (commands_.size() > allowance_)
      return engine.report(Report::Kind::misprint, "a macro runs too often to be shown");
    allowance_ -= commands_.size();
    for (const auto& stored : commands_) carry_out(stored.command());
  }
}

}  // namespace receiptd::emulator
