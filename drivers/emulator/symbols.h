#pragma once
#include "drivers/emulator/engine.h"

/// The barcodes and 2D codes that a printer draws by itself. Each function reports what a printer would refuse.
namespace receiptd::emulator {

struct BarcodeStyle {
  int module = 3;
  int height = 162;
  /// 1 above the bars, 2 below them, 3 both.
  int caption_places = 0;
};

/// The text that a Code 128's bytes stand for in ESC/POS, or nothing if the printer would refuse them.
std::optional<std::string> read_code128(std::string_view data);

void print_barcode(Engine& engine, const std::string& symbology, const std::string& data, const BarcodeStyle& style);

/// A 2D code, as commands have set it up so far.
struct StoredCode {
  enum class Kind { qr, pdf417, datamatrix, aztec, maxicode };
  Kind kind;
  int module = 3;
  /// 0 to 3 for QR; 0 to 8 for PDF417, or -1 for the recommended level.
  int correction = 0;
  /// PDF417 only: 0 for any number of columns, and a row's height in modules.
  int columns = 0;
  int row_height = 3;
  std::string data;
};

void print_code(Engine& engine, const StoredCode& code);

}  // namespace receiptd::emulator
