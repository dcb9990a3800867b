#include "drivers/profile/character_set.h"

#include <algorithm>
#include <mutex>
#include <tuple>

#include "drivers/profile/printed_pages.h"
#include "support/text.h"

namespace receiptd {
namespace {

bool is_greek(char32_t character) { return character >= 0x370 && character < 0x400; }

}  // namespace

std::shared_ptr<const CharacterSet> CharacterSet::shared(const Pages& pages, const std::vector<int>& common,
                                                         const std::string& kanji) {
  static std::mutex mutex;
  static std::map<std::tuple<Pages, std::vector<int>, std::string>, std::shared_ptr<const CharacterSet>> sets;
  const std::lock_guard lock(mutex);
  auto& set = sets[{pages, common, kanji}];
  if (!set) set = std::make_shared<CharacterSet>(pages, common, kanji);
  return set;
}

bool CharacterSet::knows_encoding(const std::string& name) { return printed_page(name) != nullptr; }

CharacterSet::CharacterSet(const Pages& pages, const std::vector<int>& common, std::string kanji)
    : kanji_(std::move(kanji)) {
  Pages rare = pages;
  for (const int number : common) {
    if (const auto page = rare.extract(number)) add_page(number, page.mapped());
  }
  const PageMask common_mask = (PageMask{1} << pages_.size()) - 1;
  for (const auto& [number, encoding] : rare) add_page(number, encoding);
  for (auto& [character, mask] : masks_) {
    // Page 0 has a few Greek letters as signs, and a Greek word must not be pieced together from those.
    if ((mask & common_mask) != 0 && !is_greek(character)) mask &= common_mask;
  }
}

void CharacterSet::add_page(int number, const std::string& encoding) {
  // CP864 replaces the percent sign, and printers' Thai pages only resemble CP874.
  const std::string name = lower(encoding);
  if (name == "cp864" || name == "cp874" || !is_standard_encoding(name) || pages_.size() == 64) return;
  const Page page{number, standard_code_page(encoding)};
  for (const char32_t character : page.characters) {
    if (character != kNoCharacter) masks_[character] |= PageMask{1} << pages_.size();
  }
  pages_.push_back(page);
}

CharacterSet::PageMask CharacterSet::pages_with(char32_t character) const {
  const auto found = masks_.find(character);
  return found == masks_.end() ? 0 : found->second;
}

char CharacterSet::encode(int index, char32_t character) const {
  const auto& page = pages_[index].characters;
  return static_cast<char>(128 + (std::find(page.begin(), page.end(), character) - page.begin()));
}

std::string CharacterSet::encode_kanji(char32_t character) const {
  if (kanji_.empty() || !is_wide(character)) return {};
  // GB18030 has four-byte codes for all of Unicode, but the fonts do not.
  const std::string code = encode_character(kanji_, character);
  return code.size() == 2 ? code : std::string();
}

}  // namespace receiptd
