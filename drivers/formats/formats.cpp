#include "drivers/formats/formats.h"

#include "drivers/recording/recording.h"
#include "support/charset.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::formats {
namespace {

receipt::Document read_raw(std::string_view bytes) {
  if (bytes.empty()) throw Problem("invalid_value", "the body is empty; send the printer's bytes");
  // Nobody knows what the bytes do, so they get no cut, and only a person may repeat them.
  return {.content = {{receipt::Raw{std::string(bytes)}, "/content/0"}},
          .cut = receipt::CutMode::none,
          .hold_on_interrupt = true};
}

struct Format {
  std::string_view name;
  /// Text is kept as UTF-8, whatever encoding it came in.
  bool is_text;
  receipt::Document (*read)(std::string_view bytes);
};

constexpr Format kFormats[]{
    {kJson, true, receipt::parse_document},
    {kRaw, false, read_raw},
    {kRecording, false, [](std::string_view stored) { return recording::as_document(recording::decode(stored)); }},
};

const Format& format_named(std::string_view name) {
  for (const Format& format : kFormats) {
    if (format.name == name) return format;
  }
  throw Problem("internal_error", "there is no format " + quote(name));
}

}  // namespace

std::string normalize(std::string_view format, std::string body, const std::string& charset) {
  return format_named(format).is_text ? decode_text(std::move(body), charset) : std::move(body);
}

receipt::Document read(std::string_view format, std::string_view bytes) { return format_named(format).read(bytes); }

}  // namespace receiptd::formats
