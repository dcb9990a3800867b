#include <fmt/core.h>

#include <utility>

#include "drivers/graphics/symbols.h"
#include "drivers/layout/symbols.h"
#include "drivers/profile/dialect.h"

namespace receiptd::layout {
namespace {

using receipt::Barcode;
using receipt::Hri;
constexpr int kQuietModules = 10;
constexpr double kDefaultModuleMm = 0.38;
constexpr double kMarginMm = 1.5;

bool is_printable(std::string_view data) {
  return std::all_of(data.begin(), data.end(), [](char letter) { return letter >= 0x20 && letter < 0x7F; });
}

struct Code128 {
  std::string data;
  int modules = 0;
};

/// Printable data in ESC/POS's notation: set C for long runs of digits, set B for the rest.
Code128 choose_code_sets(std::string_view data) {
  Code128 out;
  int words = 0;
  char set = 0;
  const auto select = [&](char wanted) {
    if (std::exchange(set, wanted) == wanted) return;
    out.data += {'{', wanted};
    ++words;
  };
  for (size_t at = 0; at < data.size(); ++words) {
    const size_t digits = std::min(data.find_first_not_of("0123456789", at), data.size()) - at;
    const size_t worthwhile = set == 'C' ? 2 : at == 0 || at + digits == data.size() ? 4 : 6;
    const char pair = digits >= 2 ? static_cast<char>((data[at] - '0') * 10 + data[at + 1] - '0') : '\0';
    // "1604" in set C would be the bytes of DLE EOT.
    const bool trap = set == 'C' && starts_realtime_command(out.data.back(), pair);
    if (digits >= worthwhile && (set == 'C' || digits % 2 == 0) && !trap) {
      select('C');
      out.data += pair;
      at += 2;
    } else {
      select('B');
      out.data.append(data[at] == '{' ? 2 : 1, data[at]);
      ++at;
    }
  }
  out.modules = (words + 1) * 11 + 13;
  return out;
}

std::optional<Bars> as_native(const Barcode& barcode, const graphics::Symbol& symbol, int wanted, int height,
                              const Profile& profile) {
  if (!profile.barcodes.contains(barcode.symbology) || !is_printable(barcode.data) ||
      height > profile.barcode_max_height)
    return {};
  if (!profile.dialect->text_above_bars && (barcode.hri == Hri::above || barcode.hri == Hri::both)) return {};
  Bars bars{barcode.symbology, barcode.data, 0, height, barcode.hri, barcode.align};
  int modules = symbol.modules.width();
  if (barcode.symbology == "upce") bars.data = receipt::expand_upce(barcode.data);
  if (barcode.symbology == "code128") {
    // Where the printer chooses the code sets, allow for the longest.
    const Code128 code = profile.dialect->chooses_code_sets
                             ? Code128{barcode.data, static_cast<int>(barcode.data.size() + 2) * 11 + 13}
                             : choose_code_sets(barcode.data);
    bars.data = code.data;
    modules = code.modules;
  }
  for (const auto& [narrow, wide] : profile.barcode_modules) {
    const int width = symbol.two_widths ? graphics::draw_bars(symbol, narrow, wide).width() : modules * narrow;
    if ((narrow <= wanted || bars.module == 0) &&
        width + 2 * kQuietModules * narrow <= profile.dots + 2 * profile.dots_across(3))
      bars.module = width <= profile.dots ? narrow : bars.module;
  }
  if (bars.module == 0 || bars.data.size() > 255) return {};
  return bars;
}

/// The widest bars up to `wanted` that fit. Returns their width in the head's dots.
int add_drawn(const Barcode& barcode, const graphics::Symbol& symbol, int wanted, int height, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const int scale = profile.impact ? 2 : 1;
  const int room = sheet.drawing_width() / scale;
  // One thermal dot is too thin to scan well, and could spell a real-time command.
  const int thinnest = profile.dpi_x / scale < 120 ? 1 : 2;
  // The paper's own margin is part of the quiet zone.
  const int margin = sheet.is_nested ? 0 : profile.dots_across(3) / scale;
  for (int narrow = std::clamp(wanted / scale, thinnest, room); narrow >= thinnest; --narrow) {
    const graphics::Bitmap row = graphics::draw_bars(symbol, narrow, (5 * narrow + 1) / 2);
    const int quiet = std::max(0, kQuietModules * narrow - margin);
    if (row.width() + 2 * quiet > room) continue;
    graphics::Bitmap dots(row.width() + 2 * quiet, height);
    dots.paste(row.scaled(1, height), quiet, 0);
    if (barcode.hri == Hri::above || barcode.hri == Hri::both) add_caption(symbol.text, barcode.align, sheet);
    sheet.add(Raster{std::move(dots), barcode.align, profile.impact});
    if (barcode.hri == Hri::below || barcode.hri == Hri::both) {
      sheet.add(FeedDots{profile.dots_down(0.6)});
      add_caption(symbol.text, barcode.align, sheet);
    }
    return narrow * scale;
  }
  sheet.refuse("symbol_too_wide",
               fmt::format("even with the narrowest bars this barcode is wider than the {} mm that the "
                           "printer has for it; shorten the data or use a `qr` block",
                           profile.dots * 254 / profile.dpi_x / 10),
               "/data");
}

}  // namespace

void add_block(const Barcode& barcode, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const auto symbol = encode_symbol(sheet, [&] { return graphics::encode_barcode(barcode.symbology, barcode.data); });
  const int wanted =
      std::max(1, barcode.module ? sheet.across(*barcode.module) : profile.dots_across(kDefaultModuleMm));
  const int height = std::max(2, sheet.down(barcode.height));
  sheet.require_room(height);
  const auto bars = as_native(barcode, symbol, wanted, height, profile);
  if (!bars && !sheet.can_draw()) return add_symbol_as_text(barcode.data, barcode.align, sheet);

  sheet.add(FeedDots{profile.dots_down(kMarginMm)});
  if (bars) sheet.add(*bars);
  const int used = bars ? bars->module : add_drawn(barcode, symbol, std::min(wanted, 32), height, sheet);
  sheet.add(FeedDots{profile.dots_down(kMarginMm)});
  if (barcode.module && used < wanted - profile.impact)
    sheet.warn("size_reduced", "the bars were narrowed to fit the printer");
}

}  // namespace receiptd::layout
