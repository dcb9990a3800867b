#include "drivers/receipt/value.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include <utility>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd::receipt {
namespace {

using Json = nlohmann::json;
using Kind = Value::Kind;

/// Receives nlohmann's SAX events.
class Builder {
 public:
  bool null() { return add(Kind::null, {}); }
  bool boolean(bool value) { return add(Kind::boolean, value ? "true" : "false"); }
  bool number_integer(int64_t value) { return add(Kind::number, std::to_string(value)); }
  bool number_unsigned(uint64_t value) { return add(Kind::number, std::to_string(value)); }
  bool number_float(double, const std::string& written) { return add(Kind::number, written); }
  bool string(const std::string& text) { return add(Kind::string, text); }
  static bool binary(const Json::binary_t&) { return false; }
  bool start_object(size_t) { return open(Kind::object); }
  bool start_array(size_t) { return open(Kind::array); }
  bool end_object() { return end_array(); }
  bool end_array() {
    open_.pop_back();
    return true;
  }
  bool key(const std::string& name) {
    key_ = name;
    return true;
  }
  static bool parse_error(size_t, const std::string&, const Json::exception& error) {
    std::string message = error.what();
    message.erase(0, message.find("] ") + 2);
    // The rest repeats the input, which may be huge.
    throw Problem("invalid_json", "not JSON: " + message.substr(0, std::min<size_t>(message.find("; last read"), 200)));
  }

  Value root;

 private:
  bool add(Kind kind, std::string_view text) {
    if (++count_ > kMaxValues)
      throw Problem("too_many_values", fmt::format("the job has over {} values; split it into several", kMaxValues));
    Value& value = open_.empty() ? root : open_.back()->children.emplace_back();
    value.kind = kind;
    value.text = text;
    if (!key_.empty()) value.key = std::exchange(key_, {});
    return true;
  }

  bool open(Kind kind) {
    if (open_.size() == kMaxNesting)
      throw Problem("too_deep", fmt::format("the JSON is nested over {} levels deep; flatten it", kMaxNesting));
    add(kind, {});
    open_.push_back(open_.empty() ? &root : &open_.back()->children.back());
    open_.back()->children.reserve(4);
    return true;
  }

  std::vector<Value*> open_;
  std::string key_;
  size_t count_ = 0;
};

}  // namespace

Value parse_json(std::string_view utf8) {
  if (trim(utf8).empty())
    throw Problem("invalid_json", R"(the body is empty; send a job such as {"content": ["Hello"]})");
  // The parser would stop at a NUL and ignore the rest.
  if (utf8.find('\0') != std::string_view::npos) throw Problem("invalid_json", "not JSON: it holds a zero byte");
  Builder builder;
  Json::sax_parse(utf8.data(), utf8.data() + utf8.size(), &builder);
  return std::move(builder.root);
}

std::string to_json(const Value& value) {
  if (value.is(Kind::null)) return "null";
  if (value.is(Kind::string)) return Json(value.text).dump();
  if (value.is(Kind::boolean) || value.is(Kind::number)) return value.text;
  const bool object = value.is(Kind::object);
  std::vector<std::string> parts;
  parts.reserve(value.children.size());
  for (const auto& child : value.children)
    parts.push_back((object ? Json(child.key).dump() + ":" : "") + to_json(child));
  return (object ? "{" : "[") + join(parts, ",") + (object ? "}" : "]");
}

}  // namespace receiptd::receipt
