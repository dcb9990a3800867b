#include "support/json_writer.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace receiptd {
namespace {

bool needs_no_escape(std::string_view value) {
  return std::all_of(value.begin(), value.end(),
                     [](char letter) { return letter >= ' ' && letter < 0x7F && letter != '"' && letter != '\\'; });
}

}  // namespace

std::string JsonWriter::string(std::string_view value) {
  return nlohmann::json(value).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

JsonWriter& JsonWriter::text(std::string_view key, std::string_view value) {
  if (!needs_no_escape(value)) return raw(key, string(value));
  raw(key, "\"").out_.append(value) += '"';
  return *this;
}

JsonWriter& JsonWriter::raw(std::string_view key, std::string_view json) {
  if (out_.size() > 1)
    out_ += ',';
  else
    out_.reserve(128);
  if (needs_no_escape(key))
    out_.append(1, '"').append(key).append("\":");
  else
    out_.append(string(key)) += ':';
  out_.append(json.empty() ? "null" : json);
  return *this;
}

}  // namespace receiptd
