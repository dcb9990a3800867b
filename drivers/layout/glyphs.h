#pragma once
#include <span>

#include "drivers/layout/sheet.h"

namespace receiptd::layout {

constexpr char32_t kZeroWidthSpace = 0x200B;

struct Glyph {
  char32_t character;
  Style style;
  /// In dots; an estimate for what is drawn.
  int16_t width;
  bool kanji;
  bool may_break_after;
  /// A space that a line may end on; a no-break space is not one.
  bool soft_space;
  /// The cells that it takes as a sign, or 0.
  uint8_t sign_cells;
};

/// The text between two line ends.
struct Paragraph {
  std::vector<Glyph> glyphs;
  /// The printer's own fonts can show all of it but its signs.
  bool native = true;
  /// It starts at the right edge.
  bool right_to_left = false;
  bool has_rtl_letters = false;
};

/// Cleans, normalises and measures a text, reducing styles and characters to what the model can do.
/// Appends at least one paragraph.
void append_paragraphs(const receipt::Text& text, Sheet& sheet, std::vector<Paragraph>& paragraphs);

/// The nearest style that the model has, with the font named.
Style resolve_style(Style style, Sheet& sheet);
int cell_width(const Style& style, const Profile& profile);
int width_of(std::span<const Glyph> glyphs);

/// The plain characters that a reader would not tell from a typographic one, or nothing.
std::u32string_view look_alike(char32_t character);

/// The nearest ASCII for text that a model can neither print nor draw.
std::u32string transliterate(std::u32string_view text);

/// Encodes every run, with the fewest code page switches.
void assign_code_pages(std::vector<Op>& ops, const CharacterSet& characters);

}  // namespace receiptd::layout
