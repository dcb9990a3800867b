#include "support/text.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <numeric>

namespace receiptd {

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t above = row[i];
      row[i] = std::min({above + 1, row[i - 1] + 1, diagonal + (letter != to[i - 1])});
      diagonal = above;
    }
  }
  return row.back();
}

std::u32string to_utf32(std::string_view utf8) {
  std::u32string text(utf8.size(), 0);
  const auto* data = reinterpret_cast<const uint8_t*>(utf8.data());
  const auto size = static_cast<int32_t>(utf8.size());
  size_t count = 0;
  for (int32_t at = 0; at < size;) {
    UChar32 character = 0;
    U8_NEXT_OR_FFFD(data, at, size, character);
    text[count++] = character;
  }
  text.resize(count);
  return text;
}

void append_utf8(std::string& out, char32_t character) {
  char buffer[U8_MAX_LENGTH];
  size_t size = 0;
  U8_APPEND_UNSAFE(buffer, size, character);
  out.append(buffer, size);
}

std::string to_utf8(std::u32string_view text) {
  std::string out;
  for (const char32_t character : text) append_utf8(out, character);
  return out;
}

std::string lower(std::string_view ascii) {
  std::string out(ascii);
  for (char& letter : out) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return out;
}

std::string_view trim(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (size_t start = 0; start <= text.size();) {
    const size_t end = std::min(text.find(separator, start), text.size());
    parts.emplace_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string out;
  for (const auto& part : parts) out.append(&part == parts.data() ? "" : separator).append(part);
  return out;
}

std::string bytes(std::initializer_list<int> values) {
  std::string out;
  for (const int value : values) out += static_cast<char>(value);
  return out;
}

std::string to_hex(std::string_view data, std::string_view separator) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string out;
  for (const unsigned char byte : data) {
    if (!out.empty()) out += separator;
    out += kDigits[byte >> 4];
    out += kDigits[byte & 15];
  }
  return out;
}

std::string quote(std::string_view text) {
  constexpr size_t kLongest = 120;
  std::string out = "`";
  for (const char32_t character : to_utf32(text.substr(0, kLongest))) {
    const bool control = character < 0x20 || (character >= 0x7F && character < 0xA0);
    append_utf8(out, control ? U'\uFFFD' : character);
  }
  return out + (text.size() > kLongest ? "…`" : "`");
}

std::string suggest(std::string_view given, const std::vector<std::string>& known) {
  if (known.empty()) return "there are none";
  const std::string wanted = lower(given.substr(0, 64));
  const std::string* nearest = nullptr;
  size_t best = std::max<size_t>(2, wanted.size() / 3) + 1;
  for (const auto& name : known) {
    size_t distance = edit_distance(wanted, lower(name));
    if (wanted.size() > 3 && name.find(wanted) != std::string::npos) distance = std::min<size_t>(distance, 2);
    if (distance < best) {
      best = distance;
      nearest = &name;
    }
  }
  if (nearest) return "did you mean " + quote(*nearest) + "?";
  constexpr size_t kListed = 30;
  if (known.size() <= kListed) return "use one of: " + join(known);
  return "use one of: " + join({known.begin(), known.begin() + kListed}) + ", …";
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && name.size() <= 64 && std::all_of(name.begin(), name.end(), [](unsigned char letter) {
    return std::isalnum(letter) || letter == '-' || letter == '_';
  });
}

}  // namespace receiptd
