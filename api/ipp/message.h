#pragma once
#include <cups/ipp.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace receiptd::ipp {

using Message = std::unique_ptr<ipp_t, decltype(&ippDelete)>;

inline Message new_message() { return {ippNew(), ippDelete}; }

/// Ends an operation with this status.
struct Refusal {
  ipp_status_t status;
  std::string detail;
};

/// Takes the message off the front of `data`, which leaves its document. Gives null for what is not IPP.
Message read_message(std::string_view& data);
std::string write_message(ipp_t* message);

/// These two give nothing for an attribute that is absent or of another type.
std::optional<std::string> text_in(ipp_t* message, const char* name);
std::optional<int> number_in(ipp_t* message, const char* name);

/// Adds attributes to one group of a message.
class Group {
 public:
  Group(ipp_t* message, ipp_tag_t group) : message_(message), group_(group) {}

  Group& texts(ipp_tag_t type, const char* name, const std::vector<std::string>& values);
  Group& text(ipp_tag_t type, const char* name, const std::string& value) { return texts(type, name, {value}); }
  Group& keywords(const char* name, const std::vector<std::string>& values) {
    return texts(IPP_TAG_KEYWORD, name, values);
  }
  Group& numbers(ipp_tag_t type, const char* name, const std::vector<int>& values);
  Group& number(const char* name, int value) { return numbers(IPP_TAG_INTEGER, name, {value}); }
  Group& flag(const char* name, bool value);
  Group& range(const char* name, int least, int most);
  Group& resolution(const char* name, int dpi);
  Group& collections(const char* name, const std::vector<const ipp_t*>& values);
  Group& no_value(const char* name);

 private:
  ipp_t* message_;
  ipp_tag_t group_;
};

}  // namespace receiptd::ipp
