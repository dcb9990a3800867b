#include "support/charset.h"

#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>
#include <unicode/utf8.h>

#include <algorithm>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd {
namespace {

std::string marked_encoding(std::string_view data) {
  UErrorCode status = U_ZERO_ERROR;
  if (const char* name = ucnv_detectUnicodeSignature(data.data(), static_cast<int32_t>(data.size()), nullptr, &status))
    return name;
  // JSON and TOML start with an ASCII character, so a zero byte there gives UTF-16 away.
  if (data.size() >= 2 && data[0] != 0 && data[1] == 0) return "UTF-16LE";
  if (data.size() >= 2 && data[0] == 0 && data[1] != 0) return "UTF-16BE";
  return {};
}

std::string convert(std::string_view data, const std::string& encoding) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUConverterPointer converter(ucnv_open(encoding.c_str(), &status));
  if (U_FAILURE(status)) throw Problem("invalid_encoding", "unknown charset " + quote(encoding) + "; send UTF-8");
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  const icu::UnicodeString text(data.data(), static_cast<int32_t>(data.size()), converter.getAlias(), status);
  if (U_FAILURE(status)) throw Problem("invalid_encoding", "the text is not valid " + quote(encoding) + "; send UTF-8");
  std::string utf8;
  return text.toUTF8String(utf8);
}

std::string likely_encoding(std::string_view data) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), data.data(), static_cast<int32_t>(std::min<size_t>(data.size(), 65536)), &status);
  const UCharsetMatch* match = ucsdet_detect(detector.getAlias(), &status);
  const std::string name = match ? ucsdet_getName(match, &status) : "";
  return name.empty() || name.starts_with("UTF") || name == "ISO-8859-1" ? "windows-1252" : name;
}

void require_utf8(std::string_view text) {
  const auto* data = reinterpret_cast<const uint8_t*>(text.data());
  const auto size = static_cast<int32_t>(text.size());
  for (int32_t at = 0; at < size;) {
    const int32_t start = at;
    UChar32 character = 0;
    U8_NEXT(data, at, size, character);
    if (character >= 0) continue;
    throw Problem("invalid_encoding",
                  fmt::format("line {} has byte 0x{:02X}, which is not UTF-8; the encoding looks like {}. Save it as "
                              "UTF-8, or in a request name the `charset` in Content-Type",
                              1 + std::count(data, data + start, '\n'), data[start], likely_encoding(text)));
  }
}

}  // namespace

std::string decode_text(std::string data, std::string_view charset) {
  std::string encoding = marked_encoding(data);
  if (encoding.empty()) encoding = charset;
  if (encoding.empty() || ucnv_compareNames(encoding.c_str(), "utf-8") == 0) {
    require_utf8(data);
  } else {
    // As in browsers: what is labelled Latin-1 is Windows-1252 in practice, euro sign included.
    data = convert(data, ucnv_compareNames(encoding.c_str(), "iso-8859-1") == 0 ? "windows-1252" : encoding);
  }
  if (data.starts_with("\xEF\xBB\xBF")) data.erase(0, 3);
  return data;
}

}  // namespace receiptd
