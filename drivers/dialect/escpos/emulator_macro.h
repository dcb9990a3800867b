#pragma once
#include <functional>

#include "drivers/emulator/engine.h"
#include "drivers/grammar/parser.h"

namespace receiptd::emulator {

/// The commands between two GS :, which GS ^ runs again. They also run as they are defined.
class Macro {
 public:
  /// Sees every command, and calls `carry_out` for it or for those that it stands for.
  void pass(const grammar::Command& command, Engine& engine,
            const std::function<void(const grammar::Command&)>& carry_out);

 private:
  static constexpr size_t kMostAllowance = 8192;

  bool defining_ = false;
  std::vector<grammar::StoredCommand> commands_;
  size_t bytes_ = 0;
  /// How many more commands may be replayed. Each that arrives earns one, so a few bytes cannot ask for hours of work.
  size_t allowance_ = kMostAllowance;
};

}  // namespace receiptd::emulator
