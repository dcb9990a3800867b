#include "config/section.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "support/charset.h"
#include "support/files.h"

namespace receiptd::config {
namespace {

std::string pointer_to(const std::string& table, const std::string& key) {
  std::string pointer = table.empty() ? "" : "/" + table;
  if (!key.empty()) pointer += '/';
  for (const char letter : key) pointer += letter == '~' ? "~0" : letter == '/' ? "~1" : std::string(1, letter);
  return pointer;
}

}  // namespace

toml::table parse_toml(std::string text, const std::string& file) {
  try {
    return toml::parse(decode_text(std::move(text)), file);
  } catch (const toml::parse_error& error) {
    throw Problem("invalid_config",
                  fmt::format("{}:{}: not TOML: {}", file, error.source().begin.line, error.description()));
  } catch (const Problem& problem) {
    throw Problem("invalid_config", file + ": " + problem.detail);
  }
}

void Section::refuse(const std::string& key, const std::string& detail) const {
  const toml::node* node = table_.get(key);
  const auto& source = (node ? *node : table_).source();
  const std::string place = source.path ? fmt::format("{}:{}: ", *source.path, source.begin.line) : "";
  const std::string path = (name_.empty() || key.empty() ? name_ : name_ + ".") + key;
  // A table that is from no file came as JSON.
  if (!table_.source().path) throw Problem("invalid_config", detail, pointer_to(name_, key));
  throw Problem("invalid_config", fmt::format("{}{}: {}", place, path, detail));
}

const toml::node* Section::find(const std::string& key) {
  if (std::find(asked_.begin(), asked_.end(), key) == asked_.end()) asked_.push_back(key);
  return table_.get(key);
}

std::optional<Section> Section::section(const std::string& key) {
  const toml::node* node = find(key);
  if (!node) return std::nullopt;
  const std::string name = name_.empty() ? key : name_ + "." + key;
  if (!node->is_table()) refuse(key, "must be a table; write it as [" + name + "]");
  return Section(*node->as_table(), name);
}

std::vector<std::pair<std::string, Section>> Section::named_sections(const std::string& key) {
  std::vector<std::pair<std::string, Section>> sections;
  auto parent = section(key);
  if (!parent) return sections;
  std::multimap<uint32_t, std::string> by_line;
  for (const auto& [name, node] : parent->table_) by_line.emplace(node.source().begin.line, name.str());
  for (const auto& [line, name] : by_line) sections.emplace_back(name, *parent->section(name));
  return sections;
}

void Section::read(const std::string& key, std::string& value) {
  const toml::node* node = find(key);
  if (!node) return;
  if (!node->is_string()) refuse(key, "must be a string; put it in double quotes");
  value = node->as_string()->get();
}

void Section::read(const std::string& key, bool& value) {
  const toml::node* node = find(key);
  if (!node) return;
  if (!node->is_boolean()) refuse(key, "must be true or false, without quotes");
  value = node->as_boolean()->get();
}

void Section::read(const std::string& key, int& value, int least, int most) {
  const toml::node* node = find(key);
  if (!node) return;
  const auto number =
      node->is_string() ? parse_number<int64_t>(node->as_string()->get()) : node->value_exact<int64_t>();
  if (!number || *number < least || *number > most)
    refuse(key, fmt::format("must be a whole number from {} to {}", least, most));
  value = static_cast<int>(*number);
}

std::optional<double> Section::scaled_number(const std::string& key, const std::map<std::string, double>& units) {
  const toml::node* node = find(key);
  if (node->is_number()) return *node->value<double>() * units.at("");
  const std::string text = lower(node->value_or(std::string()));
  const size_t end = std::min(text.find_first_not_of("0123456789. "), text.size());
  const auto number = parse_number<double>(trim(std::string_view(text).substr(0, end)));
  const auto unit = units.find(std::string(trim(std::string_view(text).substr(end))));
  if (!number || unit == units.end()) return std::nullopt;
  return *number * unit->second;
}

void Section::read(const std::string& key, Millis& value, Millis least) {
  if (!find(key)) return;
  const auto ms =
      scaled_number(key, {{"", 1e3}, {"ms", 1}, {"s", 1e3}, {"m", 6e4}, {"min", 6e4}, {"h", 3.6e6}, {"d", 8.64e7}});
  if (!ms || !(*ms >= static_cast<double>(least.count()) && *ms < 1e13))
    refuse(key,
           fmt::format(R"(must be a time of {} ms or more, such as "500ms", "30s", "12h" or "7d")", least.count()));
  value = Millis(static_cast<int64_t>(*ms));
}

void Section::read_size(const std::string& key, int64_t& value, int64_t least, int64_t most) {
  if (!find(key)) return;
  constexpr double k = 1024;
  const auto size = scaled_number(
      key,
      {{"", 1}, {"b", 1}, {"kb", k}, {"kib", k}, {"mb", k * k}, {"mib", k * k}, {"gb", k * k * k}, {"gib", k * k * k}});
  if (!size || !(*size >= static_cast<double>(least) && *size <= static_cast<double>(most)))
    refuse(key, fmt::format(R"(must be a size from {}KB to {}MB, such as "8MB")", least >> 10, most >> 20));
  value = static_cast<int64_t>(*size);
}

void Section::read_length(const std::string& key, int& dots, int dpi, int line_dots) {
  if (!find(key)) return;
  const auto length =
      scaled_number(key, {{"", 1}, {"mm", dpi / 25.4}, {"cm", dpi / 2.54}, {"in", dpi}, {"%", line_dots / 100.0}});
  if (!length || !(*length >= 0 && *length <= line_dots))
    refuse(key, R"(must be a length within the paper, such as "5mm" or a number of dots)");
  dots = static_cast<int>(std::lround(*length));
}

void Section::read(const std::string& key, std::vector<std::string>& value) {
  const toml::node* node = find(key);
  if (!node) return;
  value.clear();
  const auto add = [&](const toml::node& item) {
    if (!item.is_string()) refuse(key, R"(must be a list of strings, such as ["a", "b"])");
    value.push_back(item.as_string()->get());
  };
  if (!node->is_array()) return add(*node);
  for (const auto& item : *node->as_array()) add(item);
}

std::string Section::resolve_path(const std::string& path) const {
  const auto& file = table_.source().path;
  return file ? (std::filesystem::path(*file).parent_path() / path).string() : path;
}

void Section::read_path(const std::string& key, std::string& value) {
  if (!find(key)) return;
  read(key, value);
  if (value.empty()) refuse(key, "must not be empty; name a file or remove the key");
  value = resolve_path(value);
}

void Section::read_secret(const std::string& key, std::string& value) {
  const std::string file_key = key + "_file";
  read(key, value);
  std::string path;
  read_path(file_key, path);
  if (path.empty()) return;
  if (find(key)) refuse(file_key, fmt::format("give `{}` or `{}`, not both", key, file_key));
  blame(file_key, [&] { value = trim(decode_text(read_file(path))); });
}

void Section::finish() const {
  for (const auto& entry : table_) {
    const std::string key(entry.first.str());
    if (std::find(asked_.begin(), asked_.end(), key) == asked_.end())
      refuse(key, "unknown key " + quote(key) + "; " + suggest(key, asked_));
  }
}

void Section::require(const std::string& key, const std::string& example) const {
  if (table_.contains(key)) return;
  for (const auto& entry : table_) {
    const std::string other(entry.first.str());
    if (suggest(other, {key}).starts_with("did") && other != "dpi")
      refuse(other, "unknown key " + quote(other) + "; did you mean " + quote(key) + "?");
  }
  refuse(key, fmt::format("is required; add {} = {}", key, example));
}

}  // namespace receiptd::config
