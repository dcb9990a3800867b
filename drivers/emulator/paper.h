#pragma once
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include "drivers/graphics/bitmap.h"
#include "drivers/profile/profile.h"

namespace receiptd::emulator {

struct Letter {
  char32_t character = ' ';
  /// The font's cell, before enlarging.
  Cell cell;
  int times_x = 1;
  int times_y = 1;
  bool bold = false;
  bool underline = false;
  bool invert = false;
  bool red = false;
  bool upside_down = false;
  bool kanji = false;
  /// Thai vowels and tone marks, which share the letter's cell.
  std::u32string accents;
};

/// What a barcode, a 2D code or a stored logo says, so that another printer can print it in its own way.
struct Meaning {
  /// A symbology, "qr" or the like, or "logo".
  std::string kind;
  std::string data;
  int module = 0;
  int correction = 0;
  bool operator==(const Meaning&) const = default;
};

/// Something on the paper. `y` counts dot rows, and an impact printer can feed by half a row.
struct Mark {
  int x = 0;
  double y = 0;
  std::variant<Letter, graphics::Bitmap> content;
  /// An image whose words are known, and stand for it in the text.
  bool has_words = false;
  std::shared_ptr<const Meaning> meaning;

  int width() const;
  int height() const;
};

struct Slit {
  double y;
  bool full;
};

/// Something that a real printer would have ignored, or got wrong.
struct Report {
  enum class Kind { unknown_command, not_on_this_model, bad_parameter, no_image, realtime_in_data, misprint };
  Kind kind;
  std::string detail;

  /// The detail, with its kind where the detail only names a command.
  std::string describe() const;
};

/// All that came out of a printer.
struct Paper {
  enum class Keep { nothing, text, picture };
  Keep keep = Keep::text;

  /// One line for each printed line, with pictures, symbols, cuts and pulses noted in [brackets].
  std::string text;
  std::vector<Mark> marks;
  std::vector<Slit> slits;
  std::vector<Report> reports;
  /// The row under the print head.
  double length = 0;
  int pulses = 0;
  /// The length of the latest pulse on each pin, in milliseconds.
  std::map<int, int> pulse_ms;
  int beeps = 0;
  /// There were more marks than are kept.
  bool lacks_marks = false;
};

/// Shapes that have been drawn, by character, width, height and boldness.
using GlyphCache = std::map<std::tuple<std::u32string, int, int, bool>, graphics::Bitmap>;

/// A letter's shape in its style.
graphics::Bitmap styled(const Letter& letter, graphics::Bitmap glyph);

/// Draws marks at `rows_per_dot` pixels a dot row, from row `top`.
void draw_marks(const std::vector<Mark>& marks, double top, int rows_per_dot, graphics::Bitmap& canvas,
                GlyphCache* shared_glyphs = nullptr);

/// The paper at its true shape, with margins and cuts. Throws Problem `too_complex`.
std::string to_png(const Paper& paper, const Profile& profile);

/// A few bytes can ask a printer for hours of drawing. This runs `work` with a budget of dots that no real receipt
/// reaches, and more for each byte of its input. Throws Problem `too_complex` beyond that.
void limit_drawing(size_t input_bytes, const std::function<void()>& work);

}  // namespace receiptd::emulator
