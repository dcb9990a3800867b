#pragma once
#include <charconv>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace receiptd {

std::u32string to_utf32(std::string_view utf8);
std::string to_utf8(std::u32string_view text);
void append_utf8(std::string& out, char32_t character);

std::string lower(std::string_view ascii);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");
std::string bytes(std::initializer_list<int> values);
std::string to_hex(std::string_view data, std::string_view separator = "");

/// A user's text made fit for a message or a log line: in backticks, short, without control characters.
std::string quote(std::string_view text);

/// How many letters must be added, removed or changed to turn one into the other.
size_t edit_distance(std::string_view from, std::string_view to);

/// "did you mean `x`?" for a near miss, else the list of choices.
std::string suggest(std::string_view given, const std::vector<std::string>& known);

/// Names of printers, groups, logos and sites appear in paths, subjects and metric labels.
bool is_plain_name(std::string_view name);

template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number value{};
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  if (result.ec != std::errc() || result.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.emplace_back(entry.first);
  return keys;
}

}  // namespace receiptd
