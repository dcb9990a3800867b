#pragma once
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "drivers/profile/character_set.h"

namespace receiptd {

struct Dialect;

/// How bitmaps travel: whole rows, or bands of columns 8 or 24 dots high.
enum class ImageMethod { none, raster, column8, column24 };
enum class Pdf417Method { none, gs_k, gs_paren_k, esc_gs_x };
/// `keyed` writes one image and leaves the others; `whole` erases all the others.
enum class NvMethod { none, keyed, whole };
enum class IdentityMethod { none, id_byte, text };
/// `resume` goes on from the failed line; `clear` throws the buffer away.
enum class RecoveryMethod { none, resume, clear };
/// How a beep is sounded: by the command of that name, by Star's external buzzer, or by the second drawer's pulse.
enum class Buzzer { none, rs, esc_rs, esc_b, esc_paren_a, star, drawer_pin_5 };

/// A character cell in dots, spacing included. Width 0: the model lacks the font.
struct Cell {
  int width = 0;
  int height = 0;
  bool operator==(const Cell&) const = default;
};

/// All that is known of one model, in one dialect, on one paper width. docs/printers.md describes each key.
struct Profile {
  std::string name;
  std::string vendor;
  std::string model;
  const Dialect* dialect = nullptr;
  std::string paper;

  bool impact = false;
  int dots = 576;
  int dpi_x = 203;
  int dpi_y = 203;
  int feed_units_per_inch = 203;
  int line_pitch = 30;
  int speed_mm_per_s = 150;
  int buffer_bytes = 4096;
  /// The part of `dots` that stays blank, on the left of the receipt as it is read.
  int margin_left = 0;
  /// 0 or 180 degrees.
  int rotate = 0;

  Cell font_a{12, 24};
  Cell font_b;
  bool default_font_b = false;
  int max_width = 2;
  int max_height = 2;
  bool bold = true;
  bool underline = true;
  bool invert = false;
  bool red = false;
  bool upside_down = true;
  bool align = true;
  bool position = false;

  std::map<int, std::string> code_pages;
  /// The double-byte encoding, or empty.
  std::string kanji;
  Cell kanji_font{24, 24};
  /// The printer may reset into double-byte mode although `kanji` is not used.
  bool leave_kanji_mode = false;
  /// Built from `code_pages` and `kanji`.
  std::shared_ptr<const CharacterSet> characters;

  ImageMethod images = ImageMethod::none;
  /// An image of one band can stand in a line of text.
  bool inline_images = false;
  bool user_characters = false;
  NvMethod nv_images = NvMethod::none;
  int page_mode_dots = 0;
  std::set<std::string> barcodes;
  /// Each narrow bar width that the model offers, with the wide bar that goes with it.
  std::map<int, int> barcode_modules;
  int barcode_max_height = 255;
  bool qr = false;
  Pdf417Method pdf417 = Pdf417Method::none;

  /// Commands as the manual spells them ("GS V 66"); the first of each list is the one used.
  std::vector<std::string> full_cuts;
  std::vector<std::string> partial_cuts;
  int cutter_distance_mm = 16;
  int min_lines_between_cuts = 0;
  bool drawer = false;
  /// The level of the drawer's sense pin while the drawer is open.
  bool drawer_open_high = false;
  bool realtime_pulse = false;
  Buzzer buzzer = Buzzer::none;
  /// The button on the panel feeds paper.
  bool feed_button = true;

  /// This and `confirm` hold "none", or a name that the dialect lists.
  std::string status_method = "none";
  bool asb = false;
  /// Its network card may send a status, unasked, on each new connection.
  bool status_on_connect = false;
  /// It may be set to discard the jobs that do not come over TLS.
  bool secure_printing = false;
  bool cover_sensor = true;
  /// A cover opened while printing leaves an error that only a recovery command clears.
  bool cover_needs_recovery = false;
  std::string confirm = "none";
  IdentityMethod identity = IdentityMethod::none;
  int model_id = 0;
  bool reports_settings = false;
  RecoveryMethod recovery = RecoveryMethod::none;

  /// Every command in the model's manual. The emulator reports any other; empty means unknown.
  std::set<std::string> commands;

  bool operator==(const Profile&) const = default;
  const Cell& font(bool b) const { return b && font_b.width > 0 ? font_b : font_a; }
  const Cell& default_font() const { return font(default_font_b); }
  int line_dots() const { return dots - margin_left; }
  int columns() const { return line_dots() / default_font().width; }
  /// True too where the model's commands are unknown.
  bool has_command(const std::string& command) const { return commands.empty() || commands.contains(command); }
  bool has_cutter() const { return !full_cuts.empty() || !partial_cuts.empty(); }
  bool buzzes_on_pin_5() const { return buzzer == Buzzer::drawer_pin_5 || buzzer == Buzzer::star; }
  bool has_status() const { return status_method != "none"; }
  bool confirms() const { return confirm != "none"; }
  int dots_across(double mm) const;
  int dots_down(double mm) const;
};

std::string to_string(const Dialect* dialect);

}  // namespace receiptd
