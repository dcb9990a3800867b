#pragma once
#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "drivers/graphics/bitmap.h"
#include "drivers/receipt/document.h"
#include "support/problem.h"

/// What layout decided, in terms that every dialect can spell. Nothing here needs a feature that the model lacks.
namespace receiptd::layout {

using receipt::Align;
using receipt::Style;

struct PageSwitch {
  size_t offset;
  int page;
};

/// The shape of a user-defined character, in the font of its run.
struct Definition {
  char code;
  graphics::Bitmap dots;
};

/// Characters of one style, in the printer's own font or else all signs.
struct Run {
  Style style;
  bool kanji = false;
  /// Where to move the print position first, in dots.
  std::optional<int> jump_to;
  std::u32string text;
  /// `text` encoded, and the code pages to select on the way.
  std::string bytes;
  std::vector<PageSwitch> switches;
  /// The cells that each of its characters takes, if they are signs. Those print as `image` if there is one. Otherwise
  /// `bytes` are user-defined characters, and `definitions` are the ones that the printer does not hold yet.
  int sign_cells = 0;
  graphics::Bitmap image;
  std::vector<Definition> definitions;
};

struct TextLine {
  std::vector<Run> runs;
  Align align = Align::left;
  int width = 0;
  int height = 0;
  /// From its top to the top of the next line, where that is not left to the model's own spacing.
  std::optional<int> pitch;
  /// What a line with signs says, for a text preview.
  std::string words;

  int advance(int line_pitch) const { return pitch.value_or(std::max(height, line_pitch)); }
};

struct Raster {
  graphics::Bitmap dots;
  Align align = Align::left;
  /// Each dot is two half dots wide: an impact head's single density.
  bool wide = false;
  /// What the dots say, where they are text that was drawn. A text preview shows it in place of `[image]`.
  std::string words;
};

struct Bars {
  std::string symbology;
  /// For Code 128 in ESC/POS, with the code sets spelt out.
  std::string data;
  int module = 0;
  int height = 0;
  receipt::Hri hri = receipt::Hri::none;
  Align align = Align::left;
};

struct Matrix {
  bool pdf417 = false;
  std::string data;
  int module = 0;
  int correction = 0;
  int columns = 0;
  int height = 0;
  Align align = Align::left;
};

struct FeedLines {
  int lines;
};

struct FeedDots {
  int dots;
};

struct Cut {
  /// A key of `Dialect::cuts`.
  std::string command;
};

struct StoredLogo {
  int slot;
  int height;
  Align align;
};

using Row = std::variant<TextLine, Raster>;

/// Rows that flow inside a box on a page, turned clockwise by `rotate`.
struct PageArea {
  int x, y, width, height, rotate;
  std::vector<Row> rows;
};

struct Page {
  int height;
  std::vector<PageArea> areas;
};

using Op = std::variant<TextLine, Raster, Bars, Matrix, FeedLines, FeedDots, Cut, StoredLogo, Page, receipt::Beep,
                        receipt::Raw>;

struct LogoWrite {
  std::string name;
  int slot;
  graphics::Bitmap dots;
};

/// One copy of a job.
struct Plan {
  std::vector<Op> ops;
  /// Apart from `ops`, because it fires once and at a moment that the printer's state machine picks.
  std::optional<receipt::Drawer> pulse;
  /// Later copies leave out their beeps, to keep the job within its limit.
  int copies_with_beeps = 0;
  std::vector<LogoWrite> logo_writes;
  /// The PNG files that child processes made. A job that keeps them among its logos needs no child again.
  std::map<std::string, std::string> converted_images;
  std::vector<Warning> warnings;
  /// Warnings about what loses nothing, which `strict` lets pass.
  std::vector<Warning> notes;
};

}  // namespace receiptd::layout
