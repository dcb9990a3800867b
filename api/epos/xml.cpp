#include "api/epos/xml.h"

#include <expat.h>
#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd::epos {
namespace {

constexpr size_t kDeepest = 16;
constexpr size_t kMostElements = 50'000;
constexpr char kSeparator = ' ';

/// Expat is C, so its handlers stop it in place of throwing.
struct Builder {
  XML_Parser parser;
  std::vector<Element> open{1};
  size_t elements = 0;
  const char* complaint = nullptr;

  void stop(const char* why) {
    complaint = why;
    XML_StopParser(parser, XML_FALSE);
  }

  void begin(std::string_view name, const char** attributes) {
    Element& element = open.emplace_back(Element{std::string(name.substr(name.rfind(kSeparator) + 1))});
    for (; *attributes; attributes += 2) {
      // An attribute in a namespace, such as a schema's location, says nothing about the receipt.
      if (std::string_view(*attributes).find(kSeparator) == std::string_view::npos)
        element.attributes[attributes[0]] = attributes[1];
    }
    if (open.size() > kDeepest || ++elements > kMostElements)
      stop("it has too many elements, or nests them too deeply");
  }

  void end() {
    Element element = std::move(open.back());
    open.pop_back();
    open.back().children.push_back(std::move(element));
  }
};

Builder& builder_at(void* data) { return *static_cast<Builder*>(data); }

}  // namespace

void refuse(const std::string& detail) { throw Problem("SchemaError", detail); }

const Element* Element::child(std::string_view wanted) const {
  const auto found =
      std::find_if(children.begin(), children.end(), [&](const Element& each) { return each.name == wanted; });
  return found == children.end() ? nullptr : &*found;
}

void Element::refuse_value(const std::string& key) const {
  refuse(has(key) ? fmt::format("{} of {} cannot be {} here", quote(key), quote(name), quote(attributes.at(key)))
                  : fmt::format("{} needs {}", quote(name), quote(key)));
}

int Element::required_number(const std::string& key, int least, int most) const {
  const auto value = has(key) ? parse_number<int>(trim(attributes.at(key))) : std::nullopt;
  if (!value || *value < least || *value > most) refuse_value(key);
  return *value;
}

int Element::number(const std::string& key, int least, int most, int fallback) const {
  return has(key) ? required_number(key, least, most) : fallback;
}

bool Element::flag(const std::string& key, bool fallback) const {
  return choice<bool>(key, {{"true", true}, {"1", true}, {"false", false}, {"0", false}}, fallback);
}

void Element::allow_only(std::string_view known) const {
  const auto names = split(known, ' ');
  for (const auto& [key, value] : attributes) {
    if (std::find(names.begin(), names.end(), key) == names.end())
      refuse(quote(name) + " has no attribute " + quote(key));
  }
}

Element parse_xml(std::string_view xml) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreateNS(nullptr, kSeparator),
                                                                            XML_ParserFree);
  Builder builder{parser.get()};
  XML_SetUserData(parser.get(), &builder);
  XML_SetStartDoctypeDeclHandler(parser.get(), [](void* data, const char*, const char*, const char*, int) {
    builder_at(data).stop("it has a DTD");
  });
  XML_SetElementHandler(
      parser.get(),
      [](void* data, const char* name, const char** attributes) { builder_at(data).begin(name, attributes); },
      [](void* data, const char*) { builder_at(data).end(); });
  XML_SetCharacterDataHandler(parser.get(), [](void* data, const char* text, int size) {
    builder_at(data).open.back().text.append(text, size);
  });
  // A page's template often leaves a line break before the declaration.
  xml = trim(xml);
  if (XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), XML_TRUE) != XML_STATUS_OK)
    refuse(fmt::format("the XML is refused at line {}: {}", XML_GetCurrentLineNumber(parser.get()),
                       builder.complaint ? builder.complaint : XML_ErrorString(XML_GetErrorCode(parser.get()))));
  return std::move(builder.open.front().children.front());
}

}  // namespace receiptd::epos
