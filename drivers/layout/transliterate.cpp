#include <unicode/translit.h>

#include <map>
#include <memory>

#include "drivers/layout/glyphs.h"
#include "support/text.h"

namespace receiptd::layout {

std::u32string transliterate(std::u32string_view text) {
  // Signs that ICU leaves alone, and that matter on a receipt.
  static const std::map<char32_t, std::u32string_view> signs{
      {U'€', U"EUR"},   {U'£', U"GBP"},   {U'¥', U"JPY"},   {U'¢', U"c"},     {U'₹', U"INR"},   {U'₽', U"RUB"},
      {U'₩', U"KRW"},   {U'₪', U"ILS"},   {U'₫', U"VND"},   {U'฿', U"THB"},   {U'₺', U"TRY"},   {U'₴', U"UAH"},
      {U'₦', U"NGN"},   {U'₱', U"PHP"},   {U'₸', U"KZT"},   {U'₼', U"AZN"}, {U'₾', U"GEL"}, {U'֏', U"AMD"},
      {U'₡', U"CRC"},   {U'₲', U"PYG"},   {U'₵', U"GHS"},   {U'₭', U"LAK"},   {U'₮', U"MNT"},   {U'៛', U"KHR"},
      {U'৳', U"BDT"},   {U'₿', U"BTC"}, {0x20C0, U"KGS"}, {0x20C1, U"SAR"}, {0x20C2, U"MVR"}, {0x20C3, U"AED"},
      {0x20C4, U"OMR"}, {U'°', U"o"},     {U'•', U"*"},     {U'·', U"."},     {U'™', U"TM"}};
  thread_local const std::unique_ptr<icu::Transliterator> to_ascii = [] {
    UErrorCode status = U_ZERO_ERROR;
    return std::unique_ptr<icu::Transliterator>(icu::Transliterator::createInstance(
        "Any-Latin; Latin-ASCII; NFKD; [[:Mn:][:Lm:]] Remove", UTRANS_FORWARD, status));
  }();

  std::u32string spelt;
  for (const char32_t character : text) {
    const auto sign = signs.find(character);
    spelt += sign == signs.end() ? std::u32string_view(&character, 1) : sign->second;
  }
  auto converted = icu::UnicodeString::fromUTF8(to_utf8(spelt));
  if (to_ascii) to_ascii->transliterate(converted);
  std::string utf8;
  std::u32string ascii = to_utf32(converted.toUTF8String(utf8));
  for (char32_t& character : ascii) {
    if (character < 0x20 || character > 0x7E) character = '?';
  }
  return ascii;
}

}  // namespace receiptd::layout
