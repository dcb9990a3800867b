#pragma once
#include <cstdint>
#include <string>
#include <string_view>

namespace receiptd {

/// Writes one JSON object straight to text. It can splice in JSON that is already text, which keeps a caller's
/// metadata as it was written, and it spares the path of every job a tree of allocations.
class JsonWriter {
 public:
  JsonWriter& text(std::string_view key, std::string_view value);
  JsonWriter& text_or_null(std::string_view key, std::string_view value) {
    return value.empty() ? raw(key, "") : text(key, value);
  }
  JsonWriter& number(std::string_view key, int64_t value) { return raw(key, std::to_string(value)); }
  JsonWriter& flag(std::string_view key, bool value) { return raw(key, value ? "true" : "false"); }
  /// Empty text is written as null.
  JsonWriter& raw(std::string_view key, std::string_view json);

  /// Writes a list of objects, each filled in by `write(JsonWriter&, item)`.
  template <class Items, class Write>
  JsonWriter& list(std::string_view key, const Items& items, Write write) {
    return raw_list(key, items, [&](const auto& item) {
      JsonWriter object;
      write(object, item);
      return object.finish();
    });
  }

  template <class Items>
  JsonWriter& texts(std::string_view key, const Items& items) {
    return raw_list(key, items, [](std::string_view item) { return string(item); });
  }

  template <class Items, class ToJson>
  JsonWriter& raw_list(std::string_view key, const Items& items, ToJson to_json) {
    raw(key, "[");
    for (const auto& item : items) out_.append(out_.back() == '[' ? "" : ",").append(to_json(item));
    out_ += ']';
    return *this;
  }

  std::string finish() { return std::move(out_ += '}'); }
  /// Gives a JSON string. Bytes that are not UTF-8 become U+FFFD.
  static std::string string(std::string_view value);

 private:
  std::string out_ = "{";
};

}  // namespace receiptd
