#pragma once
#include <algorithm>
#include <string>

#include "support/text.h"

namespace receiptd::graphics {

/// Spells a line of letters on paper as a line of a text preview, with spaces that keep them in their columns.
class TextRow {
 public:
  /// `unit` is the dots that one column stands for.
  explicit TextRow(int unit) : unit_(unit) {}

  /// Takes the letters from left to right, without the spaces. `spacing` is the blank that follows any letter.
  void add(std::u32string_view letter, int x, int width, int columns = 1, int spacing = 0) {
    const int gap = x - end_ - spacing;
    const bool word_space = column_ > 0 && gap == width;
    const int spaces = gap <= 0 ? 0 : word_space ? 1 : std::max<int>(column_ > 0, (x + unit_ / 2) / unit_ - column_);
    text.append(spaces, ' ');
    for (const char32_t character : letter) append_utf8(text, character);
    column_ += spaces + columns;
    end_ = x + width;
  }

  std::string text;

 private:
  int unit_;
  int column_ = 0;
  int end_ = 0;
};

}  // namespace receiptd::graphics
