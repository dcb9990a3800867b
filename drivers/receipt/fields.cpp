#include "drivers/receipt/fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd::receipt {

using Kind = Value::Kind;

void refuse(const std::string& pointer, const std::string& detail, const char* code) {
  throw Problem(code, detail, pointer);
}

Fields::Fields(const Value& object, std::string pointer) : object_(object), pointer_(std::move(pointer)) {
  if (!object.is(Kind::object)) refuse(pointer_, "this must be a JSON object");
  asked_.reserve(20);
}

std::string Fields::pointer(std::string_view key) const {
  std::string out = pointer_ + "/";
  for (const char letter : key.substr(0, 256))
    out += letter == '~' ? "~0" : letter == '/' ? "~1" : std::string(1, letter);
  return out;
}

const Value* Fields::find(std::string_view key) {
  asked_.push_back(key);
  const Value* found = nullptr;
  for (const auto& child : object_.children) {
    if (child.key != key) continue;
    if (found) refuse(pointer(key), quote(key) + " is given twice; keep one", "duplicate_field");
    found = &child;
  }
  return found && !found->is(Kind::null) ? found : nullptr;
}

const Value& Fields::require(std::string_view key) {
  if (const Value* value = find(key)) return *value;
  // A misspelt name is the better thing to report.
  for (const auto& child : object_.children) {
    const bool unasked = std::find(asked_.begin(), asked_.end(), child.key) == asked_.end();
    const bool other_field = child.key == "type" || child.key == "text" || child.key == "font";
    if (unasked && !other_field && suggest(child.key, {std::string(key)}).starts_with("did")) refuse_unknown(child.key);
  }
  refuse(pointer(key), quote(key) + " is required", "missing_field");
}

std::optional<std::string> Fields::text(std::string_view key) {
  const Value* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_text()) refuse(pointer(key), quote(key) + " must be a string");
  return value->text;
}

std::string Fields::required_text(std::string_view key) {
  require(key);
  return *text(key);
}

std::optional<bool> Fields::flag(std::string_view key) {
  const Value* value = find(key);
  if (!value) return std::nullopt;
  const std::string word = lower(trim(value->text));
  if (word == "true" || word == "1" || word == "yes") return true;
  if (word == "false" || word == "0" || word == "no") return false;
  refuse(pointer(key), quote(key) + " must be true or false");
}

std::optional<double> Fields::number(std::string_view key, double least, double most) {
  const Value* value = find(key);
  if (!value) return std::nullopt;
  const auto parsed = parse_number<double>(trim(value->text));
  if (!parsed || !(*parsed >= least && *parsed <= most))
    refuse(pointer(key), fmt::format("{} must be a number from {} to {}", quote(key), least, most));
  return parsed;
}

std::optional<int> Fields::integer(std::string_view key, int least, int most) {
  const auto value = number(key, least, most);
  if (!value) return std::nullopt;
  if (*value != std::floor(*value)) refuse(pointer(key), quote(key) + " must be a whole number");
  return static_cast<int>(*value);
}

std::optional<Length> Fields::length(std::string_view key, bool may_be_zero) {
  const Value* value = find(key);
  if (!value) return std::nullopt;
  struct Suffix {
    std::string_view name;
    Length::Unit unit;
    double factor;
  };
  using enum Length::Unit;
  const std::string written = lower(trim(value->text));
  for (const Suffix suffix :
       {Suffix{"mm", mm, 1}, {"cm", mm, 10}, {"in", mm, 25.4}, {"%", percent, 1}, {"px", dots, 1}, {"", dots, 1}}) {
    if (!written.ends_with(suffix.name)) continue;
    const auto amount =
        parse_number<double>(trim(std::string_view(written).substr(0, written.size() - suffix.name.size())));
    if (amount && (*amount > 0 || (may_be_zero && *amount == 0)) && *amount <= 100'000)
      return Length{*amount * suffix.factor, suffix.unit};
  }
  refuse(pointer(key), quote(key) + (may_be_zero ? " must be 0," : " must be") +
                           R"( a positive number of dots, or a length such as "12mm" or "1.5mm")");
}

const std::vector<Value>* Fields::list(std::string_view key) {
  const Value* value = find(key);
  if (value && !value->is(Kind::array)) refuse(pointer(key), quote(key) + " must be a list, in [ ]");
  return value ? &value->children : nullptr;
}

void Fields::finish() const {
  for (const auto& child : object_.children) {
    if (std::find(asked_.begin(), asked_.end(), child.key) == asked_.end()) refuse_unknown(child.key);
  }
}

bool Fields::same_word(std::string_view given, std::string_view name) {
  const auto skip_separators = [](std::string_view& word) {
    while (!word.empty() && (word[0] == ' ' || word[0] == '-' || word[0] == '_')) word.remove_prefix(1);
  };
  for (;; given.remove_prefix(1), name.remove_prefix(1)) {
    skip_separators(given);
    skip_separators(name);
    if (given.empty() || name.empty()) return given.empty() && name.empty();
    if (std::tolower(static_cast<unsigned char>(given[0])) != std::tolower(name[0])) return false;
  }
}

void Fields::refuse_choice(std::string_view key, const Value& value, const std::vector<std::string>& names) const {
  refuse(pointer(key),
         fmt::format("{} is not a valid {}; {}", quote(value.text), quote(key), suggest(value.text, names)));
}

void Fields::refuse_unknown(const std::string& key) const {
  std::vector<std::string> names;
  for (const auto name : asked_) {
    if (std::find(names.begin(), names.end(), name) == names.end()) names.emplace_back(name);
  }
  refuse(pointer(key), fmt::format("unknown field {}; {}", quote(key), suggest(key, names)), "unknown_field");
}

}  // namespace receiptd::receipt
