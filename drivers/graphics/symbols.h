#pragma once
#include <string>
#include <string_view>

#include "drivers/graphics/bitmap.h"

namespace receiptd::graphics {

/// A barcode or 2D code at one dot a module, without its quiet zone. The functions throw Problem `invalid_symbol`.
struct Symbol {
  Bitmap modules;
  /// As people read it under the bars, check digit included.
  std::string text;
  /// The bars come in just two widths, whose ratio the printer chooses.
  bool two_widths = false;
};

/// `symbology` is a name from the job format, such as "ean13", or one that only the emulator meets, such as "databar".
Symbol encode_barcode(const std::string& symbology, std::string_view data);
/// `correction`: 0 to 3 for L, M, Q, H. `mark_utf8` adds the ECI that tells scanners the encoding.
Symbol encode_qr(std::string_view data, int correction, bool mark_utf8);
/// The side of `encode_qr`'s symbol, found without choosing its best mask.
int qr_side(std::string_view data, int correction, bool mark_utf8);
/// `correction`: 0 to 8, or -1 for the recommended level. `columns`: 1 to 30, or 0 for any.
Symbol encode_pdf417(std::string_view data, int correction, int columns, bool mark_utf8);
/// Always square. Its error correction is fixed by its size.
Symbol encode_datamatrix(std::string_view data, bool mark_utf8);
/// `correction`: 0 to 3 for at least 10, 23, 36 and 50 per cent of the symbol.
Symbol encode_aztec(std::string_view data, int correction, bool mark_utf8);

/// One row of a barcode in dots.
Bitmap draw_bars(const Symbol& symbol, int narrow, int wide);

}  // namespace receiptd::graphics
