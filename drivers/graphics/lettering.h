#pragma once
#include <string>
#include <vector>

#include "drivers/graphics/bitmap.h"

namespace receiptd::graphics {

struct LetterSpan {
  std::string text;
  /// The advance of one Latin character, so that drawn text lines up with the printer's own.
  int cell_width = 12;
  bool bold = false;
  bool underline = false;
  bool invert = false;
  bool red = false;
  bool strike = false;
};

struct LetterLine {
  Bitmap dots;
  int baseline = 0;
  /// Characters that no installed font has.
  int missing = 0;
};

struct LetterBox {
  int width = 0;
  /// Stretches the letters downwards: for tall text, and for dots that are not square.
  double stretch = 1;
  /// Enlarges scripts whose strokes would merge on a coarse head.
  double intricate_scale = 1;
  bool right_to_left = false;
};

struct LetterMetrics {
  /// In dots. Characters that form one letter have their width in the first of them.
  double advance = 0;
  bool may_break_after = false;
};

/// Shapes a paragraph with Pango, and measures each character. Slow at first use on a thread: it loads fonts.
std::vector<LetterMetrics> measure_letters(const std::vector<LetterSpan>& spans, double intricate_scale);

/// Draws one line, squeezed if it is wider than the box.
LetterLine draw_line(const std::vector<LetterSpan>& spans, const LetterBox& box);

/// Whether any installed font has the character.
bool has_glyph(char32_t character);

/// One character and its combining marks filling a cell, as a printer's font would have it.
Bitmap draw_glyph(std::u32string_view letter, int width, int height, bool bold);
/// A character in the middle of `cells` cells that together have this size. It is never stretched, and shrinks to fit.
Bitmap draw_sign(char32_t character, int cells, int width, int height, bool bold);

}  // namespace receiptd::graphics
