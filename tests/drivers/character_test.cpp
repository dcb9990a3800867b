// Which bytes stand for a character, and what becomes of one that a printer lacks.
#include "drivers/emulator/printer.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

/// The paper of a unit that has this setting stored.
std::string on_unit_with(const std::string& setting, const std::string& bytes, const Profile& profile) {
  emulator::Printer printer(profile);
  printer.change_faults({{setting, true}, {"power_cycle", true}}, Instant(0));
  printer.receive(bytes, Instant(0));
  return printer.paper().text;
}

TEST_CASE("a character comes from the page that the most units hold") {
  const Profile epson = model("epson-tm-t88");
  const auto body = [&](const std::string& text) { return hex(print(line(text), epson).rendered.body); };
  CHECK(body("Tea €3.50") == hex(unhex("'Tea ' 1B 74 13 D5 '3.50' 0A")));
  CHECK(body("é") == "1b 74 00 82 0a");
  CHECK(body("œ") == "1b 74 10 9c 0a");
  CHECK(body("Ж") == "1b 74 11 86 0a");
  CHECK(body("ł") == "1b 74 12 88 0a");
  // Page 45 has both, but older units lack it, so one more switch is the lesser evil.
  CHECK(body("ł€") == "1b 74 12 88 1b 74 13 d5 0a");
}

TEST_CASE("a unit's stored national set changes no character") {
  const std::string signs = "#$@[]^`{|}~";
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    if (!profile.has_command("ESC R")) continue;
    CHECK(on_unit_with("stored_national_set", signs + "\n", profile) != signs + "\n");
    CHECK(on_unit_with("stored_national_set", print(line(signs), profile).bytes, profile) == signs + "\n");
  }
  CHECK(on_unit_with("stored_national_set", "$5\n", model("epson-tm-t88")) == "¥5\n");
  const Profile citizen = model("bixolon-srp-275", "citizen");
  const std::string after_red = print(uncut(R"({"text": "A", "color": "red"}, "#1")"), citizen).bytes;
  CHECK(on_unit_with("stored_national_set", after_red, citizen) == "A\n#1\n");
}

TEST_CASE("a unit that resets into Chinese mode still prints accents and rules") {
  for (const char* name : {"epson-tm-t88", "epson-tm-t20", "epson-tm-u220", "generic-58mm", "bixolon-srp-275"}) {
    INFO(name);
    const Profile profile = model(name);
    CHECK(on_unit_with("stored_chinese_mode", unhex("C4 E3 0A"), profile) == "你\n");
    CHECK(on_unit_with("stored_chinese_mode", print(line("café ──"), profile).bytes, profile) == "café ──\n");
  }
}

TEST_CASE("what a raw block selects does not reach the text behind it") {
  // These bytes are ESC R 2 and FS &.
  const std::string job = uncut(R"("é", {"type": "raw", "data": "G1ICHCY="}, "[é]")");
  CHECK(print(job, model("sat-kp310")).paper.text == "é\n[é]\n");
}

TEST_CASE("generic profiles draw Cyrillic, since clones disagree on its page") {
  for (const char* name : {"generic-80mm", "generic-58mm"}) {
    const auto out = print(line("Привет"), model(name));
    CHECK(out.paper.text.starts_with("[image"));
    CHECK(out.warnings() == "");
    CHECK(decoded("1B 74 11 8F E0 0A", model(name)).text == "Пр\n");
  }
}

TEST_CASE("a sign that no font has is spelt out, and named") {
  const auto out = print(line(R"(Total \u20c1 25.00)"), model("epson-tm-t88"));
  CHECK(out.paper.text == "Total SAR 25.00\n");
  CHECK(out.warnings() == "missing_glyph");
  CHECK(contains(out.rendered.warnings.at(0).detail, "U+20C1"));
  CHECK(print(line(R"(\u20c1 5)"), model("bixolon-srp-270", "star")).paper.text == "SAR 5\n");
}

TEST_CASE("a skin tone is dropped") {
  const Profile epson = model("epson-tm-t88");
  CHECK(print(line("Thanks 👍🏽"), epson).bytes == print(line("Thanks 👍"), epson).bytes);
}

TEST_CASE("typographic signs keep a line in the printer's font") {
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto out = print(line(R"(\u22121\u202f250,00 e\u2011mail 5\u2032)"), profile);
    CHECK(out.paper.text == "-1 250,00 e-mail 5'\n");
    CHECK(out.warnings() == "");
  }
  const Profile narrow = model("generic-58mm", "", "", "columns = 10");
  CHECK(print(line(R"(a tea co\u2011op)"), narrow).paper.text == "a tea\nco-op\n");
  CHECK(print(line("it’s"), model("epson-tm-t88")).paper.text == "it’s\n");
}

TEST_CASE("Japanese and Star models use their double-byte fonts") {
  const auto epson = print(line("日本 é"), model("epson-tm-t88", "", "", "kanji = 'CP932'"));
  CHECK(epson.paper.text == "日本 é\n");
  CHECK(contains(epson.bytes, unhex("1C 43 01")));
  const auto star = print(line("日本"), model("star-tsp650", "", "", "kanji = 'CP932'"));
  CHECK(hex(star.rendered.body) == "1b 24 01 93 fa 96 7b 1b 24 00 0a");
  CHECK(star.paper.text == "日本\n");
  CHECK(print(line("你好"), model("star-tsp650", "", "", "kanji = true")).paper.text == "你好\n");
}

TEST_CASE("the text preview has the words of a drawn line") {
  const std::string blocks = R"("Top", "Phở bò", "", "ລາວ", "End")";
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    if (profile.images == ImageMethod::none) continue;
    CHECK(preview(uncut(blocks), profile) == "Top\nPhở bò\n\nລາວ\nEnd\n");
    const std::string page =
        preview(uncut(R"({"type": "page", "items": [{"text": "Top"}, {"text": "Phở\nbò", "y": 60}]}, "End")"), profile);
    CHECK(page == "Top\nPhở\nbò\nEnd\n");
  }
  const Profile epson = model("epson-tm-t88");
  const std::string picture = image_block(png_of(solid(64, 32)));
  CHECK(preview(uncut(picture + R"(, "Phở", )" + picture), epson) == "[image 64x32]\nPhở\n[image 64x32]\n");
  CHECK(preview(R"({"content": ["Phở", {"type": "drawer"}], "copies": 2, "cut": "none"})", epson) ==
        "[drawer pin 2]\nPhở\nPhở\n");
}

}  // namespace
}  // namespace receiptd::testing
