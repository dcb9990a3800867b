#pragma once
#include "drivers/layout/glyphs.h"

namespace receiptd::layout {

/// Text in a strip of the paper: a paragraph of a text block, or one cell of a table row.
struct Box {
  std::span<Paragraph> paragraphs;
  int x = 0;
  int width = 0;
  Align align = Align::start;
};

/// One line of a box, and the room that it is aligned in.
struct Piece {
  std::span<const Glyph> glyphs;
  int x = 0;
  int room = 0;
  Align align = Align::left;
  /// What the glyphs are a part of; null for ornaments.
  const Paragraph* paragraph = nullptr;
};

/// Breaks a box into lines, between words where possible. Each line has the indent of its paragraph.
class Wrapper {
 public:
  Wrapper() = default;
  explicit Wrapper(const Box& box) : box_(box) {}

  bool done() const { return rest_.empty() && box_.paragraphs.empty(); }
  Piece next(Sheet& sheet);

 private:
  Piece piece(std::span<const Glyph> glyphs, int indent) const;

  /// Its paragraphs are those not yet begun.
  Box box_;
  const Paragraph* paragraph_ = nullptr;
  std::span<Glyph> rest_;
  int indent_ = 0;
};

/// The side that `start` stands for in this paragraph.
Align resolve_align(Align align, const Paragraph& paragraph);
/// The number of leading spaces that are a blank indent. Inverted and underlined ones print on the first line.
size_t indent_length(const Paragraph& paragraph, Align align);
/// The number of glyphs up to the first place where a line may end. A space is a word by itself.
size_t word_length(std::span<const Glyph> glyphs);

/// Takes enlarged text down a size at a time, until each paragraph fits one line or none is enlarged.
void shrink_to_fit(std::span<Paragraph> paragraphs, int width, const Profile& profile);
/// Changes to font b, where that is the narrower.
void use_small_font(std::span<Glyph> glyphs, const Profile& profile);
bool has_small_font(const Profile& profile);

}  // namespace receiptd::layout
