#include "drivers/layout/words.h"

#include <unicode/uchar.h>

#include <algorithm>

#include "support/text.h"

namespace receiptd::layout {
namespace {

/// The columns that a terminal gives a character.
int terminal_columns(char32_t character) {
  const auto invisible = U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK;
  return (U_GET_GC_MASK(static_cast<UChar32>(character)) & invisible) != 0 ? 0 : 1 + is_wide(character);
}

}  // namespace

void append_words(std::string& words, std::string_view text, int x, const Profile& profile) {
  std::u32string letters = to_utf32(text);
  std::replace(letters.begin(), letters.end(), U'\u00A0', U' ');
  // These only steered the drawing, and would reorder the rest of the preview's line.
  std::erase_if(letters, [](char32_t c) { return u_hasBinaryProperty(static_cast<UChar32>(c), UCHAR_BIDI_CONTROL); });
  letters.erase(letters.find_last_not_of(U' ') + 1);
  // A blank line of text has one space, so that it is not taken for a picture.
  if (words == " ") words.clear();
  if (letters.empty()) {
    if (words.empty()) words = " ";
    return;
  }
  int column = 0;
  for (const char32_t character : to_utf32(words)) column += terminal_columns(character);
  const int cell = profile.default_font().width;
  words.append(std::max<int>(!words.empty(), (x + cell / 2) / cell - column), ' ');
  words += to_utf8(letters);
}

}  // namespace receiptd::layout
