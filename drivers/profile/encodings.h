#pragma once
#include <array>
#include <optional>
#include <string>
#include <string_view>

/// Encodings by the names that profiles give them, such as "CP858" or "GB18030", as ICU has them.
namespace receiptd {

inline constexpr char32_t kNoCharacter = 0xFFFD;

/// The characters of bytes 80 to FF, with kNoCharacter where there is none.
using CodePage = std::array<char32_t, 128>;

bool is_standard_encoding(const std::string& encoding);
bool is_shift_jis(const std::string& encoding);
/// All kNoCharacter for an unknown encoding.
CodePage standard_code_page(const std::string& encoding);

/// Empty where the encoding lacks the character.
std::string encode_character(const std::string& encoding, char32_t character);
/// Nothing while `bytes` are only the start of a character, and kNoCharacter if they can be none.
std::optional<char32_t> decode_character(const std::string& encoding, std::string_view bytes);
/// It takes two cells, as Chinese, Japanese and Korean letters do.
bool is_wide(char32_t character);

}  // namespace receiptd
