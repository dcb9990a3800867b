#include "support/charset.h"

#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <cstdint>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd {
namespace {

bool is_high(char byte) { return static_cast<uint8_t>(byte) >= 0x80; }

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

/// The stretches between quotes and line ends that are not ASCII. JSON's own words would pass for English.
std::string foreign_parts(std::string_view data) {
  constexpr size_t kSample = 65536;
  data = data.substr(0, kSample);
  std::string parts;
  for (size_t start = 0, end = 0; start < data.size(); start = end + 1) {
    end = std::min(data.find_first_of("\"\n", start), data.size());
    const std::string_view part = data.substr(start, end - start);
    if (std::any_of(part.begin(), part.end(), is_high)) parts.append(part).append(" ");
  }
  return parts;
}

/// A caller may follow the guess and print nonsense, so an encoding is named only with good reason.
std::string detected_encoding(const std::string& parts) {
  constexpr int kConfident = 50;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), parts.data(), static_cast<int32_t>(parts.size()), &status);
  const UCharsetMatch* match = ucsdet_detect(detector.getAlias(), &status);
  if (!match || ucsdet_getConfidence(match, &status) < kConfident) return {};
  const std::string name = ucsdet_getName(match, &status);
  return name.starts_with("UTF") ? "" : name == "ISO-8859-1" ? "windows-1252" : name;
}

/// Latin text has its accents one or two at a time; other scripts fill whole words.
bool looks_latin(const std::string& parts) {
  return std::search_n(parts.begin(), parts.end(), 4, true, [](char byte, bool) { return is_high(byte); }) ==
         parts.end();
}

std::string likely_encoding(std::string_view data) {
  const std::string parts = foreign_parts(data);
  if (std::string detected = detected_encoding(parts); !detected.empty()) return detected;
  return looks_latin(parts) ? "windows-1252 or another Latin code page"
                            : "a legacy code page, such as windows-1251, GBK, Shift_JIS or EUC-KR";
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
                              "UTF-8, or name its encoding with --charset or as the `charset` in Content-Type",
                              1 + std::count(data, data + start, '\n'), data[start], likely_encoding(text)));
  }
}

}  // namespace

std::string guess_legacy_encoding(std::string_view text) {
  if (!marked_encoding(text).empty() || !attempt([&] { require_utf8(text); })) return {};
  const std::string parts = foreign_parts(text);
  const std::string detected = detected_encoding(parts);
  return detected.empty() && looks_latin(parts) ? "windows-1252" : detected;
}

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
