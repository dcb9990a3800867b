#include "drivers/dialect/citizen/dialect.h"

#include "drivers/dialect/encoder.h"
#include "support/text.h"

namespace receiptd::dialect {

const Dialect& citizen() {
  static const Dialect dialect{
      .name = "citizen",
      .buzzers = {{Buzzer::rs, "RS"}, {Buzzer::drawer_pin_5, "SUB"}},
      .cuts = {{"ESC P 0", {bytes({kEsc, 'P', 0})}}, {"ESC P 1", {bytes({kEsc, 'P', 1})}}},
      .one_colour_per_line = true,
      .grammar = grammar::citizen_grammar,
      .make_encoder = make_citizen_encoder,
      .make_language = emulator::make_citizen,
  };
  return dialect;
}

}  // namespace receiptd::dialect
