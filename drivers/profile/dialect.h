#pragma once
#include "drivers/profile/profile.h"

namespace receiptd {

namespace dialect {
class Encoder;
class StatusProtocol;
}  // namespace dialect
namespace emulator {
class Device;
class Engine;
class Language;
}  // namespace emulator
namespace grammar {
class Grammar;
}

/// A cut command that a profile may name.
struct CutCommand {
  std::string bytes;
  /// The printer feeds the last line past the blade by itself.
  bool feeds = false;
};

/// A command that a model may lack, with its name in the manuals.
struct NamedCommand {
  std::string name;
  std::string bytes;
};

/// A printer language. Each folder in drivers/dialect/ defines one, and drivers/dialects.cpp lists them.
struct Dialect {
  std::string name;

  /// The optional features that its encoder can spell, by their profile keys. A profile may claim no others.
  std::set<std::string> features;
  /// The values that a profile may give to `barcodes`, `status_method` and `confirm`.
  std::set<std::string> barcodes;
  std::set<std::string> status_methods;
  std::set<std::string> confirm_methods;
  std::set<Pdf417Method> pdf417_methods;
  /// The values that a profile may give to `buzzer`, each with the name of the command that it uses.
  std::map<Buzzer, std::string> buzzers;
  /// Locks the panel's buttons until the next reset. It has no name if the language has no such command.
  NamedCommand panel_lock;
  /// The cut commands, by their names in the manuals.
  std::map<std::string, CutCommand> cuts;
  /// The numbers of the code pages that the oldest units hold too, the most widely held first.
  std::vector<int> common_pages;
  /// The pages of the maker's general reference, by which other programs' bytes are read where a profile has no page.
  std::map<int, std::string> standard_pages;

  /// The printer has no fonts. Text is set on a grid of cells as for any other, in the characters of `standard_pages`,
  /// and then drawn.
  bool draws_text = false;
  /// The default of the profile key `drawer_open_when`.
  bool drawer_open_high = false;
  /// A barcode's text can stand above its bars.
  bool text_above_bars = false;
  /// The printer chooses the code sets of a Code 128 by itself.
  bool chooses_code_sets = false;
  /// User-defined characters exist in the small font too.
  bool defines_font_b = false;
  /// A line cannot mix red and black.
  bool one_colour_per_line = false;
  /// A model with a double-byte font is in double-byte mode after a reset.
  bool resets_to_kanji = false;
  /// A model with a double-byte font cannot select a code page.
  bool kanji_replaces_pages = false;
  /// A thermal head prints images in bands of so many rows, and feeds past the whole of the last.
  int thermal_band_rows = 1;
  /// In dots.
  int largest_qr_module = 16;

  const grammar::Grammar& (*grammar)() = nullptr;
  std::unique_ptr<dialect::Encoder> (*make_encoder)(const Profile&) = nullptr;
  /// Null if there are no `status_methods`.
  std::unique_ptr<dialect::StatusProtocol> (*make_status)(const Profile&) = nullptr;
  std::unique_ptr<emulator::Language> (*make_language)(emulator::Engine&, emulator::Device&) = nullptr;
};

}  // namespace receiptd
