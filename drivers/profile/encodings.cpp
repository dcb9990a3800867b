#include "drivers/profile/encodings.h"

#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/utf16.h>

#include <algorithm>
#include <map>

#include "support/text.h"

namespace receiptd {
namespace {

std::string icu_name(const std::string& encoding) {
  std::string name = lower(encoding);
  if (name == "katakana") return "shift_jis";
  if (!name.starts_with("cp")) return name;
  const bool windows = name.starts_with("cp125") || name == "cp874" || name == "cp932" || name == "cp949";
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

}  // namespace

bool is_standard_encoding(const std::string& encoding) { return converter_for(encoding) != nullptr; }
bool is_shift_jis(const std::string& encoding) {
  return !encoding.empty() && decode_character(encoding, "\x82\xA0") == U'あ';
}

CodePage standard_code_page(const std::string& encoding) {
  constexpr char32_t kMicro = 0xB5;
  constexpr char32_t kGreekMu = 0x3BC;
  CodePage page{};
  for (int i = 0; i < 128; ++i) page[i] = decode_character(encoding, bytes({128 + i})).value_or(kNoCharacter);
  // IBM's tables call the micro sign a Greek letter, even on pages without Greek.
  if (std::find(page.begin(), page.end(), U'λ') == page.end()) std::replace(page.begin(), page.end(), kGreekMu, kMicro);
  return page;
}

std::string encode_character(const std::string& encoding, char32_t character) {
  if (character > 0xFFFF) return {};
  UErrorCode status = U_ZERO_ERROR;
  const auto unit = static_cast<UChar>(character);
  std::array<char, 8> out{};
  const int size = ucnv_fromUChars(converter_for(encoding), out.data(), out.size(), &unit, 1, &status);
  return U_SUCCESS(status) ? std::string(out.data(), size) : std::string();
}

std::optional<char32_t> decode_character(const std::string& encoding, std::string_view bytes) {
  UErrorCode status = U_ZERO_ERROR;
  std::array<UChar, 4> text{};
  const int size = ucnv_toUChars(converter_for(encoding), text.data(), text.size(), bytes.data(),
                                 static_cast<int>(bytes.size()), &status);
  if (status == U_TRUNCATED_CHAR_FOUND) return std::nullopt;
  if (U_FAILURE(status) || size != 1 + U16_IS_LEAD(text[0])) return kNoCharacter;
  const UChar32 character = size == 1 ? text[0] : U16_GET_SUPPLEMENTARY(text[0], text[1]);
  const bool shows = u_charType(character) != U_CONTROL_CHAR && u_charType(character) != U_PRIVATE_USE_CHAR;
  return shows ? static_cast<char32_t>(character) : kNoCharacter;
}

bool is_wide(char32_t character) {
  const auto width = u_getIntPropertyValue(static_cast<UChar32>(character), UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH;
}

}  // namespace receiptd
