#include "drivers/dialect/escpos/dialect.h"

#include "drivers/dialect/encoder.h"
#include "support/text.h"

namespace receiptd::dialect {

const Dialect& escpos() {
  static const Dialect dialect{
      .name = "escpos",
      .features = {"align", "kanji", "nv_images", "page_mode_dots", "pdf417", "position", "qr"},
      .barcodes = {"upca", "upce", "ean13", "ean8", "code39", "itf", "codabar", "code93", "code128"},
      .status_methods = {"dle_eot"},
      .confirm_methods = {"gs_r", "process_id"},
      .cuts = {{"GS V 0", {bytes({kGs, 'V', 0})}},
               {"GS V 1", {bytes({kGs, 'V', 1})}},
               {"GS V 65", {bytes({kGs, 'V', 65, 0}), true}},
               {"GS V 66", {bytes({kGs, 'V', 66, 0}), true}},
               {"ESC i", {bytes({kEsc, 'i'})}},
               {"ESC m", {bytes({kEsc, 'm'})}}},
      .text_above_bars = true,
      .resets_to_kanji = true,
      .grammar = grammar::escpos_grammar,
      .make_encoder = make_escpos_encoder,
      .make_status = make_escpos_status,
      .make_language = emulator::make_escpos,
  };
  return dialect;
}

}  // namespace receiptd::dialect
