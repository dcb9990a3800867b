// How lines are set, and where they lie on the paper.
#include "drivers/profile/dialect.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

bool draws(const Profile& profile) { return profile.images != ImageMethod::none; }

/// The most ink in any one row.
int fullest_row(const graphics::Bitmap& dots) {
  int64_t most = 0;
  for (int y = 0; y < dots.height(); ++y)
    most = std::max(most, dots.width() - std::count(dots.row(y), dots.row(y + 1), graphics::kBlank));
  return static_cast<int>(most);
}

TEST_CASE("numbers in right-to-left text read as they were written") {
  const Profile till = model("epson-tm-t20");
  for (const std::string number :
       {"+966 11 555 0100", "(02) 555 0100", "2026-03-05", "-5.00", "2026-0042-A", "1 220,84", "٠٥٥ ١٢٣ ٤٥٦٧"}) {
    for (const std::string word : {"الهاتف", "טלפון"}) {
      INFO((word + " " + number));
      // A left-to-right override shows the number as it was written.
      CHECK(same_dots(print(line(word + " " + number), till).dots,
                      print(line(word + R"( \u202d)" + number + R"(\u202c)"), till).dots));
    }
  }
  // The digits of a code belong to its Latin letters, and two plain numbers still run from the right.
  CHECK(same_dots(print(line("رقم INV-2026-0042"), till).dots,
                  print(line(R"(رقم \u202dINV-2026-0042\u202c)"), till).dots));
  CHECK(same_dots(print(line("رقم 12 34"), till).dots, print(line(R"(رقم \u202d34 12\u202c)"), till).dots));
}

TEST_CASE("`direction` overrules the first letter") {
  const Profile till = model("epson-tm-t20");
  CHECK(inked(print(uncut(R"({"text": "Pepsi بيبسي", "direction": "rtl"})"), till).dots).right > 570);
  CHECK(inked(print(uncut(R"({"text": "بيبسي Pepsi", "direction": "ltr"})"), till).dots).left < 6);
}

TEST_CASE("line spacing and a feed's height are exact, or give a warning in a mode without images") {
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto spaced = print(R"({"line_spacing": 50, "cut": "none", "content": ["a\nb", {"type": "rule"},
        {"type": "feed"}, {"type": "table", "rows": [["c"], ["d"]], "line_spacing": 40}]})",
                              profile);
    const auto fed = print(uncut(R"({"type": "feed", "height": 301})"), profile);
    if (draws(profile)) {
      CHECK(spaced.paper.length == doctest::Approx(280).epsilon(0.01));
      CHECK(fed.paper.length == doctest::Approx(301).epsilon(0.01));
    } else {
      CHECK(fed.paper.length == 26 * 12);
    }
    CHECK(spaced.warnings() == (draws(profile) ? "" : "style_dropped"));
    CHECK(fed.warnings() == spaced.warnings());
  }
  const Profile till = model("epson-tm-t20");
  // ESC J prints the line and feeds it, here in half dots. Lines never overlap.
  CHECK(hex(print(uncut(R"({"text": "a", "line_spacing": 0})"), till).rendered.body) == hex(unhex("'a' 1B 4A 30")));
  CHECK(print(uncut(R"({"text": "ש\nש", "line_spacing": "10mm"})"), till).paper.length == 160);
  CHECK(refusal(uncut(R"({"type": "feed", "lines": 1, "height": 9})"), till).pointer == "/content/0/height");
  CHECK(refusal(uncut(R"({"text": "ש", "line_spacing": "100000in"})"), till).code == "too_long");
}

TEST_CASE("struck text has a line through it, and a filled bar crosses the paper") {
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto struck = print(uncut(R"({"text": "i i i i", "strike": true})"), profile);
    const auto bar = print(uncut(R"({"text": "VOID", "invert": true, "fill": true, "align": "center"})"), profile);
    CHECK(struck.warnings() == (draws(profile) ? "" : "style_dropped"));
    CHECK(bar.warnings() == struck.warnings());
    if (!draws(profile)) continue;
    CHECK(fullest_row(struck.dots) >= inked(struck.dots).width() - 1);
    CHECK(inked(struck.dots).width() > 6 * profile.default_font().width);
    CHECK(fullest_row(bar.dots) > profile.dots - profile.default_font().width);
  }
  const auto wrapped =
      print(uncut(R"({"text": "NO NUTS AT ALL", "invert": true, "fill": true, "size": 4})"), model("generic-58mm"));
  for (int y = 0; y < 2 * 96; ++y) CHECK(wrapped.dots.at(383, y) == graphics::kBlack);
}

TEST_CASE("text with `fit` takes the largest size that keeps it on one line") {
  const auto bytes = [](const std::string& fields, const Profile& profile) {
    const auto out = print(uncut(R"({"text": "GREEN MARKET", )" + fields + "}"), profile);
    CHECK(out.warnings() == "");
    return hex(out.bytes);
  };
  for (const auto& [name, size] : {std::pair{"epson-tm-t20", "4"}, {"generic-58mm", "2"}, {"bixolon-srp-275", "2"}})
    CHECK(bytes(R"("size": 6, "fit": true)", model(name)) == bytes(std::string(R"("size": )") + size, model(name)));
  const auto drawn = print(uncut(R"({"text": "phở bò tái", "size": 8, "fit": true})"), model("generic-58mm"));
  CHECK(same_dots(drawn.dots, print(uncut(R"({"text": "phở bò tái", "size": 3})"), model("generic-58mm")).dots));
}

TEST_CASE("`margin_left` moves all ink, and narrows the line") {
  const std::string job = uncut(R"("Flush left", {"text": "Right", "align": "right"}, {"type": "rule"},
      {"type": "table", "columns": [{}, {"align": "right"}], "rows": [["Tea", "2.50"]]}, {"text": "S", "strike": true},
      {"type": "qr", "data": "a", "align": "left"}, {"type": "barcode", "data": "12", "align": "left"},
      {"type": "page", "items": ["Page"]}, {"text": "Turned", "upside_down": true, "align": "right"})");
  for (const auto& plain : all_models()) {
    INFO(describe(plain));
    const Profile profile = model(plain.name, plain.dialect->name, plain.paper, "margin_left = '8mm'");
    CHECK(std::abs(profile.margin_left - profile.dots_across(8)) <= profile.default_font().width / 2);
    const Box ink = inked(print(job, profile).dots);
    CHECK(ink.left >= profile.margin_left);
    CHECK(ink.left <= profile.margin_left + 2);
    CHECK(ink.right > profile.dots - 2 * profile.default_font().width);
  }
  CHECK_THROWS_WITH(model("generic-58mm", "", "", "margin_left = '40mm'"), doctest::Contains("margin_left"));
  CHECK_THROWS_WITH(model("generic-58mm", "", "", "margin_left = 'wide'"), doctest::Contains("margin_left"));
  CHECK_THROWS_WITH(model("generic-58mm", "", "", "rotate = 90"), doctest::Contains("0 or 180"));
}

TEST_CASE("`rotate` turns each piece of paper, and leaves its cut at the end") {
  const std::string job = R"({"content": ["one", "two", {"type": "cut"}, "three", "four"]})";
  for (const auto& plain : all_models()) {
    INFO(describe(plain));
    const auto out = print(job, model(plain.name, plain.dialect->name, plain.paper, "rotate = 180"));
    const std::string& text = out.paper.text;
    CHECK(text.find("two") < text.find("one"));
    CHECK(text.find("one") < text.find("four"));
    CHECK(text.find("four") < text.find("three"));
    CHECK(inked(out.dots).left > plain.dots / 2);
    CHECK(out.paper.length == print(job, plain).paper.length);
  }
  const std::string drawn = uncut(R"("שלום", {"type": "qr", "data": "é", "align": "left"}, "กุ้ง")");
  CHECK(same_dots(trimmed_to_ink(print(drawn, model("epson-tm-t20", "", "", "rotate = 180")).dots),
                  trimmed_to_ink(print(drawn, model("epson-tm-t20")).dots).rotated(180)));
  const Profile cannot_turn = model("epson-tm-t20", "", "", "rotate = 180\nupside_down = false");
  CHECK(inked(print(line("drawn"), cannot_turn).dots).left > 500);
  const auto raw = print(uncut(R"("a", {"type": "raw", "data": "Ygo="})"), cannot_turn);
  CHECK(raw.paper.text == "a\nb\n");
  CHECK(raw.warnings() == "style_dropped");
}

}  // namespace
}  // namespace receiptd::testing
