#pragma once
#include <map>
#include <string>
#include <vector>

namespace receiptd::epos {

/// Throws Problem `SchemaError`.
[[noreturn]] void refuse(const std::string& detail);

/// An element, without its namespace. Each getter refuses a value that it cannot use.
class Element {
 public:
  std::string name;
  std::string text;
  std::vector<Element> children;
  std::map<std::string, std::string> attributes;

  const Element* child(std::string_view wanted) const;
  bool has(const std::string& key) const { return attributes.contains(key); }
  int number(const std::string& key, int least, int most, int fallback) const;
  int required_number(const std::string& key, int least, int most) const;
  bool flag(const std::string& key, bool fallback) const;

  template <class T>
  T choice(const std::string& key, const std::map<std::string, T>& options, T fallback) const {
    if (!has(key)) return fallback;
    const auto found = options.find(attributes.at(key));
    if (found == options.end()) refuse_value(key);
    return found->second;
  }

  /// Refuses any other attribute, since it would be skipped in silence. The names are separated by spaces.
  void allow_only(std::string_view known) const;
  [[noreturn]] void refuse_value(const std::string& key) const;
};

/// Refuses a DTD, and with it every entity but XML's own five.
Element parse_xml(std::string_view xml);

}  // namespace receiptd::epos
