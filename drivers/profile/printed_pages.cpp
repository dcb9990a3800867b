#include "drivers/profile/printed_pages.h"

#include <map>
#include <mutex>
#include <vector>

#include "support/text.h"

namespace receiptd {
namespace {

/// Characters for the bytes from `first` on. An underscore leaves a byte as it is.
struct Patch {
  int first;
  std::u32string_view characters;
};

struct Variant {
  std::string base;
  std::vector<Patch> patches;
};

const std::map<std::string, Variant>& variants() {
  constexpr Patch kLithuanian{0xB5, U"ĄČĘĖ____ĮŠ_______ŲŪ_______Žąčęėįšųūž"};
  constexpr Patch kStarStrokes{0x80, U" ▏▔▏─│─│─│─▕├▁└┘┐┌▘▗▖▝╱╲◥◤┌┴┬┤♦╳"};
  constexpr Patch kStarBlocks{0xE0, U"▌▄▀▐┼┘└┐█▒┴←↑→↓╭┬▔_▁▍_▕▚▞◢◣═║╰╯╮"};
  static const std::map<std::string, Variant> all{
      {"katakana",
       {"katakana",
        {{0x80, U"▁▂▃▄▅▆▇█▏▎▍▌▋▊▉┼┴┬┤├▔─│▕┌┐└┘╭╮╰╯ "}, {0xE0, U"═╞╪╡◢◣◥◤♠♥♦♣●○╱╲╳円年月日時分秒〒市区町村人▒ "}}}},
      {"star-katakana", {"katakana", {kStarStrokes, kStarBlocks}}},
      {"star-normal",
       {"", {kStarStrokes, {0xA0, U"ÄÖÜß§ªº_¢½__¥¼Āëéèēêïíìīîöóòōôüúùūûç¿__Ē_¡ÅøØäáàāâ°℃℉ΩµΣσ__χ∞±÷π"}, kStarBlocks}}},
      {"cp772", {"CP866", {kLithuanian, {0xF2, U"≥≤„“÷≈____ⁿ²"}}}},
      {"cp774", {"CP437", {kLithuanian, {0xF4, U"„“"}}}},
      {"cp852", {"CP852", {{0xAA, U"¬"}}}},
      {"cp853",
       {"CP850",
        {{0x86, U"ĉ________Ĉ_ċĊ_____İ__ĝ_Ĝ_ĵ______ĞğĤĥ__Ĵş"},
         {0xB8, U"Ş____Żż_______Ŝŝ"},
         {0xE4, U"Ġġ_Ħħ___Ŭŭ____ℓŉ˘_____˙"}}}},
      {"cp857", {"CP857", {{0xD5, U"€"}}}},
      {"cp874", {"CP874", {{0x99, U"┌┐└┘│├┤"}, {0xDB, U"─┴┬┼"}}}},
      {"iso-8859-2", {"ISO-8859-2", {{0x80, U"░▒▓│┤┘┌█©╣║╗╝¢¥┐└┴┬├─┼▄▀╚╔╩╦╠═╬®"}}}},
      {"ku42",
       {"",
        {{0x80, U"┌┐└┘│─├┤┴┬┼█←↑→↓๐๑๒๓๔๕๖๗๘๙ฃฅ"}, {0xA1, U"กขคฆงจฉชซฌญฎฏฐฑฒณดตถทธนบปผฝพฟภมยรฤลวศษสหฬอฮะฦาำเแโใไๆฯุูิีึืัํ็่้๊๋์"}}}},
      {"rk1048", {"CP1251", {{0x8D, U"ҚҺ"}, {0x9D, U"қһ__ҰұӘ_Ө____Ғ____Ү____ө_____ғ_әҢңү"}}}},
      {"tcvn-3-1",
       {"", {{0xA8, U"ăâêôơưđ______àảãáạ_ằẳẵắ_______ặầẩẫấậè_ẻẽéẹềểễếệìỉ___ĩíịò_ỏõóọồổỗốộờởỡớợù_ủũúụừửữứựỳỷỹýỵ"}}}},
      {"tcvn-3-2",
       {"",
        {{0xA1, U"ĂÂ____Đ__ÊÔƠƯ_______ÀẢÃÁẠ_ẰẲẴẮ_______ẶẦẨẪẤẬÈ_ẺẼÉẸỀỂỄẾỆÌỈ___ĨÍỊÒ_ỎÕÓỌỒỔỖỐỘỜỞỠỚỢÙ_ỦŨÚỤỪỬỮỨỰỲỶỸÝỴ"}}}}};
  return all;
}

CodePage patched(const Variant& variant) {
  CodePage page = standard_code_page(variant.base);
  for (const Patch& patch : variant.patches) {
    for (size_t i = 0; i < patch.characters.size(); ++i) {
      if (patch.characters[i] != U'_') page.at(patch.first - 128 + i) = patch.characters[i];
    }
  }
  return page;
}

}  // namespace

const CodePage* printed_page(const std::string& encoding) {
  static std::mutex mutex;
  static std::map<std::string, CodePage> pages;
  const std::lock_guard lock(mutex);
  if (const auto known = pages.find(encoding); known != pages.end()) return &known->second;
  if (const auto variant = variants().find(lower(encoding)); variant != variants().end())
    return &(pages[encoding] = patched(variant->second));
  return is_standard_encoding(encoding) ? &(pages[encoding] = standard_code_page(encoding)) : nullptr;
}

}  // namespace receiptd
