#pragma once
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace receiptd::receipt {

/// A JSON value that keeps numbers as they were written, so that 12.50 prints as 12.50.
struct Value {
  enum class Kind : uint8_t { null, boolean, number, string, array, object };

  Kind kind = Kind::null;
  /// This value's name in its object.
  std::string key;
  /// A string's content, or a number or boolean as written.
  std::string text;
  std::vector<Value> children;

  bool is(Kind wanted) const { return kind == wanted; }
  bool is_text() const { return is(Kind::string) || is(Kind::number); }
};

inline constexpr size_t kMaxNesting = 32;
inline constexpr size_t kMaxValues = 200'000;

/// Throws Problem: `invalid_json`, `too_deep`, `too_many_values`.
Value parse_json(std::string_view utf8);
std::string to_json(const Value& value);

}  // namespace receiptd::receipt
