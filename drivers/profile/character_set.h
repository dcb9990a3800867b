#pragma once
#include <cstdint>
#include <map>
#include <memory>
#include <unordered_map>
#include <vector>

#include "drivers/profile/encodings.h"

namespace receiptd {

/// The characters beyond ASCII that a printer has in its own fonts, and the pages to print them from.
class CharacterSet {
 public:
  /// Bit i stands for the i-th usable code page, the most widely held first.
  using PageMask = uint64_t;
  using Pages = std::map<int, std::string>;

  /// Printers of one model share one instance. `common` lists the pages that old units hold too, best first.
  static std::shared_ptr<const CharacterSet> shared(const Pages& pages, const std::vector<int>& common,
                                                    const std::string& kanji);
  static bool knows_encoding(const std::string& name);

  CharacterSet(const Pages& pages, const std::vector<int>& common, std::string kanji);

  /// A character that a common page has is offered on no other page.
  PageMask pages_with(char32_t character) const;
  int page_number(int index) const { return pages_[index].number; }
  char encode(int index, char32_t character) const;
  /// Two bytes, or nothing when the double-byte font lacks the character.
  std::string encode_kanji(char32_t character) const;

 private:
  struct Page {
    int number;
    CodePage characters;
  };

  void add_page(int number, const std::string& encoding);

  std::vector<Page> pages_;
  std::unordered_map<char32_t, PageMask> masks_;
  std::string kanji_;
};

}  // namespace receiptd
