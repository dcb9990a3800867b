#pragma once
#include <optional>

#include "drivers/emulator/text_decoder.h"
#include "drivers/emulator/transcript.h"

namespace receiptd::emulator {

/// The mechanism behind every language: a line buffer, a head, a feed motor, a cutter and a drawer port.
class Engine {
 public:
  /// What a reset puts back.
  struct Modes {
    Letter letter;
    int letter_spacing = 0;
    /// 0 left, 1 centre, 2 right.
    int align = 0;
    double line_pitch = 0;
    int left_margin = 0;
    int area_width = 0;
    int code_page = 0;
    TextDecoder decoder;
    /// Shapes that the host has defined, by font width and byte, and whether they replace the printer's own.
    std::map<std::pair<int, int>, graphics::Bitmap> own_glyphs;
    bool uses_own_glyphs = false;
    int kanji_times_x = 1;
    int kanji_times_y = 1;
    bool kanji_underline = false;
    bool panel_locked = false;
    /// In dots; unset means every eight characters.
    std::optional<std::vector<int>> tabs;
  };

  Engine(const Profile& profile, Paper::Keep keep);

  void reset();
  void clear_line();
  bool at_line_start() const { return line_.empty() && x_ == 0; }

  /// By the profile's numbers, or else by the dialect's. A printer ignores a number that it does not know.
  void select_code_page(int number);
  void text(std::string_view bytes);
  /// A character in the present style, whatever the code page.
  void put_letter(TextDecoder::Character character);
  void tab();
  void move_to(int x);
  int position() const { return x_; }
  int line_width() const;
  /// Columns of dots that join the line, as characters do.
  void band(graphics::Bitmap dots);
  /// A picture or symbol on lines of its own. With a label it is noted by that, else as an image.
  void block(graphics::Bitmap dots, const std::string& label = {}, Meaning meaning = {});
  /// A row of dots under the head, outside any line. The paper does not move.
  void row(graphics::Bitmap dots, int x);
  /// Dots at this place on the paper, or in the page's area. Nothing moves.
  void place(graphics::Bitmap dots, int x, double y) { lay_down({x, y, std::move(dots)}); }
  /// A barcode's caption, centred on bars of this width.
  void caption(std::string_view text, int bars_width);

  /// Prints the line, then moves the paper by `dots`: on a thermal head, at least by the line's height.
  void feed(double dots);
  void feed_lines(int lines);
  void cut(const std::string& command);
  void pulse(int pin, int milliseconds = 200);
  void beep();
  /// Hands over the paper so far, and goes on with a blank one.
  Paper tear_off();
  void report(Report::Kind kind, const std::string& detail);
  /// Reports and returns false for a parameter outside its range.
  bool in_range(std::string_view command, int value, int least, int most);

  /// What is printed between these two calls holds drawn text, and the transcript has its `words` in its place.
  void begin_drawn_text() { in_drawn_text_ = true; }
  void end_drawn_text(std::string_view words);

  bool in_page() const { return page_.has_value(); }
  void begin_page();
  void set_page_area(int x, int y, int width, int height);
  /// Quarter turns anticlockwise.
  void set_page_direction(int direction);
  bool page_is_sideways() const { return page_ && area_.direction % 2 == 1; }
  void set_page_baseline(double y);
  double page_baseline() const { return baseline_; }
  void print_page();
  void clear_page();
  void end_page();

  const Profile& profile;
  Modes modes;
  Paper paper;

 private:
  struct Area {
    int x = 0, y = 0, width = 0, height = 0, direction = 0;
    std::vector<Mark> marks;
  };

  struct Page {
    /// Closed areas wait here until the page is printed, and are then drawn on the sheet just once.
    std::vector<Area> undrawn;
    graphics::Bitmap sheet;
  };

  void put(Mark mark);
  void put_own_glyph(const graphics::Bitmap& shape);
  void put_in_cell(Mark mark, int times_x);
  int indent(int width) const;
  /// Returns the line's height.
  int print_line();
  void transcribe_line();
  void note_image(int width, int height);
  void lay_down(Mark mark);
  void close_area();
  void draw_areas(Page& page);

  std::vector<Mark> line_;
  int x_ = 0;
  double ink_end_ = 0;
  int64_t kept_dots_ = 0;
  std::optional<double> last_cut_;
  Transcript transcript_{paper, profile};
  bool in_drawn_text_ = false;
  std::optional<Page> page_;
  GlyphCache glyphs_;
  Area area_;
  double baseline_ = 0;
};

}  // namespace receiptd::emulator
