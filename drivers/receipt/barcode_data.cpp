#include <fmt/core.h>

#include <algorithm>

#include "drivers/receipt/blocks.h"
#include "support/text.h"

namespace receiptd::receipt {
namespace {

constexpr std::string_view kDigits = "0123456789";

char check_digit(std::string_view digits) {
  int sum = 0;
  for (size_t i = 0; i < digits.size(); ++i) sum += (digits[digits.size() - 1 - i] - '0') * (i % 2 == 0 ? 3 : 1);
  return static_cast<char>('0' + (10 - sum % 10) % 10);
}

void require_only(std::string_view data, std::string_view allowed, const std::string& rule,
                  const std::string& pointer) {
  if (data.find_first_not_of(allowed) != std::string_view::npos) refuse(pointer, rule, "invalid_symbol");
}

/// `length` counts the check digit, which the caller may leave out.
std::string with_check_digit(std::string data, size_t length, char right, const std::string& pointer) {
  if (data.size() == length && data.back() != right)
    refuse(pointer, fmt::format("the check digit should be {}, not {}; mend it or leave it out", right, data.back()),
           "invalid_symbol");
  data.resize(length, right);
  return data;
}

std::string check_retail(const std::string& symbology, const std::string& data, size_t length,
                         const std::string& pointer) {
  const std::string rule =
      fmt::format("{} takes {} digits, or {} with the check digit; send them as a string to keep leading zeros",
                  symbology, length - 1, length);
  require_only(data, kDigits, rule, pointer);
  if (data.size() != length && data.size() != length - 1) refuse(pointer, rule, "invalid_symbol");
  return with_check_digit(data, length, check_digit(data.substr(0, length - 1)), pointer);
}

std::string compress_upca(const std::string& digits, const std::string& pointer) {
  const auto part = [&](size_t at, size_t count) { return digits.substr(at, count); };
  for (const std::string& middle : {part(1, 2) + part(8, 3) + digits[3], part(1, 3) + part(9, 2) + '3',
                                    part(1, 4) + digits[10] + '4', part(1, 5) + digits[10]}) {
    std::string candidate = digits[0] + middle + digits[11];
    if (expand_upce(candidate) == digits) return candidate;
  }
  refuse(pointer, "this number has no UPC-E form; use `upca`", "invalid_symbol");
}

std::string check_upce(std::string data, const std::string& pointer) {
  const std::string rule = "upce takes 6 to 8 digits, or the 11 or 12 of its long form, in number system 0 or 1";
  require_only(data, kDigits, rule, pointer);
  if (data.size() == 6) data.insert(0, "0");
  if (data.size() == 11 || data.size() == 12) data = compress_upca(check_retail("upce", data, 12, pointer), pointer);
  if ((data.size() != 7 && data.size() != 8) || data[0] > '1') refuse(pointer, rule, "invalid_symbol");
  return with_check_digit(data, 8, check_digit(expand_upce(data.substr(0, 7) + '0').substr(0, 11)), pointer);
}

std::string check_codabar(std::string data, const std::string& pointer) {
  const auto is_end = [](char letter) { return std::string_view("ABCDabcd").find(letter) != std::string_view::npos; };
  if (!is_end(data.front()) && !is_end(data.back())) data = "A" + data + "A";
  const std::string rule = "codabar takes digits and - $ : / . +, with or without A to D at both ends";
  if (data.size() < 3 || !is_end(data.front()) || !is_end(data.back())) refuse(pointer, rule, "invalid_symbol");
  require_only(data.substr(1, data.size() - 2), "0123456789-$:/.+", rule, pointer);
  for (char* end : {&data.front(), &data.back()}) *end = static_cast<char>(std::toupper(*end));
  return data;
}

}  // namespace

std::string expand_upce(std::string_view digits) {
  const auto part = [&](size_t at, size_t count) { return std::string(digits.substr(at, count)); };
  const char last = digits[6];
  const std::string body = last <= '2'   ? part(0, 3) + last + "0000" + part(3, 3)
                           : last == '3' ? part(0, 4) + "00000" + part(4, 2)
                           : last == '4' ? part(0, 5) + "00000" + part(5, 1)
                                         : part(0, 6) + "0000" + last;
  return body + digits[7];
}

std::string check_barcode_data(const std::string& symbology, std::string data, const std::string& pointer) {
  if (data.empty()) refuse(pointer, "`data` is empty", "invalid_symbol");
  if (symbology == "ean13") return check_retail(symbology, data, 13, pointer);
  if (symbology == "ean8") return check_retail(symbology, data, 8, pointer);
  if (symbology == "upca") return check_retail(symbology, data, 12, pointer);
  if (symbology == "upce") return check_upce(data, pointer);
  if (symbology == "codabar") return check_codabar(data, pointer);
  if (symbology == "code39") {
    if (data.size() > 2 && data.front() == '*' && data.back() == '*') data = data.substr(1, data.size() - 2);
    require_only(data, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-. $/+%",
                 "code39 takes capitals, digits, space and - . $ / + %; use `code128` for other text", pointer);
  } else if (symbology == "itf") {
    require_only(data, kDigits, "itf takes only digits", pointer);
    if (data.size() % 2 != 0)
      refuse(pointer, "itf takes an even number of digits; add a leading zero", "invalid_symbol");
  } else if (symbology == "gs1-128" && data[0] != '(' && data[0] != '[') {
    refuse(pointer, "gs1-128 data names its identifiers in brackets, as in (01)09501101530003(10)AB1",
           "invalid_symbol");
  }
  if (std::any_of(data.begin(), data.end(), [](unsigned char letter) { return letter > 127; }))
    refuse(pointer, symbology + " takes only ASCII; use a `qr` block for other text", "invalid_symbol");
  return data;
}

}  // namespace receiptd::receipt
