#pragma once
#include "drivers/emulator/symbols.h"
#include "drivers/grammar/parser.h"

namespace receiptd::emulator {

/// Star's raster mode, in which the host sends rows of dots and chooses what the end of a page does.
class StarRaster {
 public:
  explicit StarRaster(Engine& engine) : engine_(engine) {}

  /// Returns false for a command that is not its own.
  bool execute(const grammar::Command& command);
  bool is_cut(const grammar::Command& command) const;
  bool is_on() const { return state_.on; }
  void reset() { state_ = {}; }

 private:
  /// The number of the action with which this command ends a page that has rows, or else 0.
  int ending(const grammar::Command& command) const;

  static constexpr int kPartialCut = 13;

  Engine& engine_;
  struct {
    bool on = false;
    bool has_rows = false;
    int left_margin = 0;
    int at_form_feed = kPartialCut;
    int at_end = kPartialCut;
    int at_end_of_medium = kPartialCut;
  } state_;
};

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
