#include "config/stored.h"

#include <nlohmann/json.hpp>
#include <regex>

#include "config/printers.h"
#include "config/tokens.h"
#include "support/crypto.h"

namespace receiptd::config {
namespace {

using nlohmann::json;

/// Gives `value` to `take` as TOML has it. Null counts as absent.
void convert(const json& value, int depth, const std::function<void(toml::node&&)>& take) {
  constexpr int kDeepest = 2;
  if (depth > kDeepest) throw Problem("invalid_value", "no setting is nested this deeply", "");
  if (value.is_object()) {
    toml::table table;
    for (const auto& item : value.items())
      convert(item.value(), depth + 1, [&](toml::node&& node) { table.insert(item.key(), std::move(node)); });
    take(std::move(table));
  } else if (value.is_array()) {
    toml::array list;
    for (const json& item : value)
      convert(item, depth + 1, [&](toml::node&& node) { list.push_back(std::move(node)); });
    take(std::move(list));
  } else if (value.is_string()) {
    take(toml::value(value.get<std::string>()));
  } else if (value.is_boolean()) {
    take(toml::value(value.get<bool>()));
  } else if (value.is_number_integer()) {
    take(toml::value(value.get<int64_t>()));
  } else if (value.is_number()) {
    take(toml::value(value.get<double>()));
  }
}

json parse_object(const std::string& text) {
  json object = json::parse(text, nullptr, false);
  if (object.is_discarded()) throw Problem("invalid_json", "the body is not JSON");
  if (!object.is_object()) throw Problem("invalid_value", "send a JSON object with the keys of the table", "");
  return object;
}

template <class Read>
auto read_object(const json& object, Read read) {
  toml::table table;
  convert(object, 0, [&](toml::node&& node) { table = std::move(*node.as_table()); });
  Section section(table, "");
  try {
    return read(section);
  } catch (const Problem& problem) {
    throw Problem(problem.detail.starts_with("unknown key") ? "unknown_field" : "invalid_value", problem.detail,
                  problem.pointer.value_or(""));
  }
}

/// These are the names that Linux gives to serial ports and to printers. Consoles and disks have none of them.
void require_printer_device(const Section& section, const transport::Address& address) {
  using Kind = transport::Address::Kind;
  static const std::regex serial(R"(/dev/((tty[A-Za-z]+|rfcomm|serial|pts/)\d+|serial/by-(id|path)/\w[^/\x00]*))");
  static const std::regex parallel(R"(/dev/(usb/)?lp\d+)");
  constexpr size_t kLongestPath = 255;
  if (address.kind == Kind::file) section.refuse("uri", "a file:// printer can be set only in the configuration file");
  if (address.path.empty()) return;
  if (address.path.size() > kLongestPath ||
      !std::regex_match(address.path, address.kind == Kind::serial ? serial : parallel))
    section.refuse("uri",
                   "name a printer's device, such as /dev/ttyUSB0 or /dev/usb/lp0; any other path can be set only in "
                   "the configuration file");
}

}  // namespace

Printer printer_from_json(const std::string& name, const std::string& text, const Settings& settings) {
  const json object = parse_object(text);
  return read_object(object, [&](Section& section) {
    // ICU takes an encoding's name with a slash in it for a path.
    for (const char* key : {"profile", "kanji", "code_pages"}) {
      const std::string value = object.value(key, json()).dump();
      if (value.find('/') != std::string::npos || value.find(".toml") != std::string::npos)
        section.refuse(key, "give a name; a path can be set only in the configuration file");
    }
    Printer printer = read_printer(name, section, settings.defaults, *settings.catalog, settings.printers);
    require_printer_device(section, printer.address);
    return printer;
  });
}

std::vector<std::string> group_from_json(const std::string& text, const Settings& settings) {
  return read_object(parse_object(text), [&](Section& section) { return read_members(section, settings); });
}

std::pair<std::string, std::string> new_token_json(const std::string& request, const std::string& secret,
                                                   const Settings& settings) {
  json object = parse_object(request);
  const std::string name = read_object(object, [&](Section& section) {
    std::string given;
    section.require("name", R"("till-1")");
    section.read("name", given);
    require_plain_name(section, "name", given);
    return read_rights(given, section, settings).name;
  });
  object.erase("name");
  object["hash"] = sha256_hex(secret);
  return {name, object.dump()};
}

Token token_from_json(const std::string& name, const std::string& text, const Settings& settings) {
  return read_object(parse_object(text), [&](Section& section) {
    std::string hash;
    section.read("hash", hash);
    Token token = read_rights(name, section, settings, false);
    token.hash = hash;
    return token;
  });
}

}  // namespace receiptd::config
