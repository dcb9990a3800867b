#include <algorithm>
#include <array>

#include "drivers/layout/glyphs.h"

namespace receiptd::layout {

std::u32string_view look_alike(char32_t character) {
  struct Group {
    std::u32string_view fancy, plain;
  };
  static constexpr std::array<Group, 22> kGroups{{
      // Hyphens, dashes and minus signs.
      {U"\u2010\u2011\u2012\u2013\u2014\u2015\u2043\u2212\u02D7\uFE58\uFE63", U"-"},
      // Single quotes, apostrophes and primes, and then the double ones.
      {U"\u2018\u2019\u201B\u2032\u02B9\u02BB\u02BC", U"'"},
      {U"\u201C\u201D\u201E\u201F\u2033\u02BA", U"\""},
      {U"\u201A", U","},
      {U"\u2039", U"<"},
      {U"\u203A", U">"},
      {U"\u2024", U"."},
      {U"\u2026\u22EF", U"..."},
      {U"\u2044\u2215", U"/"},
      {U"\u2217\u204E", U"*"},
      {U"\u2236", U":"},
      {U"\u223C", U"~"},
      {U"\u2223", U"|"},
      {U"\u22C5\u2027", U"·"},
      {U"\u2715\u2A2F", U"×"},
      // Japanese formats write the yen sign at full width.
      {U"\uFFE5", U"¥"},
      {U"\uFFE1", U"£"},
      {U"\uFF04", U"$"},
      {U"\u2103", U"°C"},
      {U"\u2109", U"°F"},
      {U"\uFB01", U"fi"},
      {U"\uFB02", U"fl"},
  }};
  const auto* group = std::find_if(kGroups.begin(), kGroups.end(), [&](const Group& candidate) {
    return candidate.fancy.find(character) != std::u32string_view::npos;
  });
  return group == kGroups.end() ? std::u32string_view() : group->plain;
}

}  // namespace receiptd::layout
