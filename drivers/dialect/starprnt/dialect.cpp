#include "drivers/dialect/starprnt/dialect.h"

#include "drivers/dialect/star/dialect.h"
#include "drivers/emulator/language.h"
#include "support/text.h"

namespace receiptd::dialect {

const Dialect& starprnt() {
  static const Dialect dialect = [] {
    Dialect own = star();
    own.name = "starprnt";
    own.features.insert("qr");
    own.status_methods = {"star_frame"};
    own.pdf417_methods = {Pdf417Method::esc_gs_x};
    own.buzzers.erase(Buzzer::rs);
    own.panel_lock = {};
    own.thermal_band_rows = 1;
    own.largest_qr_module = 8;
    own.make_encoder = make_starprnt_encoder;
    // The frame is an mC-Print3's.
    own.make_language = [](emulator::Engine& engine, emulator::Device& device) {
      return make_star(engine, device, {.frame_tail = bytes({0, 0, 6}), .frame_version = 5});
    };
    return own;
  }();
  return dialect;
}

}  // namespace receiptd::dialect
