#include "drivers/dialect/star/dialect.h"

#include "drivers/dialect/encoder.h"
#include "support/text.h"

namespace receiptd::dialect {

const Dialect& star() {
  static const Dialect dialect{
      .name = "star",
      .features = {"align", "beep"},
      // The bar ratios of Code 39, ITF and Codabar are unconfirmed, so those are drawn.
      .barcodes = {"upca", "upce", "ean13", "ean8", "code93", "code128"},
      .status_methods = {"star_frame", "star_enq"},
      .confirm_methods = {"etb"},
      .cuts = {{"ESC d 0", {bytes({kEsc, 'd', 0})}},
               {"ESC d 1", {bytes({kEsc, 'd', 1})}},
               {"ESC d 2", {bytes({kEsc, 'd', 2}), true}},
               {"ESC d 3", {bytes({kEsc, 'd', 3}), true}}},
      .drawer_open_high = true,
      .chooses_code_sets = true,
      .grammar = grammar::star_grammar,
      .make_encoder = make_star_encoder,
      .make_status = make_star_status,
      .make_language = emulator::make_star,
  };
  return dialect;
}

}  // namespace receiptd::dialect
