#include <array>
#include <cmath>

#include "drivers/graphics/symbols.h"
#include "drivers/layout/symbols.h"
#include "drivers/profile/dialect.h"
#include "support/crypto.h"

namespace receiptd::layout {
namespace {

using receipt::Code2d;
constexpr int kQrQuietModules = 4;
constexpr int kPdf417QuietModules = 2;
constexpr int kPdf417RowHeight = 3;
constexpr size_t kLongestData = 7089;

bool is_ascii(std::string_view data) {
  return std::all_of(data.begin(), data.end(), [](unsigned char byte) { return byte < 128; });
}

bool needs_utf8_mark(const Code2d& code) { return !code.is_binary && !is_ascii(code.data); }
const char* data_field(const Code2d& code) { return code.is_binary ? "/bytes" : "/data"; }

void add_as_text(const Code2d& code, Sheet& sheet) {
  add_symbol_as_text(code.is_binary ? base64_encode(code.data) : code.data, code.align, sheet);
}

/// The printers cannot mark data as UTF-8, and scanners would have to guess.
bool printer_can_encode(const std::string& data) {
  const size_t length = data.size() + 3;
  return is_ascii(data) && !holds_realtime_command(data) &&
         !starts_realtime_command(static_cast<char>(length & 255), static_cast<char>(length >> 8));
}

/// The head's dots as a drawn symbol uses them: on an impact head, single density.
struct Grid {
  explicit Grid(const Sheet& sheet) : scale(sheet.profile.impact ? 2 : 1), room(sheet.drawing_width() / scale) {}
  int scale;
  int room;
};

void add_drawn(const graphics::Bitmap& dots, int quiet, Align align, Sheet& sheet) {
  graphics::Bitmap padded(dots.width() + 2 * quiet, dots.height());
  padded.paste(dots, quiet, 0);
  sheet.add(FeedDots{quiet});
  sheet.add(Raster{std::move(padded), align, sheet.profile.impact});
  sheet.add(FeedDots{quiet});
}

void add_native(Matrix matrix, int quiet, Sheet& sheet) {
  sheet.add(FeedDots{quiet});
  sheet.add(std::move(matrix));
  sheet.add(FeedDots{quiet});
}

[[noreturn]] void refuse_as_too_wide(const Code2d& code, const Sheet& sheet) {
  sheet.refuse("symbol_too_wide",
               "this much data makes a symbol too wide for this printer; shorten it or lower `correction`",
               data_field(code));
}

/// The module that the job asks of a square symbol with this side, and no less than can be scanned.
int wanted_module(const Code2d& code, int side, const Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const int dots = code.width    ? sheet.across(*code.width) / side
                   : code.module ? sheet.across(*code.module)
                                 : profile.dots_across(profile.dpi_y < 100 ? 1 : 0.75);
  return std::max(2, dots / Grid(sheet).scale);
}

/// A `width` within the paper is a ceiling, so giving some of it to the quiet zone needs no warning.
void warn_if_reduced(const Code2d& code, bool module_is_smaller, const std::string& name, Sheet& sheet) {
  if (code.width ? sheet.across(*code.width) > sheet.profile.dots : code.module && module_is_smaller)
    sheet.warn("size_reduced", "the " + name + " was made smaller to fit the paper");
}

int fitting_module(const Code2d& code, int side, int quiet_modules, const char* name, Sheet& sheet) {
  const int wanted = wanted_module(code, side, sheet);
  const int module = std::min(wanted, Grid(sheet).room / (side + 2 * quiet_modules));
  if (module < 2) refuse_as_too_wide(code, sheet);
  warn_if_reduced(code, module < wanted, name, sheet);
  return module;
}

/// For the square symbols that no model encodes.
template <class Encode>
void add_square(const Code2d& code, const char* name, Encode encode, Sheet& sheet) {
  // DataMatrix needs one module and Aztec none, but scanners find both more easily with two.
  constexpr int kQuiet = 2;
  const graphics::Bitmap modules = encode_symbol(sheet, encode, data_field(code)).modules;
  if (!sheet.can_draw()) return add_as_text(code, sheet);
  const int module = fitting_module(code, modules.width(), kQuiet, name, sheet);
  add_drawn(modules.scaled(module, module), kQuiet * module, code.align, sheet);
}

/// The side of a small QR code that holds the data as plain bytes, which no encoder exceeds; 0 if it is not small.
int largest_side(const Code2d& code) {
  // ISO/IEC 18004's capacities of versions 1 to 8, for each correction level.
  constexpr std::array<std::array<size_t, 8>, 4> kCapacities{{{17, 32, 53, 78, 106, 134, 154, 192},
                                                              {14, 26, 42, 62, 84, 106, 122, 152},
                                                              {11, 20, 32, 46, 60, 74, 86, 108},
                                                              {7, 14, 24, 34, 44, 58, 64, 84}}};
  const auto& capacities = kCapacities[code.correction];
  const auto enough = std::lower_bound(capacities.begin(), capacities.end(), code.data.size());
  return enough == capacities.end() ? 0 : 21 + 4 * static_cast<int>(enough - capacities.begin());
}

void add_qr(const Code2d& code, Sheet& sheet) {
  const Profile& profile = sheet.profile;
  const Grid grid(sheet);
  const bool utf8 = needs_utf8_mark(code);
  // A printer may pack mixed data less tightly than zint, so leave room for a larger version.
  constexpr int kVersionStep = 4;
  const int largest_native = profile.dialect->largest_qr_module;
  const auto measure = [&] {
    return encode_symbol(
        sheet, [&] { return graphics::qr_side(code.data, code.correction, utf8); }, data_field(code));
  };
  // A `width` holds only if the printer cannot choose a larger version.
  const bool encodable = profile.qr && printer_can_encode(code.data) &&
                         (!code.width || !sheet.can_draw() || measure() == largest_side(code));
  // Encoding only to measure takes as long as ten lines of text, so it is skipped where any encoding would fit.
  int side = encodable ? largest_side(code) : 0;
  if (side == 0 || (side + 2 * kQrQuietModules + kVersionStep) * wanted_module(code, side, sheet) > grid.room)
    side = measure();
  const bool native = encodable && (side + 2 * kQrQuietModules + kVersionStep) * 2 <= grid.room;
  if (!native && !sheet.can_draw()) return add_as_text(code, sheet);

  const int module = fitting_module(code, side, kQrQuietModules, "QR code", sheet);
  if (native && (module <= largest_native || !sheet.can_draw())) {
    const int used = std::min(module, largest_native);
    return add_native({false, code.data, used, code.correction, 0, side * used, code.align}, kQrQuietModules * used,
                      sheet);
  }
  add_drawn(graphics::encode_qr(code.data, code.correction, utf8).modules.scaled(module, module),
            kQrQuietModules * module, code.align, sheet);
}

void add_pdf417(const Code2d& code, Sheet& sheet) {
  // Start, stop and two row indicators, in modules; each data column adds 17.
  constexpr int kFrame = 69;
  constexpr int kColumn = 17;
  const Profile& profile = sheet.profile;
  const Grid grid(sheet);
  const bool utf8 = needs_utf8_mark(code);
  const auto encode = [&](int columns) {
    return encode_symbol(
        sheet, [&] { return graphics::encode_pdf417(code.data, code.correction, columns, utf8); }, data_field(code));
  };
  const int natural_columns = (encode(0).modules.width() - kFrame) / kColumn;
  if (profile.pdf417 == Pdf417Method::none && !sheet.can_draw()) return add_as_text(code, sheet);

  const int thinnest = profile.dpi_y < 100 ? 1 : 2;
  constexpr int kWidestModule = 8;
  constexpr int kMostColumns = 30;
  // A `width` is met by the module at which the symbol keeps its shape, and then by the number of columns.
  const int width = code.width ? std::min(sheet.across(*code.width) / grid.scale, grid.room) : 0;
  const int module_dots = code.module ? sheet.across(*code.module) : profile.dots_across(0.38);
  const int wanted =
      std::max(thinnest, code.width ? width / (kFrame + kColumn * natural_columns) : module_dots / grid.scale);
  for (int module = std::min(wanted, kWidestModule); module >= thinnest; --module) {
    const int most_columns = (grid.room / module - 2 * kPdf417QuietModules - kFrame) / kColumn;
    if (most_columns < 1) continue;
    const int columns = std::min(
        code.width ? std::clamp((width / module - kFrame) / kColumn, 1, kMostColumns) : natural_columns, most_columns);
    // Zint adds columns when the rows run out.
    const graphics::Bitmap modules = encode(columns).modules;
    if (modules.width() > kFrame + kColumn * most_columns) continue;
    warn_if_reduced(code, module < wanted, "PDF417 symbol", sheet);

    // GS k takes neither columns nor a correction level, so it gets only symbols with room to spare.
    const bool by_gs_k = profile.pdf417 == Pdf417Method::gs_k && code.data.size() <= 255 && code.correction < 0 &&
                         !code.width && natural_columns <= most_columns && profile.barcode_modules.contains(module) &&
                         !starts_realtime_command(static_cast<char>(code.data.size()), code.data[0]);
    const int quiet = 2 * kPdf417QuietModules * module;
    const bool takes_shape = profile.pdf417 != Pdf417Method::none && profile.pdf417 != Pdf417Method::gs_k;
    if ((by_gs_k || takes_shape) && printer_can_encode(code.data)) {
      const int height = modules.height() * module * kPdf417RowHeight;
      return add_native(
          {true, code.data, module, code.correction, (modules.width() - kFrame) / kColumn, height, code.align}, quiet,
          sheet);
    }
    if (!sheet.can_draw()) return add_as_text(code, sheet);
    sheet.add(FeedDots{quiet / 2});
    add_drawn(modules.scaled(module, module * kPdf417RowHeight), quiet / 2, code.align, sheet);
    return sheet.add(FeedDots{quiet / 2});
  }
  refuse_as_too_wide(code, sheet);
}

}  // namespace

void add_block(const Code2d& code, Sheet& sheet) {
  if (code.data.size() > kLongestData)
    sheet.refuse("invalid_symbol", "no symbol holds this much data; shorten it", data_field(code));
  const bool utf8 = needs_utf8_mark(code);
  switch (code.kind) {
    case Code2d::Kind::qr:
      return add_qr(code, sheet);
    case Code2d::Kind::pdf417:
      return add_pdf417(code, sheet);
    case Code2d::Kind::datamatrix:
      return add_square(
          code, "DataMatrix symbol", [&] { return graphics::encode_datamatrix(code.data, utf8); }, sheet);
    case Code2d::Kind::aztec:
      return add_square(
          code, "Aztec symbol", [&] { return graphics::encode_aztec(code.data, code.correction, utf8); }, sheet);
  }
}

}  // namespace receiptd::layout
