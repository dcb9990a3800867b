#pragma once
#include <cstdint>
#include <optional>

#include "drivers/profile/encodings.h"

namespace receiptd::emulator {

/// Turns bytes of text into characters, by the tables that commands have selected.
class TextDecoder {
 public:
  struct Character {
    /// kNoCharacter where the table has a gap.
    char32_t code;
    /// It comes from the double-byte font.
    bool wide = false;
  };

  /// Nothing while the byte only begins a character.
  std::optional<Character> take(uint8_t byte);
  bool inside_character() const { return !pending_.empty(); }
  void drop_pending() { pending_.clear(); }

  /// Null where the page is unknown.
  const CodePage* page = nullptr;
  /// The number of the country whose letters replace twelve ASCII signs.
  int national_set = 0;
  /// While this is set, it decides the bytes beyond ASCII.
  std::string multi_byte;
  /// Every pair of bytes is a JIS code, whatever `multi_byte` says.
  bool jis = false;

  static constexpr int kBritain = 3;
  static constexpr int kJapan = 8;
  static constexpr int kKorea = 13;
  static constexpr int kChina = 15;

 private:
  char32_t single(uint8_t byte) const;

  std::string pending_;
};

}  // namespace receiptd::emulator
