#include "drivers/dialect/star_raster/dialect.h"

#include "drivers/dialect/star/dialect.h"
#include "drivers/dialect/status.h"

namespace receiptd::dialect {

const Dialect& star_raster() {
  static const Dialect dialect{
      .name = "star-raster",
      .features = {"align", "position"},
      .status_methods = {"star_frame"},
      .confirm_methods = {"etb"},
      .buzzers = {{Buzzer::star, "ESC GS EM"}, {Buzzer::drawer_pin_5, "ESC * r D"}},
      // A cut is an action that is chosen before the first row, so its bytes are the action's number.
      .cuts = {{"ESC * r F 9", {"9", true}}, {"ESC * r F 13", {"13", true}}},
      .standard_pages = {{0, "CP437"},
                         {1, "CP858"},
                         {2, "CP866"},
                         {3, "CP1250"},
                         {4, "CP1251"},
                         {5, "CP1252"},
                         {6, "CP1253"},
                         {7, "CP1254"},
                         {8, "CP1257"},
                         {9, "CP1258"}},
      .draws_text = true,
      .drawer_open_high = true,
      .grammar = grammar::star_grammar,
      .make_encoder = make_star_raster_encoder,
      // A job that was broken off left the printer in raster mode, with rows that must not print later.
      .make_status = [](const Profile& profile) { return make_star_status(profile, "\x1B*rC\x1B*rB"); },
      .make_language = emulator::make_star_raster,
  };
  return dialect;
}

}  // namespace receiptd::dialect
