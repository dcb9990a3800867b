#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

bool is_drawn(const Printout& out) { return out.lines().size() == 1 && out.paper.text.starts_with("[image"); }

graphics::Bitmap ink_of(const std::string& text, const Profile& profile) {
  return trimmed_to_ink(print(line(text), profile).dots);
}

/// The number of stretches of inked columns.
int pieces(const graphics::Bitmap& dots) {
  int found = 0;
  bool before = false;
  for (int x = 0; x < dots.width(); ++x) {
    bool ink = false;
    for (int y = 0; y < dots.height(); ++y) ink = ink || dots.at(x, y) != graphics::kBlank;
    found += ink && !before;
    before = ink;
  }
  return found;
}

/// Where each occurrence of a character ends, in dots.
std::vector<int> right_edges(const Printout& out, char32_t character) {
  std::vector<int> edges;
  for (const auto& mark : out.paper.marks) {
    const auto* letter = std::get_if<emulator::Letter>(&mark.content);
    if (letter && letter->character == character) edges.push_back(mark.x + mark.width());
  }
  return edges;
}

TEST_CASE("a currency sign is printed, else drawn, else spelt out with a warning") {
  const std::string job = line("€5 £3");
  const auto native = print(job, model("sweda-si-300", "", "", "code_pages = { 0 = 'CP437', 19 = 'CP858' }"));
  CHECK(hex(native.rendered.body) == hex(unhex("1B 74 13 D5 '5 ' 9C '3' 0A")));
  const auto drawn = print(job, model("sat-kp310"));
  CHECK(drawn.lines() == Strings{"[image 12x24]", " 5 £3"});
  CHECK(pieces(drawn.dots) == 4);
  CHECK(drawn.warnings() == "");
  const auto spelt = print(job, model("sat-kp310", "", "", "images = 'none'"));
  CHECK(spelt.paper.text == "EUR5 £3\n");
  CHECK(spelt.warnings() == "text_replaced");
  CHECK(print(line("🍕"), model("bixolon-srp-270", "star")).warnings() == "text_replaced");
}

TEST_CASE("Chinese mode is left after every reset") {
  const Profile chinese = model("bixolon-srp-275", "", "", "kanji = true");
  const auto out = print(line("Привет"), chinese);
  CHECK(out.paper.text == "Привет\n");
  CHECK(out.bytes.starts_with(unhex("1B 40 1C 2E")));
  CHECK(print(R"({"content": ["Привет"], "copies": 2, "cut": "none"})", chinese).paper.text == "Привет\nПривет\n");
}

TEST_CASE("four alphabets share a line, with the fewest page switches") {
  const std::string text = "Pão żółć καφές çığ";
  for (const char* name : {"epson-tm-t88", "bixolon-srp-275"})
    CHECK(print(line(text), model(name)).paper.text == text + "\n");
  CHECK(preview(line(text), model("sat-kp310")) == text + "\n");
  CHECK(is_drawn(print(line(text), model("sat-kp310", "", "", "inline_images = false"))));
  // The first page with é lacks the other two letters.
  CHECK(count(print(uncut(R"("é", "ã", "é €")"), model("epson-tm-t88")).bytes, "\x1Bt") == 1);
}

TEST_CASE("marks sit on their letters, composed or not") {
  const Profile till = model("epson-tm-t20");
  CHECK(print(line("Phở bò tái"), till).bytes == print(line(R"(Pho\u031b\u0309 bo\u0300 ta\u0301i)"), till).bytes);
  CHECK(print(line(R"(cafe\u0301)"), till).paper.text == "café\n");
  for (const Profile& profile : {till, model("bixolon-srp-275")}) {
    const auto marked = ink_of("กุ้ง", profile);
    const auto bare = ink_of("กง", profile);
    CHECK(marked.width() <= bare.width() + 1);
    CHECK(marked.height() > bare.height() * 3 / 2);
    // The conjunct is narrower than its two letters; a stray sign would make it wider.
    CHECK(ink_of("न्य", profile).width() < ink_of("नय", profile).width());
  }
  for (const char* text : {"ლარი", "ລາວ", "👨‍👩‍👧"}) {
    const auto out = print(line(text), till);
    CHECK(is_drawn(out));
    CHECK(out.warnings() == "");
  }
  CHECK(print(line(R"(\udbff\udffd)"), till).warnings() == "missing_glyph");
}

TEST_CASE("Arabic is joined, and runs from the right like Hebrew") {
  const Profile till = model("epson-tm-t20");
  CHECK(pieces(ink_of("ببب", till)) == 1);
  CHECK(pieces(ink_of("ب ب ب", till)) == 3);
  const auto hebrew = ink_of("שלום", till);
  CHECK(inked(print(line("שלום"), till).dots).right > 570);
  // Its tall second letter is in the right half.
  CHECK(inked(hebrew.cropped(hebrew.width() / 2 - 3, 2)).width() == 0);

  // The amount is at the left end, and is the same picture as beside any other word.
  const auto amount = ink_of(R"(12.50\u2003ລ)", till);
  const auto total = ink_of("المجموع 12.50", till);
  const auto digits = [](const graphics::Bitmap& dots) {
    const auto part = dots.cropped(58, dots.height());
    std::vector<int> column_ink(58);
    for (int y = 0; y < part.height(); ++y) {
      for (int x = 0; x < 58; ++x) column_ink[x] += part.at(x, y);
    }
    return column_ink;
  };
  CHECK(digits(total) == digits(amount));
}

TEST_CASE("Chinese uses the double-byte font where there is one") {
  CHECK(print(line("你好"), model("sat-kp310")).paper.text == "你好\n");
  CHECK(print(line("你好"), model("bixolon-srp-275", "", "", "kanji = true")).paper.text == "你好\n");
  CHECK(is_drawn(print(line("你好"), model("bixolon-srp-275"))));
  CHECK(print(line("你好"), model("bixolon-srp-270", "star")).paper.text == "ni hao\n");
}

TEST_CASE("drawn text is as wide as the printer's own, at any size and on any head") {
  for (const Profile& profile : {model("sat-kp310"), model("bixolon-srp-270")}) {
    for (const std::string size : {R"("size": 1)", R"("width": 2)", R"("height": 2)"}) {
      INFO((describe(profile) + size));
      const auto width = [&](const std::string& text) {
        return inked(print(uncut(R"({"text": ")" + text + "\", " + size + "}"), profile).dots).right;
      };
      CHECK(std::abs(width("€000000000") - width("E000000000")) <= 3);
    }
  }
}

TEST_CASE("no character in a string runs a command") {
  const std::string hostile =
      R"(a\u001bp\u0000 \u001dV\u0001 \u0010\u0014\u0001 \u0007\u001c\u001a\u0018\u007f\u009bz)";
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto out = print(line(hostile), profile);
    CHECK(out.bytes == print(line("ap V  z"), profile).bytes);
    CHECK(out.warnings() == "control_character");
  }
}

TEST_CASE("line ends, tabs and special spaces do the natural thing") {
  const Profile narrow = model("generic-58mm", "", "", "columns = 10");
  CHECK(print(line(R"(a\r\nb\rc\n\nd\n)"), narrow).paper.text == "a\nb\nc\n\nd\n");
  CHECK(print(line(R"(a\tb)"), narrow).paper.text == "a       b\n");
  CHECK(print(line(R"(pay 12 500\u00a0kr)"), narrow).paper.text == "pay 12\n500 kr\n");
  CHECK(print(line(R"(butter\u200bscotch a\u200bb)"), narrow).paper.text == "butter\nscotch ab\n");
  CHECK(print(line("abcdefghijklm"), narrow).paper.text == "abcdefghij\nklm\n");
}

TEST_CASE("a style that the model lacks is replaced with a warning, or refused when strict") {
  const auto out = print(uncut(R"("a", {"text": "b", "color": "red"})"), model("epson-tm-t20"));
  CHECK(out.warnings() == "style_dropped");
  CHECK(out.rendered.warnings.at(0).pointer == "/content/1");
  CHECK(print(uncut(R"({"text": "b", "size": 4})"), model("bixolon-srp-275")).warnings() == "size_reduced");
  const Problem problem = refusal(R"({"strict": true, "content": ["a", "€"]})", model("bixolon-srp-270", "star"));
  CHECK(problem.code == "text_replaced");
  CHECK(problem.pointer == "/content/1");
}

TEST_CASE("wide and enlarged characters keep a table's columns") {
  const std::string job = uncut(
      R"({"type": "table", "columns": [{}, {"width": 4, "align": "right"}, {"width": 8, "align": "right"}], "rows": [
      ["Tea", "#", "1$"], ["你好吗", "#", "1$"], [{"text": "Big", "width": 2}, "#", {"text": "1$", "width": 2}]]})");
  for (const Profile& profile : {model("sat-kp310"), model("bixolon-srp-275", "", "", "kanji = true")}) {
    INFO(describe(profile));
    const auto out = print(job, profile);
    CHECK(right_edges(out, '$') == std::vector<int>(3, profile.dots));
    CHECK(right_edges(out, '#') == std::vector<int>(3, profile.dots - 8 * profile.default_font().width));
  }
}

TEST_CASE("a long word wraps inside its column") {
  const auto out = print(
      uncut(
          R"({"type": "table", "columns": [{"width": 2}, {"width": 5}, {}], "rows": [["1", "Cappuccino", "hot"], ["2", "Tea"]]})"),
      model("epson-tm-t20"));
  CHECK(out.paper.text == "1 Cappu hot\n  ccino\n2 Tea\n");
}

TEST_CASE("fixed widths shrink to narrow paper, and prices stay whole") {
  const Profile narrow = model("generic-58mm");
  const auto shrunk = print(
      uncut(
          R"({"type": "table", "columns": [{"width": 30}, {"width": 6, "align": "right"}, {"width": 12, "align": "right"}],
      "rows": [["Slow-roasted shoulder of lamb", "2", "1,234,567.50"]]})"),
      narrow);
  CHECK(shrunk.warnings() == "columns_shrunk");
  CHECK(shrunk.lines().at(0).ends_with("2 1,234,567.50"));
  CHECK(shrunk.lines().at(0).size() == 32);
  CHECK(contains(shrunk.paper.text, "lamb"));
  const auto widened = print(
      uncut(R"({"type": "table", "columns": [{}, {"width": 4, "align": "right"}], "rows": [["Banquet", "1250.00"]]})"),
      narrow);
  CHECK(widened.paper.text == "Banquet                  1250.00\n");
}

TEST_CASE("page items land where they are put, in page mode or drawn") {
  const std::string block = png_of(solid(64, 32));
  for (const char* name : {"epson-tm-t20", "sat-kp310"}) {
    for (const int degrees : {0, 90, 180, 270}) {
      INFO((name + (" " + std::to_string(degrees))));
      const auto out =
          print(uncut(R"({"type": "page", "height": 300, "items": [)" +
                      image_block(block, R"("x": 100, "y": 50, "rotate": )" + std::to_string(degrees)) + "]}"),
                model(name));
      const Box box = inked(out.dots);
      CHECK(box.left == 100);
      CHECK(box.top == 50);
      CHECK(box.width() == (degrees % 180 == 0 ? 64 : 32));
      CHECK(box.height() == (degrees % 180 == 0 ? 32 : 64));
      CHECK(out.paper.length == 300);
    }
    const Box centred = inked(print(uncut(R"({"type": "page", "height": 300, "items": [)" +
                                          image_block(block, R"("align": "center", "rotate": 270)") + "]}"),
                                    model(name))
                                  .dots);
    CHECK(centred.top == (300 - 64) / 2);
  }
  const std::string page = uncut(R"({"type": "page", "height": 100, "items": [{"text": "low", "y": 90}, "high"]})");
  CHECK(refusal(page, model("epson-tm-t20")).code == "outside_page");
  const auto flat = print(page, model("bixolon-srp-270", "star"));
  CHECK(flat.paper.text == "high\nlow\n");
  CHECK(flat.warnings() == "page_flattened");
}

}  // namespace
}  // namespace receiptd::testing
