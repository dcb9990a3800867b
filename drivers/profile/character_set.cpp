#include "drivers/profile/character_set.h"

#include <unicode/uchar.h>
#include <unicode/ucnv.h>

#include <algorithm>
#include <mutex>

#include "support/text.h"

namespace receiptd {
namespace {

constexpr char32_t kUnknown = 0xFFFD;
constexpr char32_t kMicro = 0xB5;
constexpr char32_t kGreekMu = 0x3BC;

/// The small letters of TCVN 5712, from byte A8. ICU has no such table.
constexpr std::string_view kVietnamese = "tcvn-3-1";
constexpr std::u32string_view kVietnameseLetters =
    U"ăâêôơưđ      àảãáạ ằẳẵắ       ặầẩẫấậè ẻẽéẹềểễếệìỉ   ĩíịò ỏõóọồổỗốộờởỡớợù ủũúụừửữứựỳỷỹýỵ";

/// The Katakana page begins with bars and rules, which Shift JIS lacks. Other programs draw their rules with them.
constexpr std::u32string_view kKatakanaRules = U"▁▂▃▄▅▆▇█▏▎▍▌▋▊▉┼┴┬┤├▔─│▕┌┐└┘╭╮╰╯";

std::string icu_name(const std::string& encoding) {
  std::string name = lower(encoding);
  if (name == "katakana") return "shift_jis";
  if (!name.starts_with("cp")) return name;
  const bool windows = name.starts_with("cp125") || name == "cp874" || name == "cp932";
  return (windows ? "windows-" : "ibm-") + name.substr(2);
}

/// Null for an unknown encoding. Converters hold state, so each thread has its own.
UConverter* converter_for(const std::string& encoding) {
  thread_local std::map<std::string, icu::LocalUConverterPointer> converters;
  auto& converter = converters[encoding];
  if (converter.isNull() && !encoding.empty()) {
    UErrorCode status = U_ZERO_ERROR;
    converter.adoptInstead(ucnv_open(icu_name(encoding).c_str(), &status));
    ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
    ucnv_setFromUCallBack(converter.getAlias(), UCNV_FROM_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  }
  return converter.getAlias();
}

char32_t decode_one(UConverter* converter, std::string_view data) {
  UErrorCode status = U_ZERO_ERROR;
  std::array<UChar, 4> text{};
  const int size =
      ucnv_toUChars(converter, text.data(), text.size(), data.data(), static_cast<int>(data.size()), &status);
  const bool usable = U_SUCCESS(status) && size == 1 && u_charType(text[0]) != U_CONTROL_CHAR &&
                      u_charType(text[0]) != U_PRIVATE_USE_CHAR;
  return usable ? text[0] : kUnknown;
}

std::array<char32_t, 128> upper_half_of(const std::string& encoding) {
  std::array<char32_t, 128> half{};
  if (lower(encoding) == kVietnamese) {
    half.fill(kUnknown);
    std::replace_copy(kVietnameseLetters.begin(), kVietnameseLetters.end(), &half[0xA8 - 128], U' ', kUnknown);
    return half;
  }
  UConverter* converter = converter_for(encoding);
  for (int i = 0; i < 128; ++i) half[i] = decode_one(converter, bytes({128 + i}));
  // IBM's tables call the micro sign a Greek letter, even on pages without Greek.
  if (std::find(half.begin(), half.end(), U'λ') == half.end()) std::replace(half.begin(), half.end(), kGreekMu, kMicro);
  return half;
}

}  // namespace

std::shared_ptr<const CharacterSet> CharacterSet::shared(const std::map<int, std::string>& pages,
                                                         const std::string& kanji) {
  static std::mutex mutex;
  static std::map<std::pair<std::map<int, std::string>, std::string>, std::shared_ptr<const CharacterSet>> sets;
  const std::lock_guard lock(mutex);
  auto& set = sets[{pages, kanji}];
  if (!set) set = std::make_shared<CharacterSet>(pages, kanji);
  return set;
}

bool CharacterSet::knows_encoding(const std::string& name) {
  return lower(name) == kVietnamese || converter_for(name) != nullptr;
}

CharacterSet::CharacterSet(const std::map<int, std::string>& pages, std::string kanji) : kanji_(std::move(kanji)) {
  for (const auto& [number, encoding] : pages) {
    if (!knows_encoding(encoding) || pages_.size() == 64) continue;
    Page page{number, upper_half_of(encoding)};
    // Three pages are decoded but never chosen. CP864 replaces the percent sign, printers' Thai pages only resemble
    // CP874, and the Vietnamese page has no capitals.
    const std::string name = lower(encoding);
    const bool usable = name != "cp864" && name != "cp874" && name != kVietnamese;
    for (const char32_t character : page.upper_half) {
      if (usable && character != kUnknown) masks_[character] |= PageMask{1} << pages_.size();
    }
    // These come after the masks, so that they too are decoded but never chosen.
    if (name == "katakana") std::copy(kKatakanaRules.begin(), kKatakanaRules.end(), page.upper_half.begin());
    pages_.push_back(page);
  }
}

CharacterSet::PageMask CharacterSet::pages_with(char32_t character) const {
  const auto found = masks_.find(character);
  return found == masks_.end() ? 0 : found->second;
}

char CharacterSet::encode(int index, char32_t character) const {
  const auto& half = pages_[index].upper_half;
  return static_cast<char>(128 + (std::find(half.begin(), half.end(), character) - half.begin()));
}

char32_t CharacterSet::decode(int page_number, uint8_t byte) const {
  if (byte < 128) return byte;
  for (const auto& page : pages_) {
    if (page.number == page_number) return page.upper_half[byte - 128];
  }
  return kUnknown;
}

std::string CharacterSet::encode_kanji(char32_t character) const {
  if (kanji_.empty() || character > 0xFFFF) return {};
  const auto width = u_getIntPropertyValue(static_cast<UChar32>(character), UCHAR_EAST_ASIAN_WIDTH);
  if (width != U_EA_WIDE && width != U_EA_FULLWIDTH) return {};
  UErrorCode status = U_ZERO_ERROR;
  const auto unit = static_cast<UChar>(character);
  std::array<char, 8> out{};
  const int size = ucnv_fromUChars(converter_for(kanji_), out.data(), out.size(), &unit, 1, &status);
  // GB18030 has four-byte codes for all of Unicode, but the fonts do not.
  return U_SUCCESS(status) && size == 2 ? std::string(out.data(), 2) : std::string();
}

char32_t CharacterSet::decode_kanji(std::string_view pair) const {
  return kanji_.empty() ? kUnknown : decode_one(converter_for(kanji_), pair);
}

}  // namespace receiptd
