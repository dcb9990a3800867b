#pragma once
#include <compare>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "support/problem.h"

namespace receiptd {
struct Profile;
}

namespace receiptd::receipt {

/// `start` is left, or right for right-to-left text.
enum class Align : uint8_t { start, left, center, right };
enum class Font : uint8_t { model_default, a, b };
/// `automatic` follows the first letter of each paragraph.
enum class Direction : uint8_t { automatic, ltr, rtl };
enum class CutMode { partial, full, none };

struct Style {
  bool bold = false;
  bool underline = false;
  bool invert = false;
  bool red = false;
  bool upside_down = false;
  Font font = Font::model_default;
  uint8_t width = 1;
  uint8_t height = 1;
  bool strike = false;
  bool operator==(const Style&) const = default;
};

struct Length {
  enum class Unit { dots, mm, percent };
  double value = 0;
  Unit unit = Unit::dots;
};

struct Span {
  std::string text;
  Style style;
};

/// What a job sets for all its lines, and a text or a table for its own.
struct LineFormat {
  Direction direction = Direction::automatic;
  std::optional<Length> spacing;
};

struct Text {
  std::vector<Span> spans;
  Align align = Align::start;
  /// The sizes are ceilings, and give way to keep each paragraph on one line.
  bool fit = false;
  /// If the text is inverted, its bar runs across the paper.
  bool fill = false;
  LineFormat format;
};

struct Column {
  /// In characters; 0 shares what is left.
  int width = 0;
  Align align = Align::start;
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the implied comparison with 0 for a pointer.
  auto operator<=>(const Column&) const = default;
};

struct TableCell {
  Text text;
  int span = 1;
};

struct Table {
  enum class Border { none, box, grid };
  std::vector<Column> columns;
  /// A row may cover fewer columns than there are.
  std::vector<std::vector<TableCell>> rows;
  Style style;
  /// The job named the columns, so the table lines up with others that name the same.
  bool names_columns = false;
  /// One character, or empty.
  std::string leader;
  Border border = Border::none;
  LineFormat format;
};

struct Rule {
  enum class Line { single, twin, dashed, dotted, thick };
  Line line = Line::single;
};

struct Feed {
  int lines = 1;
  /// In place of `lines`.
  std::optional<Length> height;
};

struct Cut {
  CutMode mode = CutMode::partial;
};

struct Image {
  std::string file;
  std::string logo;
  std::optional<Length> width;
  Align align = Align::center;
  /// Unset: photos are dithered, and text and flat colour print solid.
  std::optional<bool> dither;
};

enum class Hri { none, above, below, both };

struct Barcode {
  std::string symbology;
  /// Checked; UPC and EAN data has its check digit, and UPC-E is in its eight-digit form.
  std::string data;
  Length height{10, Length::Unit::mm};
  std::optional<Length> module;
  Hri hri = Hri::below;
  Align align = Align::center;
};

struct Code2d {
  enum class Kind { qr, pdf417, datamatrix, aztec };
  Kind kind = Kind::qr;
  std::string data;
  /// `data` is any bytes, and not text.
  bool is_binary = false;
  /// At most one of these two is set. `width` leaves out the quiet zone.
  std::optional<Length> module;
  std::optional<Length> width;
  /// 0 to 3 for L, M, Q, H. PDF417: 0 to 8, or -1 for the recommended level.
  int correction = 1;
  Align align = Align::center;
};

struct Drawer {
  int pin = 2;
  int on_ms = 100;
  int off_ms = 100;
};

struct Beep {
  int times = 1;
};

struct Raw {
  std::string data;
};

struct PageItem;
struct Page {
  std::optional<Length> height;
  std::vector<PageItem> items;
};

struct Block {
  std::variant<Text, Table, Rule, Feed, Cut, Image, Barcode, Code2d, Page, Drawer, Beep, Raw> content;
  std::string pointer;
};

struct PageItem {
  Block block;
  Length x;
  Length y;
  int rotate = 0;
};

struct Document {
  std::string printer;
  std::vector<Block> content;
  CutMode cut = CutMode::partial;
  /// The caller chose the cut, so a model that lacks it owes a warning.
  bool cut_is_explicit = false;
  int copies = 1;
  int priority = 0;
  std::string title;
  /// JSON, or empty.
  std::string metadata;
  std::optional<double> expires_in_s;
  bool hold_on_interrupt = false;
  bool strict = false;
  LineFormat format;
  /// The printer is reset first, even if the job is nothing but raw data.
  bool resets_printer = false;
  /// What was lost before the job was laid out.
  std::vector<Warning> warnings;
  /// Gives the blocks of a job that differs from model to model. `content` then only shows what kind of job it is.
  std::function<Document(const Profile&)> for_model;

  bool has_raw() const;
  /// False for a job that only opens the drawer or beeps.
  bool uses_paper() const;
  bool is_drawer_only() const;
  /// Image blocks that name a logo, those on pages too.
  std::vector<const Block*> logo_blocks() const;
};

inline constexpr size_t kMaxBlocks = 10'000;
/// A drawer that opens long after the sale opens for nobody.
inline constexpr double kSignalExpiryS = 10;

/// Throws Problem, with a pointer to the value at fault.
Document parse_document(std::string_view utf8);

/// The twelve digits that an eight-digit UPC-E stands for.
std::string expand_upce(std::string_view digits);

}  // namespace receiptd::receipt
