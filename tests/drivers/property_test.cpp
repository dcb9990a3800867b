// Random jobs on random models. RC_PARAMS="seed=1 max_success=20000" runs a longer search.
#include <rapidcheck.h>

#include <algorithm>
#include <cstdlib>

#include "drivers/emulator/printer.h"
#include "support/text.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

constexpr int kFullSize = 100;

int number(int least, int most) { return *rc::gen::resize(kFullSize, rc::gen::inRange(least, most + 1)); }
std::string one_of(const Strings& choices) { return choices[number(0, static_cast<int>(choices.size()) - 1)]; }

/// Writes a job. Capitals appear only in text that every model has in its own font, so they can be counted on paper.
class Author {
 public:
  std::string job() {
    Strings blocks(number(1, 6));
    for (auto& each : blocks) each = block();
    return R"({"cut": ")" + one_of({"partial", "full", "none"}) + R"(", "content": [)" + join(blocks) + "]}";
  }

  std::string capitals;

 private:
  std::string block() {
    foreign_ = number(0, 3) == 0;
    switch (number(0, 7)) {
      case 0:
      case 1:
        return R"({"text": [)" + span() + ", " + span() + "]" + align() + one_of({"", "", R"(, "upside_down": true)"}) +
               "}";
      case 2:
      case 3:
      case 4:
        return table();
      case 5:
        return R"({"type": ")" + one_of({"qr", "pdf417", "datamatrix", "aztec", "barcode"}) + R"(", "data": ")" +
               std::to_string(number(0, 99'999'999)) + R"(", "module": )" + std::to_string(number(1, 20)) + align() +
               "}";
      case 6:
        return image_block(png_of(solid(number(20, 700), number(1, 40))), R"("dither": true)" + align());
      default:
        foreign_ = true;
        return one_of({R"({"type": "rule"})", R"({"type": "feed", "lines": 2})", R"({"type": "cut"})",
                       R"({"type": "drawer"})", R"({"type": "beep"})",
                       R"({"type": "page", "items": [{"x": 9, "text": ")" + words() + "\"}]}"});
    }
  }

  std::string table() {
    Strings columns(number(1, 5));
    for (auto& column : columns)
      column = R"({"width": )" + (number(0, 1) == 0 ? "null" : std::to_string(number(1, 30))) + align() + "}";
    Strings rows(number(1, 3));
    for (auto& row : rows) {
      Strings cells(number(0, static_cast<int>(columns.size())));
      for (auto& cell : cells) cell = span();
      row = "[" + join(cells) + "]";
    }
    return R"({"type": "table", "columns": [)" + join(columns) + R"(], "rows": [)" + join(rows) + "]" +
           one_of({"", R"(, "font": "a")", R"(, "font": "b")"}) + "}";
  }

  std::string span() {
    return R"({"text": ")" + words() + '"' +
           one_of({"", "", R"(, "bold": true)", R"(, "underline": true)", R"(, "invert": true)", R"(, "color": "red")",
                   R"(, "font": "a")", R"(, "font": "b")"}) +
           one_of({"", "", "", R"(, "size": 2)", R"(, "height": 2)", R"(, "width": 2)", R"(, "width": 5)"}) + "}";
  }

  std::string words() {
    std::string text;
    for (int left = number(0, 5); left > 0; --left) {
      text += foreign_ ? one_of({"żółć", "спасибо", "你好", "שלום", "กุ้ง", "ação", "12.50", "ｶ"}) : word();
      text += one_of({" ", " ", " ", "   ", "-", R"(\n)", R"(\t)", R"(\u00a0)", R"(\u200b)", R"(\u001b)"});
    }
    return text;
  }

  std::string word() {
    std::string letters(number(1, number(0, 9) == 0 ? 70 : 9), ' ');
    const int first = number(0, 25);
    for (size_t i = 0; i < letters.size(); ++i) letters[i] = static_cast<char>('A' + (first + i) % 26);
    capitals += letters;
    return letters;
  }

  static std::string align() {
    return one_of({"", R"(, "align": "left")", R"(, "align": "center")", R"(, "align": "right")"});
  }

  bool foreign_ = false;
};

std::string sorted_capitals(std::string text) {
  std::erase_if(text, [](char letter) { return letter < 'A' || letter > 'Z'; });
  std::sort(text.begin(), text.end());
  return text;
}

TEST_CASE("no text is lost, no line is too wide, and no command is one that the model lacks") {
  setenv("RC_PARAMS", "seed=9631 max_success=600", 0);
  CHECK(rc::check([] {
    const Profile& profile = all_models()[number(0, static_cast<int>(all_models().size()) - 1)];
    Author author;
    const std::string job = author.job();
    RC_LOG() << describe(profile) << '\n' << job << '\n';
    const std::string stream = dialect::render(receipt::parse_document(job), profile).stream();
    // The emulator reports a line that is too wide, and any command or parameter outside the model's manual.
    const auto paper = emulator::decode(stream, profile, emulator::Paper::Keep::text);
    if (!paper.reports.empty()) RC_FAIL(paper.reports.front().detail);
    RC_ASSERT(sorted_capitals(paper.text) == sorted_capitals(author.capitals));
  }));
}

}  // namespace
}  // namespace receiptd::testing
