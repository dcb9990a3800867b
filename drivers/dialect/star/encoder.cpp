#include "drivers/dialect/star/encoder.h"

#include <algorithm>
#include <map>
#include <utility>

#include "drivers/dialect/star/dialect.h"

namespace receiptd::dialect {

using layout::Style;

void StarEncoder::reset() {
  // Switches set the spacing and the font after a reset, so both are named.
  put({kEsc, '@', kEsc, 'z', '1'});
  set_pitch();
  if (has_two_fonts() && !profile_.impact) set_font(false);
  reset_characters();
  assume_reset(Style{.font = has_two_fonts() && profile_.impact ? receipt::Font::b : receipt::Font::a});
}

Pulse StarEncoder::pulse(const receipt::Drawer& drawer) const { return bel_pulse(drawer, profile_.realtime_pulse); }

void StarEncoder::set_pitch() { put({kEsc, 'M'}); }

void StarEncoder::set_align(layout::Align align) { put({kEsc, kGs, 'a', static_cast<int>(align) - 1}); }

void StarEncoder::set_page(int page) { put({kEsc, kGs, 't', page}); }

void StarEncoder::reset_characters() {
  set_kanji(false, {});
  Encoder::reset_characters();
}

/// Chinese and Korean models never leave double-byte mode.
void StarEncoder::set_kanji(bool on, const Style&) {
  if (is_shift_jis(profile_.kanji)) put({kEsc, '$', on});
}

void StarEncoder::set_font(bool b) {
  if (profile_.impact)
    put({kEsc, b ? 'M' : 'P'});
  else
    put({kEsc, kRs, 'F', b});
}

void StarEncoder::feed_lines(int lines) { put_amount({kEsc, 'a'}, lines, 127); }

/// ESC J counts an impact head's dot rows. ESC I counts eighths of a millimetre, whatever the thermal head's pitch.
void StarEncoder::feed_dots(int dots) {
  if (profile_.impact)
    put_amount({kEsc, 'J'}, dots, 255);
  else
    put_amount({kEsc, 'I'}, feed_units(dots), 255);
}

void StarEncoder::set_style(const Style& style, const std::optional<Style>& old) {
  const auto changed = [&](auto field) { return !old || (*old).*field != style.*field; };
  if (has_two_fonts() && changed(&Style::font)) set_font(style.font == receipt::Font::b);
  if (profile_.max_width > 2) {
    if (changed(&Style::width) || changed(&Style::height)) put({kEsc, 'i', style.height - 1, style.width - 1});
  } else {
    if (changed(&Style::width)) put({kEsc, 'W', style.width - 1});
    if (profile_.max_height > 1 && changed(&Style::height)) put({kEsc, 'h', style.height - 1});
  }
  if (changed(&Style::bold)) put({kEsc, style.bold ? 'E' : 'F'});
  if (changed(&Style::underline)) put({kEsc, '-', style.underline});
  // One command serves for both: red on a two-colour model, inverse on the others.
  if (changed(&Style::red) || changed(&Style::invert)) put({kEsc, style.red || style.invert ? '4' : '5'});
  if (changed(&Style::upside_down)) put({style.upside_down ? 0x0F : 0x12});
}

void StarEncoder::raster(const layout::Raster& image) {
  const auto& dots = image.dots;
  const int band = profile_.impact ? 8 : profile_.dialect->thermal_band_rows;
  for (int top = skip_blank_rows(dots, 0); top < dots.height(); top = skip_blank_rows(dots, top + band)) {
    int feed = std::min(band, dots.height() - top);
    if (profile_.impact) {
      columns(pack_columns(dots, top, 1, graphics::kBlack), image.wide);
      if (const std::string red = pack_columns(dots, top, 1, graphics::kRed); !red.empty()) {
        // No command prints without feeding, so the red pass lies one row lower.
        put({kEsc, 'J', 1, kEsc, '4'});
        columns(red, image.wide);
        put({kEsc, 'J', 7, kEsc, '5'});
        feed = 0;
      }
    } else {
      put({kEsc, 'k', (dots.width() + 7) / 8, 0});
      out += pack_rows(dots, top, band);
      // The rows are not converted to feed units, because one unit too many would leave a seam.
      put({kEsc, 'I', std::exchange(feed, 0)});
    }
    feed_dots(feed);
    pause();
  }
}

void StarEncoder::inline_image(const graphics::Bitmap& dots) {
  put({kEsc, profile_.impact ? 'L' : 'X'});
  put_word(dots.width());
  out += all_columns(dots, dots.height() / 8);
}

void StarEncoder::define(const layout::Definition& character) {
  put({kEsc, '&', 1, 1, character.code});
  out += pack_rows(character.dots.cropped(16, 24), 0, 24);
}

void StarEncoder::columns(const std::string& data, bool wide) {
  if (data.empty()) return;
  put({kEsc, wide ? 'K' : 'L'});
  put_word(data.size());
  out += data;
}

void StarEncoder::bars(const layout::Bars& barcode) {
  static const std::map<std::string, int> systems{{"upce", 0},  {"upca", 1},    {"ean8", 2},
                                                  {"ean13", 3}, {"code128", 6}, {"code93", 7}};
  const auto system = systems.find(barcode.symbology);
  if (system == systems.end()) lacks(barcode.symbology);
  put({kEsc, 'b', system->second, barcode.hri == receipt::Hri::none ? 1 : 2, barcode.module - 1, barcode.height});
  for (const char letter : barcode.data)
    out += letter == '%' && barcode.symbology == "code128" ? "%0" : std::string(1, letter);
  put({kRs});
}

std::unique_ptr<Encoder> make_star_encoder(const Profile& profile) { return std::make_unique<StarEncoder>(profile); }

}  // namespace receiptd::dialect
