#include "drivers/graphics/symbols.h"

#include <zint.h>

#include <map>
#include <memory>

#include "support/budget.h"
#include "support/problem.h"

namespace receiptd::graphics {
namespace {

using Zint = std::unique_ptr<zint_symbol, decltype(&ZBarcode_Delete)>;
constexpr int kUtf8Eci = 26;

Zint make_zint(int symbology) {
  Zint zint(ZBarcode_Create(), ZBarcode_Delete);
  if (!zint) throw std::bad_alloc();
  zint->symbology = symbology;
  return zint;
}

void encode(zint_symbol& zint, std::string_view data, int least_error = ZINT_ERROR) {
  if (data.empty()) throw Problem("invalid_symbol", "the data is empty");
  constexpr int64_t kDotsPerSymbol = 20'000;
  constexpr int64_t kDotsPerByte = 1000;
  spend(kDotsPerSymbol + kDotsPerByte * std::ssize(data));
  if (ZBarcode_Encode(&zint, reinterpret_cast<const uint8_t*>(data.data()), static_cast<int>(data.size())) <
      least_error)
    return;
  const std::string message = zint.errtxt;
  const size_t colon = message.find(": ");
  throw Problem("invalid_symbol",
                "cannot encode the data: " + message.substr(colon == std::string::npos ? 0 : colon + 2));
}

Symbol read_symbol(const zint_symbol& zint) {
  Symbol symbol{Bitmap(zint.width, zint.rows), reinterpret_cast<const char*>(zint.text)};
  for (int y = 0; y < zint.rows; ++y) {
    for (int x = 0; x < zint.width; ++x) symbol.modules.row(y)[x] = zint.encoded_data[y][x >> 3] >> (x & 7) & 1;
  }
  return symbol;
}

Zint make_qr(int correction, bool mark_utf8) {
  Zint zint = make_zint(BARCODE_QRCODE);
  zint->option_1 = correction + 1;
  zint->eci = mark_utf8 ? kUtf8Eci : 0;
  return zint;
}

}  // namespace

Symbol encode_barcode(const std::string& symbology, std::string_view data) {
  static const std::map<std::string, int> ids{{"upca", BARCODE_UPCA},
                                              {"upce", BARCODE_UPCE},
                                              {"ean13", BARCODE_EANX},
                                              {"ean8", BARCODE_EANX},
                                              {"code39", BARCODE_CODE39},
                                              {"itf", BARCODE_C25INTER},
                                              {"codabar", BARCODE_CODABAR},
                                              {"code93", BARCODE_CODE93},
                                              {"code128", BARCODE_CODE128},
                                              {"gs1-128", BARCODE_GS1_128},
                                              {"databar", BARCODE_DBAR_OMN},
                                              {"databar-limited", BARCODE_DBAR_LTD},
                                              {"databar-expanded", BARCODE_DBAR_EXP},
                                              {"maxicode", BARCODE_MAXICODE}};
  const int id = ids.at(symbology);
  const Zint zint = make_zint(id);
  // Zint picks the EAN size by length, and would take eight digits for a short EAN-13.
  if (symbology == "ean8") data = data.substr(0, 7);
  if (id == BARCODE_GS1_128 || id == BARCODE_DBAR_EXP)
    zint->input_mode = GS1_MODE | (data.starts_with('(') ? GS1PARENS_MODE : 0);
  // For GS1 data Zint only warns of a wrong check digit or length.
  encode(*zint, data, id == BARCODE_GS1_128 ? ZINT_WARN_INVALID_OPTION : ZINT_ERROR);
  Symbol symbol = read_symbol(*zint);
  symbol.two_widths = id == BARCODE_CODE39 || id == BARCODE_C25INTER || id == BARCODE_CODABAR;
  return symbol;
}

Symbol encode_qr(std::string_view data, int correction, bool mark_utf8) {
  const Zint zint = make_qr(correction, mark_utf8);
  encode(*zint, data);
  return read_symbol(*zint);
}

int qr_side(std::string_view data, int correction, bool mark_utf8) {
  constexpr int kFirstMask = 1 << 8;
  const Zint zint = make_qr(correction, mark_utf8);
  zint->option_3 = kFirstMask;
  encode(*zint, data);
  return zint->width;
}

Symbol encode_pdf417(std::string_view data, int correction, int columns, bool mark_utf8) {
  const Zint zint = make_zint(BARCODE_PDF417);
  zint->option_1 = correction;
  zint->option_2 = columns;
  zint->eci = mark_utf8 ? kUtf8Eci : 0;
  encode(*zint, data);
  return read_symbol(*zint);
}

Symbol encode_datamatrix(std::string_view data, bool mark_utf8) {
  const Zint zint = make_zint(BARCODE_DATAMATRIX);
  zint->option_3 = DM_SQUARE;
  zint->eci = mark_utf8 ? kUtf8Eci : 0;
  encode(*zint, data);
  return read_symbol(*zint);
}

Symbol encode_aztec(std::string_view data, int correction, bool mark_utf8) {
  const Zint zint = make_zint(BARCODE_AZTEC);
  zint->option_1 = correction + 1;
  zint->eci = mark_utf8 ? kUtf8Eci : 0;
  encode(*zint, data);
  return read_symbol(*zint);
}

Bitmap draw_bars(const Symbol& symbol, int narrow, int wide) {
  if (!symbol.two_widths) return symbol.modules.scaled(narrow, 1);
  const Bitmap& modules = symbol.modules;
  Bitmap bars(modules.width() * wide, 1);
  int x = 0;
  for (int start = 0, end = 0; start < modules.width(); start = end) {
    while (end < modules.width() && modules.at(end, 0) == modules.at(start, 0)) ++end;
    const int width = end - start == 1 ? narrow : wide;
    bars.fill(x, 0, width, 1, modules.at(start, 0));
    x += width;
  }
  return bars.trimmed();
}

}  // namespace receiptd::graphics
