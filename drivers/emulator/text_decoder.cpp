#include "drivers/emulator/text_decoder.h"

#include <array>

namespace receiptd::emulator {
namespace {

/// What each country prints for the signs of the first.
constexpr std::array<std::u32string_view, 16> kNationalSets{
    U"#$@[\\]^`{|}~",  // USA
    U"#$à°ç§^`éùè¨",   // France
    U"#$§ÄÖÜ^`äöüß",   // Germany
    U"£$@[\\]^`{|}~",  // Britain
    U"#$@ÆØÅ^`æøå~",   // Denmark I
    U"#¤ÉÄÖÅÜéäöåü",   // Sweden
    U"#$@°\\é^ùàòèì",  // Italy
    U"₧$@¡Ñ¿^`¨ñ}~",   // Spain I
    U"#$@[¥]^`{|}~",   // Japan
    U"#¤ÉÆØÅÜéæøåü",   // Norway
    U"#$ÉÆØÅÜéæøåü",   // Denmark II
    U"#$á¡Ñ¿é`íñóú",   // Spain II
    U"#$á¡Ñ¿éüíñóú",   // Latin America
    U"#$@[₩]^`{|}~",   // Korea
    U"#$ŽŠĐĆČžšđćč",   // Slovenia and Croatia
    U"#¥@[\\]^`{|}~",  // China
};

}  // namespace

char32_t TextDecoder::single(uint8_t byte) const {
  if (byte >= 0x80) return page ? (*page)[byte - 0x80] : kNoCharacter;
  if (byte == 0x7F) return U' ';
  if (national_set == 0 || national_set >= std::ssize(kNationalSets)) return byte;
  const size_t place = kNationalSets[0].find(byte);
  return place == std::u32string_view::npos ? byte : kNationalSets[national_set][place];
}

std::optional<TextDecoder::Character> TextDecoder::take(uint8_t byte) {
  const bool begins = jis ? byte > ' ' : byte >= 0x80 && !multi_byte.empty();
  if (pending_.empty() && !begins) return Character{single(byte)};
  // EUC-JP is JIS with the high bits set.
  pending_ += static_cast<char>(jis ? byte | 0x80 : byte);
  const auto code = decode_character(jis ? "EUC-JP" : multi_byte, pending_);
  if (!code) return std::nullopt;
  const bool wide = multi_byte == "UTF-8" ? is_wide(*code) : pending_.size() > 1;
  pending_.clear();
  return Character{*code, wide};
}

}  // namespace receiptd::emulator
