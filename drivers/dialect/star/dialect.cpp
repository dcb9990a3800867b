#include "drivers/dialect/star/dialect.h"

#include "drivers/dialect/encoder.h"
#include "drivers/dialect/status.h"
#include "drivers/emulator/language.h"
#include "support/text.h"

namespace receiptd::dialect {

const Dialect& star() {
  static const Dialect dialect{
      .name = "star",
      .features = {"align", "inline_images", "kanji", "user_characters"},
      // The bar ratios of Code 39, ITF and Codabar are unconfirmed, so those are drawn.
      .barcodes = {"upca", "upce", "ean13", "ean8", "code93", "code128"},
      .status_methods = {"star_frame", "star_enq"},
      .confirm_methods = {"etb"},
      .buzzers = {{Buzzer::rs, "RS"}, {Buzzer::star, "ESC GS EM"}, {Buzzer::drawer_pin_5, "SUB"}},
      .panel_lock = {"ESC e", bytes({kEsc, 'e', 1})},
      .cuts = {{"ESC d 0", {bytes({kEsc, 'd', 0})}},
               {"ESC d 1", {bytes({kEsc, 'd', 1})}},
               {"ESC d 2", {bytes({kEsc, 'd', 2}), true}},
               {"ESC d 3", {bytes({kEsc, 'd', 3}), true}}},
      .standard_pages = {{0, "star-normal"}, {1, "CP437"},  {2, "star-katakana"}, {3, "CP437"},       {4, "CP858"},
                         {5, "CP852"},       {6, "CP860"},  {7, "CP861"},         {8, "CP863"},       {9, "CP865"},
                         {10, "CP866"},      {11, "CP855"}, {12, "CP857"},        {13, "CP862"},      {14, "CP864"},
                         {15, "CP737"},      {16, "CP851"}, {17, "CP869"},        {18, "ISO-8859-7"}, {19, "CP772"},
                         {20, "CP774"},      {21, "CP874"}, {32, "CP1252"},       {33, "CP1250"},     {34, "CP1251"},
                         {97, "CP874"}},
      .drawer_open_high = true,
      .chooses_code_sets = true,
      .resets_to_kanji = true,
      .kanji_replaces_pages = true,
      .thermal_band_rows = 24,
      .grammar = grammar::star_grammar,
      .make_encoder = make_star_encoder,
      // A barcode's data runs until RS.
      .make_status =
          [](const Profile& profile) {
            return make_star_status(profile, profile.barcodes.empty() ? "" : bytes({kRs}));
          },
      .make_language = [](emulator::Engine& engine, emulator::Device& device) { return make_star(engine, device, {}); },
  };
  return dialect;
}

}  // namespace receiptd::dialect
