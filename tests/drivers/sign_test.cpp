#include <fmt/core.h>

#include "drivers/profile/dialect.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

std::string bill(const std::string& sign) {
  std::string rows;
  for (int i = 1; i <= 20; ++i)
    rows += fmt::format(R"({}["Item number {}", "{}{}.00"])", i > 1 ? "," : "", i, sign, 99 + i);
  return R"({"content": [{"type": "table", "columns": [{}, {"align": "right"}], "rows": [)" + rows + "]}]}";
}

std::string arabic_table(const std::string& more) {
  const Strings dishes{"شاورما دجاج", "عصير برتقال طازج", "أرز بالحليب", "كنافة بالجبن", "إفطار عربي"};
  std::string rows;
  for (int i = 0; i < 30; ++i)
    rows += fmt::format(R"({}["{}", "2", "{}.50"])", i > 0 ? "," : "", dishes[i % 5], 12 + i);
  return R"({"direction": "rtl", "content": [{"type": "table", "columns": [{}, {"width": 3}, {"width": 9}], )" + more +
         R"("rows": [)" + rows + "]}]}";
}

bool has_signs(const Profile& profile) { return profile.user_characters || profile.inline_images; }

/// A real-time command is kept out of an image by dropping a dot, and each way of packing drops others.
int differing_dots(const graphics::Bitmap& left, const graphics::Bitmap& right) {
  int differences = 0;
  for (int y = 0; y < std::max(left.height(), right.height()); ++y) {
    for (int x = 0; x < std::max(left.width(), right.width()); ++x) differences += left.at(x, y) != right.at(x, y);
  }
  return differences;
}

}  // namespace

TEST_CASE("Signs: a missing sign in each row costs few bytes, and moves nothing") {
  for (const auto& profile : all_models()) {
    if (!has_signs(profile)) continue;
    INFO(describe(profile));
    const Printout plain = print(bill("$"), profile);
    const Printout signs = print(bill("₹"), profile);
    CHECK(signs.bytes.size() * 10 <= plain.bytes.size() * (profile.user_characters ? 15 : 40));
    CHECK(signs.paper.length == plain.paper.length);
    std::string text = preview(bill("₹"), profile);
    for (size_t at = 0; (at = text.find("₹", at)) != std::string::npos;) text.replace(at, 3, "$");
    CHECK(text == preview(bill("$"), profile));
  }
}

TEST_CASE("Signs: they stand on the baseline of the printer's letters, in each font and size") {
  for (const auto& profile : all_models()) {
    if (!has_signs(profile)) continue;
    for (const char* style : {R"("font": "a")", R"("font": "b")", R"("size": 2)"}) {
      INFO(describe(profile), " ", style);
      const Printout out = print(uncut(fmt::format(R"({{"text": "E   ₸", {}}})", style)), profile);
      const Box all = inked(out.dots);
      const int middle = (all.left + all.right) / 2;
      const Box letter = inked(out.dots.part({0, 0, middle, out.dots.height()}));
      const Box sign = inked(out.dots.part({middle, 0, all.right, out.dots.height()}));
      // A defined character is enlarged dot by dot, and the preview's own letters are not.
      CHECK(std::abs(letter.bottom - sign.bottom) <= (contains(style, "size") ? 1 : 0));
    }
  }
}

TEST_CASE("Signs: the commands are the manuals'") {
  // SI-300: ESC & y c1 c2 x, with y = 3 and x up to 12, and then ESC % n.
  const std::string sweda = print(line("₹1₹"), model("sweda-si-300")).rendered.body;
  REQUIRE(sweda.starts_with(unhex("1B 26 03 3F 3F")));
  CHECK(sweda[5] <= 12);
  CHECK(hex(sweda.substr(6 + 3 * sweda[5])) == spelt("1B 25 01 '?' 1B 25 00 '1' 1B 25 01 '?' 1B 25 00 0A"));
  // SRP-275: y = 2, with the top dot highest. These are the seven columns of ₸.
  CHECK(contains(print(line("₸"), model("bixolon-srp-275")).rendered.body,
                 unhex("1B 26 02 3F 3F 07 A0 00 00 00 A0 00 1E 00 A0 00 00 00 A0 00 1B 25 01 '?' 1B 25 00")));
  // Star Line: ESC & 1 1 n and 48 bytes.
  const std::string star = print(line("₹"), model("star-tsp650")).rendered.body;
  CHECK(hex(star.substr(0, 5) + star.substr(53)) == spelt("1B 26 01 01 '?' 1B 25 01 '?' 1B 25 00 0A"));
  // ESC * 33 has three bytes a column.
  const std::string image = print(line("₹1"), model("generic-80mm")).rendered.body;
  CHECK(hex(image.substr(0, 5) + image.substr(41)) == spelt("1B 2A 21 0C 00 '1' 0A"));
}

TEST_CASE("Signs: each piece of paper defines its own, and a job with raw bytes defines none") {
  const Profile till = model("epson-tm-t20");
  const auto definitions = [&](const std::string& job) { return count(print(job, till).bytes, unhex("1B 26 03")); };
  CHECK(definitions(uncut(R"("₹1", "₹2")")) == 1);
  CHECK(definitions(uncut(R"("₹1", {"text": "₹2", "font": "b"})")) == 2);
  CHECK(definitions(uncut(R"("₹1", {"type": "cut"}, "₹2")")) == 2);
  CHECK(definitions(uncut(R"("₹1", {"type": "raw", "data": "GyUB"}, "Why?")")) == 0);
  CHECK(definitions(R"({"content": ["₹1"], "copies": 3})") == 3);
}

TEST_CASE("Signs: more shapes than the printer has codes come out as they do as images") {
  const std::string job = uncut(R"("абвгдеж зийклмн опрстуф хцчшщъы ьэюя", "АБВГДЕЖ ЗИКЛМН ОПРСТУФ ХЦЧШЩЪЫ ЬЭЮЯ",
      "αβγδεζη θικλμνξ οπρστυφ χψω абв ★ ✓", {"text": "ΑΒΓΔΘΛΞ ₹ ₽", "underline": true}, {"text": "я", "invert": true})");
  const Printout defined = print(job, model("epson-tm-t20", "", "", "code_pages = {}"));
  const Printout images = print(job, model("epson-tm-t20", "", "", "code_pages = {}\nuser_characters = false"));
  CHECK(count(defined.bytes, unhex("1B 26 03 3F 3F")) > 1);
  CHECK(differing_dots(defined.dots, images.dots) == 0);
}

TEST_CASE("Signs: a symbol takes one cell, a wide emoji two, and stacked accents fit theirs") {
  const Profile till = model("epson-tm-t20");
  const auto stars =
      print(uncut(R"({"type": "table", "columns": [{}, {"width": 5}], "rows": [["Food", "★★★★★"]]})"), till);
  CHECK(stars.paper.length == till.line_pitch);
  CHECK(stars.warnings() == "");
  CHECK(print(line("🍕"), till).lines() == Strings{"[image 24x24]"});
  CHECK(count(print(line("CƠM TẤM, gỏi cuốn"), till).bytes, unhex("1B 26 03")) > 0);
}

TEST_CASE("Signs: a Star defines tall ones, and draws the line if they end up in its small font") {
  const Profile star = model("star-tsp650");
  CHECK(print(uncut(R"({"text": "TOTAL ₹200", "size": 2})"), star).bytes.size() < 150);
  const std::string narrow =
      uncut(R"({"type": "table", "height": 2, "columns": [{}, {"width": 7}], "rows": [["a", "₹1,234.00"]]})");
  CHECK(contains(preview(narrow, star), "₹1,234.00"));
  CHECK(!contains(print(narrow, star).bytes, unhex("1B 'X'")));
}

TEST_CASE("Signs: what needs its neighbours is still drawn with its line") {
  for (const char* text : {"שלום ₹5", "नमस्ते", "你好", "👨‍👩‍👧", "🇮🇳", R"(q\u0307\u0323)"}) {
    INFO(text);
    CHECK(!contains(print(line(text), model("epson-tm-t20")).bytes, unhex("1B 25 01")));
  }
}

TEST_CASE("drawn text skips white rows, margins and gaps, and puts down the same dots") {
  CHECK(print(arabic_table(""), model("epson-tm-t20")).bytes.size() < 26'000);
  const std::string lines = uncut(R"("مرحبا", "", {"text": "شكرا", "align": "center"}, {"text": "أجل", "size": 3},
      {"text": "กุ้ง ผัดไทย", "line_spacing": 60}, {"text": "你好  世界", "align": "right", "underline": true})");
  for (const char* paper : {"80mm", "58mm"}) {
    for (const std::string& job : {arabic_table(""), arabic_table(R"("border": "grid",)"), lines}) {
      const Printout lean = print(job, model("epson-tm-t20", "", paper));
      const Printout by_rows = print(job, model("epson-tm-t20", "", paper, "inline_images = false"));
      CHECK(lean.paper.length == by_rows.paper.length);
      CHECK(differing_dots(lean.dots, by_rows.dots) <= 30);
    }
  }
}

}  // namespace receiptd::testing
