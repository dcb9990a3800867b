#pragma once
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>

#include "drivers/receipt/document.h"
#include "drivers/receipt/value.h"

namespace receiptd::receipt {

[[noreturn]] void refuse(const std::string& pointer, const std::string& detail, const char* code = "invalid_value");

/// Reads one JSON object. Takes what was plainly meant ("Center", "2", null) and refuses the rest with a pointer.
class Fields {
 public:
  Fields(const Value& object, std::string pointer);

  std::string pointer(std::string_view key) const;
  /// Null when absent or JSON null.
  const Value* find(std::string_view key);
  const Value& require(std::string_view key);

  std::optional<std::string> text(std::string_view key);
  std::string required_text(std::string_view key);
  std::optional<bool> flag(std::string_view key);
  std::optional<double> number(std::string_view key, double least, double most);
  std::optional<int> integer(std::string_view key, int least, int most);
  std::optional<Length> length(std::string_view key, bool may_be_zero = false);
  /// Null when absent.
  const std::vector<Value>* list(std::string_view key);

  /// Case, spaces, hyphens and underscores do not matter.
  template <class T>
  std::optional<T> choice(std::string_view key, std::initializer_list<std::pair<std::string_view, T>> options) {
    const Value* value = find(key);
    if (!value) return std::nullopt;
    for (const auto& option : options) {
      if (same_word(value->text, option.first)) return option.second;
    }
    std::vector<std::string> names;
    for (const auto& option : options) names.emplace_back(option.first);
    refuse_choice(key, *value, names);
  }

  /// Refuses any field that was not asked for.
  void finish() const;

 private:
  static bool same_word(std::string_view given, std::string_view name);
  [[noreturn]] void refuse_choice(std::string_view key, const Value& value,
                                  const std::vector<std::string>& names) const;
  [[noreturn]] void refuse_unknown(const std::string& key) const;

  const Value& object_;
  std::string pointer_;
  std::vector<std::string_view> asked_;
};

}  // namespace receiptd::receipt
