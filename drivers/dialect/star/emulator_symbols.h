#pragma once
#include "drivers/emulator/symbols.h"
#include "drivers/grammar/parser.h"

namespace receiptd::emulator {

/// Star's barcodes, QR codes and PDF417.
class StarSymbols {
 public:
  explicit StarSymbols(Engine& engine) : engine_(engine) {}

  /// Returns false for a command that is not its own.
  bool execute(const grammar::Command& command);
  void reset() { codes_ = {}; }

 private:
  void barcode(const grammar::Command& command);
  void set(int& setting, const grammar::Command& command, int value, int least, int most);

  Engine& engine_;
  struct Codes {
    StoredCode qr{StoredCode::Kind::qr};
    StoredCode pdf417{.kind = StoredCode::Kind::pdf417, .module = 2, .correction = 1};
  } codes_;
};

}  // namespace receiptd::emulator
