#include "drivers/layout/numbers.h"

#include <unicode/uchar.h>

#include <algorithm>
#include <functional>

namespace receiptd::layout {
namespace {

/// As in FCFA and Lekë.
constexpr int kLongestUnit = 4;

bool is_one_of(char32_t c, std::u32string_view characters) { return characters.find(c) != characters.npos; }
bool is_digit(char32_t c) { return c < 0x80 ? c >= '0' && c <= '9' : u_isdigit(static_cast<UChar32>(c)); }
bool is_letter(char32_t c) {
  return c < 0x80 ? (c | 0x20) >= 'a' && (c | 0x20) <= 'z' : u_isalpha(static_cast<UChar32>(c));
}

bool is_latin(char32_t c) { return c < 0x80 && is_letter(c); }
bool is_plus_or_minus(char32_t c) { return is_one_of(c, U"+-−"); }

bool is_currency_sign(char32_t c) {
  if (c < 0x80) return c == '$';
  return u_charType(static_cast<UChar32>(c)) == U_CURRENCY_SYMBOL || is_one_of(c, U"円元圆圓원");
}

/// In a script without spaces, only its neighbours show that a character belongs to an amount.
bool are_one_amount(char32_t left, char32_t right) {
  if (is_digit(right)) return is_digit(left) || is_currency_sign(left);
  return is_currency_sign(right) && (is_digit(left) || is_plus_or_minus(left));
}

/// What stands between two spaces.
struct Token {
  size_t start = 0;
  size_t end = 0;
  int digits = 0;
  int leading_digits = 0;
  int letters = 0;
  int capitals = 0;
  bool has_sign = false;
  bool has_decimals = false;

  bool is_number() const { return digits > 0 && letters <= kLongestUnit; }
  /// Too many plain words have four letters, so those count only in capitals.
  bool is_word() const { return digits == 0 && letters > (capitals == letters ? kLongestUnit : kLongestUnit - 1); }
  bool is_unit() const { return digits == 0 && !is_word() && (letters > 0 || has_sign); }
  bool is_currency() const { return is_unit() && (has_sign || capitals >= 3); }
  bool has_thousands_in(const Token& next) const {
    return is_number() && digits <= 3 && !has_decimals && next.leading_digits == 3;
  }
};

std::vector<Token> tokens_of(std::span<const Glyph> glyphs) {
  std::vector<Token> tokens;
  tokens.reserve(std::min<size_t>(glyphs.size() / 2 + 1, 8));
  for (size_t i = 0; i < glyphs.size(); ++i) {
    if (glyphs[i].soft_space) continue;
    if (tokens.empty() || tokens.back().end < i) tokens.push_back({i, i});
    Token& token = tokens.back();
    const char32_t c = glyphs[i].character;
    if (is_digit(c)) {
      token.leading_digits += token.start + token.digits == i;
      token.has_decimals = token.has_decimals || (token.digits > 0 && is_one_of(glyphs[i - 1].character, U".,٫"));
      ++token.digits;
    }
    token.letters += is_letter(c);
    token.capitals += c >= 'A' && c <= 'Z';
    token.has_sign = token.has_sign || is_currency_sign(c) || c == '%';
    ++token.end;
  }
  return tokens;
}

/// Works from the end, where the decimals tell an amount from a row of numbers.
void join_tokens(std::span<Glyph> glyphs, const std::vector<Token>& all) {
  const bool stands_alone = is_amount(glyphs) && std::none_of(all.begin(), all.end(), std::mem_fn(&Token::is_word));
  const auto join_next = [&](size_t index) {
    if (all[index].end + 1 == all[index + 1].start) glyphs[all[index].end].may_break_after = false;
  };
  const Token none;
  for (size_t i = all.size(), taken = all.size(); i-- > 0;) {
    if (stands_alone && i > 0 && !(all[i].is_number() && all[i - 1].is_number())) join_next(i - 1);
    if (!all[i].is_number()) continue;
    const size_t last = i;
    const Token& after = last + 1 < taken ? all[last + 1] : none;
    const bool is_money = stands_alone || all[last].has_decimals || all[last].has_sign || after.is_currency();
    while (is_money && i > 0 && all[i - 1].has_thousands_in(all[i])) join_next(--i);
    const Token& before = i > 0 ? all[i - 1] : none;
    if (after.is_currency() || (is_money && after.is_unit() && !before.is_currency()))
      join_next(last);
    else if (before.is_currency() || (is_money && before.is_unit() && before.capitals > 0))
      join_next(--i);
    if (is_money && i > 0 && all[i - 1].end == all[i - 1].start + 1 &&
        is_plus_or_minus(glyphs[all[i - 1].start].character))
      join_next(--i);
    taken = i;
  }
}

/// The length of the phone number that `glyphs` begins with, or 0.
size_t phone_length(std::span<const Glyph> glyphs) {
  constexpr int kFewestDigits = 7;
  constexpr size_t kLongest = 24;
  const auto at = [&](size_t i) { return i < glyphs.size() ? glyphs[i].character : U'\0'; };
  size_t length = 0;
  int digits = 0;
  for (size_t i = 0; i < kLongest; ++i) {
    const char32_t next = at(i + 1);
    if (is_digit(at(i))) {
      const bool goes_on = is_digit(next) || is_letter(next) || (is_one_of(next, U"-.,:/") && is_digit(at(i + 2))) ||
                           (is_one_of(next, U"-/") && is_latin(at(i + 2)));
      if (++digits >= kFewestDigits && !goes_on) length = i + 1;
    } else if (!is_one_of(at(i), U"+-() ") || !(is_digit(next) || is_one_of(next, at(i) == ' ' ? U"(" : U"+ "))) {
      break;
    }
  }
  return length;
}

/// The length of the date or amount that `glyphs` begins with, with any Latin letters that cling to it.
size_t number_length(std::span<const Glyph> glyphs) {
  size_t length = 0;
  for (size_t i = 0; i < glyphs.size(); ++i) {
    const char32_t c = glyphs[i].character;
    const bool clings = length > 0 && (length == i || (length + 1 == i && is_one_of(glyphs[length].character, U"-/")));
    if (is_digit(c) || (clings && (c == '%' || is_latin(c))))
      length = i + 1;
    else if (c == ' ' ? glyphs[i].may_break_after : !is_one_of(c, U"+-−.,:/٫٬") && !is_currency_sign(c))
      break;
  }
  return length;
}

/// Pango lets a line end after a sign, or beside the direction marks that a locale puts into an amount.
void join_within_tokens(std::span<Glyph> glyphs, const std::vector<Token>& tokens) {
  for (const Token& token : tokens) {
    const auto word = glyphs.subspan(token.start, token.end - token.start);
    // A signed currency may have its number in the next token.
    if (!is_amount(word) && (token.digits > 0 || token.letters > kLongestUnit)) continue;
    for (Glyph& glyph : word.first(word.size() - 1)) {
      if (glyph.width == 0 ? glyph.character != kZeroWidthSpace : !is_letter(glyph.character))
        glyph.may_break_after = false;
    }
  }
}

bool closes_its_brackets(std::span<const Glyph> glyphs) {
  int open = 0;
  for (const auto& glyph : glyphs) open += (glyph.character == '(') - (glyph.character == ')');
  return open == 0;
}

}  // namespace

bool is_amount(std::span<const Glyph> glyphs) {
  constexpr int kLongest = 24;
  int length = 0;
  int letters = 0;
  bool has_digit = false;
  for (const auto& glyph : glyphs) {
    has_digit = has_digit || is_digit(glyph.character);
    letters += is_letter(glyph.character);
    length += glyph.width > 0;
    if (letters > kLongestUnit || length > kLongest) return false;
  }
  return has_digit;
}

void join_amounts(std::span<Glyph> glyphs) {
  bool space_beside_digit = false;
  bool break_without_space = false;
  for (size_t i = 1; i < glyphs.size(); ++i) {
    Glyph& left = glyphs[i - 1];
    if (!left.may_break_after) continue;
    const char32_t right = glyphs[i].character;
    break_without_space = break_without_space || !left.soft_space;
    if (left.soft_space)
      space_beside_digit = space_beside_digit || !is_letter(right) || (i > 1 && !is_letter(glyphs[i - 2].character));
    else if (are_one_amount(left.character, right))
      left.may_break_after = false;
  }
  if (!break_without_space && !space_beside_digit) return;
  const std::vector<Token> tokens = tokens_of(glyphs);
  if (break_without_space) join_within_tokens(glyphs, tokens);
  if (space_beside_digit) join_tokens(glyphs, tokens);
}

void isolate_numbers(std::vector<Glyph>& glyphs) {
  // An isolate alone would leave groups of Arabic digits running from the right, so an override goes inside it.
  constexpr std::u32string_view kOpen = U"\x2066\x202D";
  constexpr std::u32string_view kClose = U"\x202C\x2069";
  std::vector<Glyph> marked;
  marked.reserve(glyphs.size());
  const auto mark = [&](std::u32string_view controls, const Glyph& beside) {
    for (const char32_t control : controls) marked.push_back({control, beside.style});
  };
  const auto would_move = [](const Glyph& glyph) { return is_one_of(glyph.character, U"+-− "); };
  // After a left-to-right letter, a number is a part of that text already.
  bool after_ltr = false;
  for (std::span<Glyph> rest = glyphs; !rest.empty();) {
    const char32_t c = rest.front().character;
    if (is_letter(c)) after_ltr = u_charDirection(static_cast<UChar32>(c)) == U_LEFT_TO_RIGHT;
    const bool starts_word = marked.empty() || is_one_of(marked.back().character, U" :(");
    size_t length = 0;
    if (!after_ltr && (is_digit(c) || (starts_word && (is_one_of(c, U"+-−(") || is_currency_sign(c))))) {
      length = phone_length(rest);
      if (length == 0 || !closes_its_brackets(rest.first(length))) length = number_length(rest);
    }
    const std::span<Glyph> number = rest.first(std::max<size_t>(length, 1));
    rest = rest.subspan(number.size());
    const bool isolated = length > 0 && std::any_of(number.begin(), number.end(), would_move);
    if (isolated) mark(kOpen, number.front());
    marked.insert(marked.end(), number.begin(), number.end());
    if (!isolated) continue;
    for (Glyph& glyph : std::span(marked).last(number.size())) glyph.may_break_after = false;
    mark(kClose, number.back());
  }
  glyphs = std::move(marked);
}

}  // namespace receiptd::layout
