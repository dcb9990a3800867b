#include "api/ipp/message.h"

namespace receiptd::ipp {
namespace {

/// libcups follows collections within collections by recursion, with no limit of its own. A message this short cannot
/// nest them deeply enough to use up the stack.
constexpr size_t kLongestMessage = 32 << 10;

ssize_t take_bytes(void* source, ipp_uchar_t* buffer, size_t size) {
  auto& rest = *static_cast<std::string_view*>(source);
  const size_t count = rest.copy(reinterpret_cast<char*>(buffer), size);
  rest.remove_prefix(count);
  return static_cast<ssize_t>(count);
}

ssize_t add_bytes(void* sink, ipp_uchar_t* buffer, size_t size) {
  static_cast<std::string*>(sink)->append(reinterpret_cast<const char*>(buffer), size);
  return static_cast<ssize_t>(size);
}

}  // namespace

Message read_message(std::string_view& data) {
  Message message = new_message();
  std::string_view head = data.substr(0, kLongestMessage);
  const size_t size = head.size();
  if (ippReadIO(&head, take_bytes, 1, nullptr, message.get()) != IPP_STATE_DATA) message.reset();
  data.remove_prefix(size - head.size());
  return message;
}

std::string write_message(ipp_t* message) {
  std::string data;
  ippSetState(message, IPP_STATE_IDLE);
  ippWriteIO(&data, add_bytes, 1, nullptr, message);
  return data;
}

std::optional<std::string> text_in(ipp_t* message, const char* name) {
  const char* value = ippGetString(ippFindAttribute(message, name, IPP_TAG_ZERO), 0, nullptr);
  return value ? std::optional<std::string>(value) : std::nullopt;
}

std::optional<int> number_in(ipp_t* message, const char* name) {
  ipp_attribute_t* found = ippFindAttribute(message, name, IPP_TAG_ZERO);
  const ipp_tag_t type = ippGetValueTag(found);
  if (type == IPP_TAG_BOOLEAN) return ippGetBoolean(found, 0);
  return type == IPP_TAG_INTEGER || type == IPP_TAG_ENUM ? std::optional(ippGetInteger(found, 0)) : std::nullopt;
}

Group& Group::texts(ipp_tag_t type, const char* name, const std::vector<std::string>& values) {
  std::vector<const char*> pointers;
  pointers.reserve(values.size());
  for (const std::string& value : values) pointers.push_back(value.c_str());
  ippAddStrings(message_, group_, type, name, static_cast<int>(pointers.size()), nullptr, pointers.data());
  return *this;
}

Group& Group::numbers(ipp_tag_t type, const char* name, const std::vector<int>& values) {
  ippAddIntegers(message_, group_, type, name, static_cast<int>(values.size()), values.data());
  return *this;
}

Group& Group::flag(const char* name, bool value) {
  ippAddBoolean(message_, group_, name, static_cast<char>(value));
  return *this;
}

Group& Group::range(const char* name, int least, int most) {
  ippAddRange(message_, group_, name, least, most);
  return *this;
}

Group& Group::resolution(const char* name, int dpi) {
  ippAddResolution(message_, group_, name, IPP_RES_PER_INCH, dpi, dpi);
  return *this;
}

Group& Group::collections(const char* name, const std::vector<const ipp_t*>& values) {
  std::vector<const ipp_t*> pointers = values;
  ippAddCollections(message_, group_, name, static_cast<int>(pointers.size()), pointers.data());
  return *this;
}

Group& Group::no_value(const char* name) {
  ippAddOutOfBand(message_, group_, IPP_TAG_NOVALUE, name);
  return *this;
}

}  // namespace receiptd::ipp
