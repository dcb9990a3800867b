#include <algorithm>
#include <map>

#include "drivers/dialect/encoder.h"
#include "drivers/dialect/escpos/dialect.h"
#include "drivers/layout/symbols.h"
#include "support/text.h"

namespace receiptd::dialect {
namespace {

using layout::Style;

/// Drops the one dot that makes image data spell a real-time command.
std::string without_realtime(std::string data) {
  for (size_t i = 0; i + 1 < data.size(); ++i) {
    if (layout::starts_realtime_command(data[i], data[i + 1])) data[i] = 0;
  }
  return data;
}

class EscposEncoder final : public Encoder {
 public:
  explicit EscposEncoder(const Profile& profile) : Encoder(profile) {}

  void reset() override {
    put({kEsc, '@'});
    reset_characters();
    // On impact models a memory switch picks the font after a reset, so it is always named.
    assume_reset(profile_.impact ? Style{} : plain_style());
  }

  Pulse pulse(const receipt::Drawer& drawer) const override {
    const int pin = drawer.pin == 5;
    const int tenths = std::clamp((drawer.on_ms + 50) / 100, 1, 8);
    return {bytes({kEsc, 'p', pin, drawer.on_ms / 2, std::max({drawer.off_ms / 2, drawer.on_ms / 2, 50})}),
            profile_.realtime_pulse ? bytes({kDle, 0x14, 1, pin, tenths}) : "",
            drawer.on_ms == tenths * 100 && drawer.off_ms <= drawer.on_ms};
  }

  void store_logo(const layout::LogoWrite& logo) override {
    const int bytes_wide = (logo.dots.width() + 7) / 8;
    if (profile_.nv_images == NvMethod::whole) {
      const graphics::Bitmap padded = logo.dots.cropped(bytes_wide * 8, logo.dots.height());
      const int bytes_high = (padded.height() + 7) / 8;
      put({kFs, 'q', 1, bytes_wide, 0, bytes_high, 0});
      out += without_realtime(all_columns(padded, bytes_high));
      return;
    }
    std::string command;
    // Blank rows are added until the length fields spell no real-time command.
    for (int rows = logo.dots.height(); command.empty() || layout::holds_realtime_command(command); ++rows) {
      const int length = 11 + bytes_wide * rows;
      command = bytes({kGs, '(', 'L', length & 255, length >> 8, 48, 67, 48, 'r', '0' + logo.slot, 1,
                       bytes_wide * 8 & 255, bytes_wide * 8 >> 8, rows & 255, rows >> 8, 49}) +
                without_realtime(pack_rows(logo.dots, 0, rows));
      if (layout::holds_realtime_command(command.substr(10, 4))) lacks("a head too wide for stored logos");
    }
    out += command;
  }

 private:
  void reset_characters() override {
    // Models with a Chinese font reset into double-byte mode.
    if (!profile_.kanji.empty() || profile_.leave_kanji_mode) put({kFs, '.'});
    if (is_shift_jis(profile_.kanji)) put({kFs, 'C', 0});
    Encoder::reset_characters();
  }

  void set_align(layout::Align align) override { put({kEsc, 'a', static_cast<int>(align) - 1}); }
  void set_page(int page) override { put({kEsc, 't', page}); }
  void feed_lines(int lines) override { put_amount({kEsc, 'd'}, lines, 200); }
  void feed_dots(int dots) override { put_amount({kEsc, 'J'}, feed_units(dots), 255); }

  void jump_to(int x) override {
    put({kEsc, '$'});
    put_word(x);
  }

  static int print_mode(const Style& style) {
    return (style.font == receipt::Font::b) | style.bold << 3 | (style.height == 2) << 4 | (style.width == 2) << 5 |
           style.underline << 7;
  }

  void set_style(const Style& style, const std::optional<Style>& old) override {
    const bool resized = !old || old->width != style.width || old->height != style.height;
    const bool new_mode = resized || old->font == receipt::Font::model_default || print_mode(*old) != print_mode(style);
    if (new_mode) put({kEsc, '!', print_mode(style)});
    // ESC ! reaches only double size, and leaves double-byte characters as they are.
    const bool beyond_mode = style.width > 2 || style.height > 2;
    if (new_mode && beyond_mode) put({kGs, '!', (style.width - 1) << 4 | (style.height - 1)});
    if (profile_.invert && (!old || old->invert != style.invert)) put({kGs, 'B', style.invert});
    if (profile_.red && (!old || old->red != style.red)) set_colour(style.red);
    if (profile_.upside_down && (!old || old->upside_down != style.upside_down)) put({kEsc, '{', style.upside_down});
  }

  void set_colour(bool red) {
    // Thermal models pick the colour of two-colour paper with a command of their own.
    if (profile_.commands.contains("GS ( N"))
      put({kGs, '(', 'N', 2, 0, 48, 49 + red});
    else
      put({kEsc, 'r', red});
  }

  void set_kanji(bool on, const Style& style) override {
    // A Japanese model takes JIS codes unless it is told otherwise.
    if (is_shift_jis(profile_.kanji)) put({kFs, 'C', on});
    if (!on) return put({kFs, '.'});
    put({kFs, '&', kFs, '!', (style.width == 2) << 2 | (style.height == 2) << 3 | style.underline << 7});
    if (style.width > 2 || style.height > 2) put({kGs, '!', (style.width - 1) << 4 | (style.height - 1)});
  }

  void raster(const layout::Raster& image) override {
    const auto& dots = image.dots;
    if (profile_.images == ImageMethod::raster) {
      const int stride = (dots.width() + 7) / 8;
      const int band = std::clamp(static_cast<int>(kBandBytes) / stride, 1, 255);
      for (int top = 0; top < dots.height(); top += band) {
        const int rows = std::min(band, dots.height() - top);
        put({kGs, 'v', '0', 0, stride, 0, rows, 0});
        out += without_realtime(pack_rows(dots, top, rows));
        pause();
      }
      return;
    }
    const int band = profile_.images == ImageMethod::column24 ? 24 : 8;
    for (int top = skip_blank_rows(dots, 0); top < dots.height(); top = skip_blank_rows(dots, top + band)) {
      if (const std::string red = pack_columns(dots, top, band / 8, graphics::kRed); !red.empty()) {
        put({kEsc, 'r', 1});
        columns(red, band, image.wide);
        put({kEsc, 'J', 0, kEsc, 'r', 0});
      }
      columns(pack_columns(dots, top, band / 8, graphics::kBlack), band, image.wide);
      feed_dots(std::min(band, dots.height() - top));
      pause();
    }
  }

  void inline_image(const graphics::Bitmap& dots) override {
    columns(all_columns(dots, dots.height() / 8), dots.height(), false);
  }

  void define(const layout::Definition& character) override {
    const int bytes_high = profile_.impact ? 2 : 3;
    const graphics::Bitmap dots = character.dots.trimmed();
    put({kEsc, '&', bytes_high, character.code, character.code, dots.width()});
    out += without_realtime(all_columns(dots, bytes_high));
  }

  void columns(const std::string& data, int band, bool wide) {
    if (data.empty()) return;
    put({kEsc, '*', band == 24 ? 33 : wide ? 0 : 1});
    put_word(data.size() / (band / 8));
    out += without_realtime(data);
  }

  void bars(const layout::Bars& barcode) override {
    // The form that ends in NUL is the one on which the manuals agree, where a symbology has it.
    static const std::map<std::string, int> systems{{"upca", 0},    {"upce", 1},    {"ean13", 2},
                                                    {"ean8", 3},    {"code39", 4},  {"itf", 5},
                                                    {"codabar", 6}, {"code93", 72}, {"code128", 73}};
    const int system = systems.at(barcode.symbology);
    put({kGs, 'h', barcode.height, kGs, 'w', barcode.module, kGs, 'H', static_cast<int>(barcode.hri), kGs, 'k',
         system});
    if (system > 6) put({static_cast<int>(barcode.data.size())});
    // The printer adds the check digit; given one, it would end the command before the NUL.
    out.append(barcode.data, 0, barcode.data.size() - (system <= 3));
    if (system <= 6) put({0});
  }

  void symbol_function(int symbol, int function, const std::string& parameters) {
    put({kGs, '(', 'k'});
    put_word(parameters.size() + 2);
    put({symbol, function});
    out += parameters;
  }

  void matrix(const layout::Matrix& code) override {
    if (code.pdf417 && profile_.pdf417 == Pdf417Method::gs_k) {
      put({kGs, 'w', code.module, kGs, 'H', 0, kGs, 'k', 76, static_cast<int>(code.data.size())});
      out += code.data;
      return;
    }
    const int symbol = code.pdf417 ? 48 : 49;
    if (code.pdf417) {
      symbol_function(symbol, 65, bytes({code.columns}));
      symbol_function(symbol, 67, bytes({code.module}));
      symbol_function(symbol, 69, code.correction < 0 ? bytes({49, 1}) : bytes({48, 48 + code.correction}));
    } else {
      symbol_function(symbol, 65, bytes({50, 0}));
      symbol_function(symbol, 67, bytes({code.module}));
      symbol_function(symbol, 69, bytes({48 + code.correction}));
    }
    symbol_function(symbol, 80, "0" + code.data);
    symbol_function(symbol, 81, "0");
  }

  void stored_logo(const layout::StoredLogo& logo) override {
    if (profile_.nv_images == NvMethod::whole)
      put({kFs, 'p', 1, 0});
    else
      put({kGs, '(', 'L', 6, 0, 48, 69, 'r', '0' + logo.slot, 1, 1});
  }

  /// Writes a page coordinate. It moves by one dot where its two bytes would spell a real-time command.
  void put_position(int dots) {
    put_word(dots + layout::starts_realtime_command(static_cast<char>(dots), static_cast<char>(dots >> 8)));
  }

  void set_area(int x, int y, int width, int height) {
    put({kEsc, 'W'});
    for (const int value : {x, y, width, height}) put_position(value);
  }

  /// In page mode the vertical position is the bottom of what is printed next.
  void move_down_to(int bottom) {
    put({kEsc, '$', 0, 0, kGs, '$'});
    put_position(bottom);
  }

  void page_rows(const layout::PageArea& area) {
    int top = 0;
    for (const auto& row : area.rows) {
      if (const auto* line = std::get_if<layout::TextLine>(&row)) {
        move_down_to(top + line->height);
        runs(*line);
        top += line->advance(profile_.line_pitch);
        continue;
      }
      const auto& dots = std::get<layout::Raster>(row).dots;
      const size_t start = out.size();
      // The last band overlaps the one before, so that it ends inside the area.
      for (int band = 0; band < dots.height(); band += 24) {
        const int from = std::max(0, std::min(band, dots.height() - 24));
        move_down_to(top + from + 24);
        for (int x = 0; x < dots.width(); x += 1000) {
          graphics::Bitmap piece(std::min(1000, dots.width() - x), 24);
          piece.paste(dots, -x, -from);
          jump_to(x);
          columns(pack_columns(piece, 0, 3, graphics::kBlack), 24, false);
        }
        pause();
      }
      note_words(std::get<layout::Raster>(row).words, start);
      top += dots.height();
    }
  }

  void page(const layout::Page& page) override {
    // Both units are set to one dot, because they swap when the text is turned.
    put({kGs, 'P', profile_.dpi_x, profile_.dpi_y, kEsc, 'L'});
    for (const auto& area : page.areas) {
      set_area(area.x, area.y, area.width, area.height);
      put({kEsc, 'T', (4 - area.rotate / 90) % 4});
      page_rows(area);
    }
    set_area(0, 0, profile_.dots, page.height);
    put({0x0C, kGs, 'P', 0, 0});
  }
};

}  // namespace

std::unique_ptr<Encoder> make_escpos_encoder(const Profile& profile) {
  return std::make_unique<EscposEncoder>(profile);
}

}  // namespace receiptd::dialect
