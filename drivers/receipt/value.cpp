#include "drivers/receipt/value.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/json/basic_parser_impl.hpp>
#include <boost/json/src.hpp>
#include <cmath>
#include <utility>

#include "support/json_writer.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::receipt {
namespace {

using Kind = Value::Kind;
using Error = boost::system::error_code;
using Piece = boost::json::string_view;

/// Receives Boost.JSON's events. That parser hands over a number's own text, and is quick on megabytes of base64.
class Builder {
 public:
  static constexpr size_t max_array_size = -1, max_object_size = -1, max_string_size = -1, max_key_size = -1;

  bool on_null(Error&) { return add(Kind::null, {}); }
  bool on_bool(bool value, Error&) { return add(Kind::boolean, value ? "true" : "false"); }
  bool on_int64(int64_t, Piece written, Error&) { return add(Kind::number, written); }
  bool on_uint64(uint64_t, Piece written, Error&) { return add(Kind::number, written); }
  bool on_double(double value, Piece written, Error& error) {
    if (!std::isfinite(value)) error = boost::json::error::exponent_overflow;
    return !error && add(Kind::number, written);
  }
  bool on_string(Piece last, size_t, Error&) { return add(Kind::string, last); }
  bool on_number_part(Piece part, Error&) { return extend(text_, part); }
  bool on_string_part(Piece part, size_t, Error&) { return extend(text_, part); }
  bool on_key_part(Piece part, size_t, Error&) { return extend(key_, part); }
  bool on_key(Piece last, size_t, Error&) { return extend(key_, last); }
  bool on_object_begin(Error&) { return open(Kind::object); }
  bool on_array_begin(Error&) { return open(Kind::array); }
  bool on_object_end(size_t, Error&) { return close(); }
  bool on_array_end(size_t, Error&) { return close(); }
  static bool on_document_begin(Error&) { return true; }
  static bool on_document_end(Error&) { return true; }
  static bool on_comment_part(Piece, Error&) { return true; }
  static bool on_comment(Piece, Error&) { return true; }

  Value root;

 private:
  static bool extend(std::string& text, Piece part) {
    text.append(part.data(), part.size());
    return true;
  }

  bool add(Kind kind, Piece text) {
    if (++count_ > kMaxValues)
      throw Problem("too_many_values", fmt::format("the job has over {} values; split it into several", kMaxValues));
    Value& value = open_.empty() ? root : open_.back()->children.emplace_back();
    value.kind = kind;
    if (!text_.empty()) value.text = std::exchange(text_, {});
    extend(value.text, text);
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

  bool close() {
    open_.pop_back();
    return true;
  }

  std::vector<Value*> open_;
  std::string text_;
  std::string key_;
  size_t count_ = 0;
};

const char* advice_for(std::string_view found) {
  if (found.starts_with('/') || found.starts_with('#')) return "JSON has no comments";
  if (found.starts_with('`')) return "send the JSON without a code fence";
  if (found.starts_with('\'')) return "JSON takes only double quotes";
  if (found.starts_with("NaN") || found.starts_with("Infinity") || found.starts_with("undefined"))
    return "JSON has no such value; send a number, a string or null";
  return "look for a missing or extra comma or quote";
}

[[noreturn]] void refuse_syntax(std::string_view json, size_t at, const Error& error) {
  if (error == boost::json::error::incomplete)
    throw Problem("invalid_json", "not JSON: it ends too early; look for a missing quote, ] or }");
  const std::string_view before = json.substr(0, at);
  std::string_view found = json.substr(before.size(), 20);
  found = found.substr(0, found.find_first_of("\r\n"));
  throw Problem("invalid_json",
                fmt::format("not JSON: {} at line {}, column {}, before {}; {}", error.message(),
                            1 + std::count(before.begin(), before.end(), '\n'), before.size() - before.rfind('\n'),
                            found.empty() ? "the line's end" : quote(found), advice_for(found)));
}

}  // namespace

Value parse_json(std::string_view utf8) {
  if (trim(utf8).empty())
    throw Problem("invalid_json", R"(the body is empty; send a job such as {"content": ["Hello"]})");
  boost::json::parse_options options;
  options.max_depth = kMaxNesting + 1;
  boost::json::basic_parser<Builder> parser(options);
  Error error;
  const size_t read = parser.write_some(false, utf8.data(), utf8.size(), error);
  if (!error && read < utf8.size()) error = boost::json::error::extra_data;
  if (error) refuse_syntax(utf8, read, error);
  return std::move(parser.handler().root);
}

std::string to_json(const Value& value) {
  if (value.is(Kind::null)) return "null";
  if (value.is(Kind::string)) return JsonWriter::string(value.text);
  if (value.is(Kind::boolean) || value.is(Kind::number)) return value.text;
  const bool object = value.is(Kind::object);
  std::vector<std::string> parts;
  parts.reserve(value.children.size());
  for (const auto& child : value.children)
    parts.push_back((object ? JsonWriter::string(child.key) + ":" : "") + to_json(child));
  return (object ? "{" : "[") + join(parts, ",") + (object ? "}" : "]");
}

}  // namespace receiptd::receipt
