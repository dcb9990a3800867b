#pragma once
#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace receiptd {

/// The characters beyond ASCII that a printer has in its own fonts.
class CharacterSet {
 public:
  /// Bit i stands for the i-th usable code page, lowest number first.
  using PageMask = uint64_t;

  /// Printers of one model share one instance. Pages whose encoding ICU lacks are never chosen.
  static std::shared_ptr<const CharacterSet> shared(const std::map<int, std::string>& pages, const std::string& kanji);
  static bool knows_encoding(const std::string& name);

  CharacterSet(const std::map<int, std::string>& pages, std::string kanji);

  PageMask pages_with(char32_t character) const;
  int page_number(int index) const { return pages_[index].number; }
  char encode(int index, char32_t character) const;
  /// U+FFFD where the page or the byte is unknown.
  char32_t decode(int page_number, uint8_t byte) const;

  /// Two bytes, or nothing when the double-byte font lacks the character.
  std::string encode_kanji(char32_t character) const;
  char32_t decode_kanji(std::string_view pair) const;

 private:
  struct Page {
    int number;
    std::array<char32_t, 128> upper_half;
  };

  std::vector<Page> pages_;
  std::unordered_map<char32_t, PageMask> masks_;
  std::string kanji_;
};

}  // namespace receiptd
