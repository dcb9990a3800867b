#pragma once
#include <memory>

#include "drivers/grammar/drawn_text.h"
#include "drivers/layout/ops.h"
#include "drivers/profile/profile.h"

namespace receiptd::dialect {

inline constexpr int kEsc = 0x1B;
inline constexpr int kFs = 0x1C;
inline constexpr int kGs = 0x1D;
inline constexpr int kRs = 0x1E;
inline constexpr int kDle = 0x10;
inline constexpr int kBel = 0x07;
inline constexpr int kSub = 0x1A;

/// Images are cut into commands of at most this size, so that a status question never waits long for its turn.
inline constexpr size_t kBandBytes = 2048;

struct Pulse {
  /// Takes its turn in the printer's buffer.
  std::string queued;
  /// Fires on arrival, even with the paper out. Empty where the model has no such command.
  std::string realtime;
  /// `realtime` has the timing that was asked for.
  bool realtime_is_exact = true;
};

/// What has to go around a request in the middle of a job, where the job is in a mode that takes none.
struct Brackets {
  std::string before;
  std::string after;
};

/// Spells a layout in one printer language. It decides nothing: an op that the model cannot do is layout's fault.
class Encoder {
 public:
  virtual ~Encoder() = default;

  /// Resets the printer, so that nothing of an earlier job remains.
  void begin();
  void add(const layout::Op& op);
  /// Back to plain left-aligned text, for whoever prints next.
  void end();
  virtual void store_logo(const layout::LogoWrite&) { lacks("stored logos"); }
  virtual Pulse pulse(const receipt::Drawer& drawer) const = 0;

  std::string out;
  /// Offsets in `out` where requests may go.
  std::vector<size_t> pauses;
  Brackets pause_brackets;
  std::vector<grammar::DrawnText> drawn_texts;

 protected:
  explicit Encoder(const Profile& profile) : profile_(profile) {}

  virtual void reset() = 0;
  /// Prints what the printer holds, and leaves any mode that only this encoder's own bytes may meet.
  virtual void leave_mode() {}
  virtual void set_align(layout::Align align) = 0;
  /// `old` is absent when the printer's state is unknown.
  virtual void set_style(const layout::Style& style, const std::optional<layout::Style>& old) = 0;
  virtual void set_page(int page) = 0;
  /// Makes each byte mean what its code page says, whatever the unit has stored or raw data has selected.
  virtual void reset_characters();
  virtual void set_kanji(bool, const layout::Style&) {}
  virtual void jump_to(int) { lacks("print positions"); }
  virtual void feed_lines(int lines) = 0;
  virtual void feed_dots(int dots) = 0;
  virtual void text_line(const layout::TextLine& line);
  virtual void raster(const layout::Raster& raster) = 0;
  /// One band, of 24 rows or an impact head's 8, that joins the line as characters do.
  virtual void inline_image(const graphics::Bitmap&) { lacks("images in a line"); }
  virtual void define(const layout::Definition&) { lacks("user-defined characters"); }
  virtual void bars(const layout::Bars&) { lacks("barcodes"); }
  virtual void matrix(const layout::Matrix&) { lacks("2D codes"); }
  virtual void stored_logo(const layout::StoredLogo&) { lacks("stored logos"); }
  virtual void page(const layout::Page&) { lacks("page mode"); }
  virtual void cut(const std::string& command);
  virtual void pause() { pauses.push_back(out.size()); }

  void put(std::initializer_list<int> values);
  void put_word(size_t value);
  /// Repeats a command whose last byte is an amount, until `total` is reached.
  void put_amount(std::initializer_list<int> command, int total, int most);
  /// Feeds past the blank rows from `top` and returns the next inked one, so that no band is spent on bare paper.
  int skip_blank_rows(const graphics::Bitmap& dots, int top);
  /// Records the words of what was drawn by the bytes from `start` to the end of `out`.
  void note_words(const std::string& words, size_t start);
  void runs(const layout::TextLine& line);
  /// Prints the line. A fine feed does that too, and leaves no setting behind.
  void end_line(const layout::TextLine& line);
  void use_style(const layout::Style& style);
  void use_align(layout::Align align);
  layout::Style plain_style() const;
  /// Records what a reset left behind.
  void assume_reset(std::optional<layout::Style> style);
  int feed_units(int dots) const { return (dots * profile_.feed_units_per_inch + profile_.dpi_y / 2) / profile_.dpi_y; }
  [[noreturn]] void lacks(const std::string& feature) const;

  const Profile& profile_;

 private:
  void signs(const layout::Run& run);
  void drawn_text(const layout::Raster& text);
  bool strips(const graphics::Bitmap& dots, int most_bytes);
  void restore_style();
  void lock_panel();
  void beep(int times);

  std::optional<layout::Style> style_;
  std::optional<layout::Align> align_;
  bool characters_unknown_ = false;
  /// Raw data may have reset the printer.
  bool panel_unknown_ = false;
};

/// `rows` whole rows from `top`, eight dots to a byte, leftmost dot highest.
std::string pack_rows(const graphics::Bitmap& dots, int top, int rows);
/// A band from `top`, column by column, top dot highest. Empty if none of it has this ink.
std::string pack_columns(const graphics::Bitmap& dots, int top, int bytes_high, graphics::Ink ink);
/// The same from the top, and never empty.
std::string all_columns(const graphics::Bitmap& dots, int bytes_high);

/// Only the first drawer's pulse can be timed, so this is empty for the second.
std::string bel_timing(const receipt::Drawer& drawer);
/// Star and Citizen drive the drawer alike.
Pulse bel_pulse(const receipt::Drawer& drawer, bool has_realtime);

}  // namespace receiptd::dialect
