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

  std::string block() {
    foreign_ = number(0, 3) == 0;
    switch (number(0, 7)) {
      case 0:
      case 1:
        return R"({"text": [)" + span() + ", " + span() + "]" + align() +
               one_of({"", "", R"(, "upside_down": true)", R"(, "fit": true)", R"(, "line_spacing": 40)"}) + "}";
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

 private:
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
           one_of({"", R"(, "font": "a")", R"(, "font": "b")"}) +
           one_of({"", "", R"(, "direction": "rtl")", R"(, "leader": ".")", R"(, "border": "box")"}) + "}";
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
    const auto rendered = dialect::render(receipt::parse_document(job), profile);
    // The emulator reports a line that is too wide, and any command or parameter outside the model's manual.
    const auto paper = paper_of(rendered, profile, emulator::Paper::Keep::text);
    if (!paper.reports.empty()) RC_FAIL(paper.reports.front().detail);
    RC_ASSERT(sorted_capitals(paper.text) == sorted_capitals(author.capitals));
  }));
}

TEST_CASE("a printer without fonts puts down the same dots as one that has them") {
  setenv("RC_PARAMS", "seed=9631 max_success=600", 0);
  const Profile raster = model("star-tsp100", "", "", "cutter = false");
  Profile with_fonts = model("generic-80mm", "", "", "cutter = false\ninline_images = false");
  with_fonts.code_pages = raster.code_pages;
  with_fonts.characters = raster.characters;
  CHECK(rc::check([&] {
    Author author;
    const std::string job = uncut(author.block());
    // ESC/POS centres an image by whole bytes, so bars can stand a few dots further left over their caption.
    RC_PRE(!contains(job, "barcode"));
    RC_LOG() << job << '\n';
    RC_ASSERT(same_dots(trimmed_to_ink(print(job, raster).dots), trimmed_to_ink(print(job, with_fonts).dots)));
  }));
}

/// Writes tables in which no word or amount occurs twice, so that each can be found on the paper.
class TableAuthor {
 public:
  struct Word {
    std::string text;
    /// Its width, and the most that it may be given, in unenlarged characters.
    int width;
    int room;
    int row;
    int cell;
  };

  TableAuthor(int line, int scale) : line_(line), scale_(scale), widths_(number(1, 7)) {
    Strings columns;
    for (int& width : widths_) {
      width = number(0, 2) == 0 ? number(1, 20) : 0;
      columns.push_back(R"({"width": )" + (width > 0 ? std::to_string(width) : "null") +
                        one_of({"}", R"(, "align": "center"})", R"(, "align": "right"})"}));
    }
    const std::string border = one_of({"none", "none", "box", "grid"});
    // A border takes a character on each side, and ends on a whole byte.
    if (border != "none") line_ -= 3;
    fields_ = R"("type": "table", "columns": [)" + join(columns) + R"(], "width": )" + std::to_string(scale) +
              R"(, "border": ")" + border + '"' + one_of({"", "", R"(, "leader": "~")"});
  }

  std::string table() {
    Strings rows(number(1, 3));
    for (auto& each : rows) each = row();
    return "{" + fields_ + R"(, "rows": [)" + join(rows) + "]}";
  }

  std::vector<Word> words;

 private:
  std::string row() {
    ++row_;
    Strings cells;
    const int count = static_cast<int>(widths_.size());
    for (int column = 0; column < count && number(0, 15) > 0;) {
      const int span = number(0, 5) == 0 ? number(1, count - column) : 1;
      int fixed = 0;
      for (const int end = column + span; column < end; ++column)
        fixed += widths_[column] > 0 ? widths_[column] * scale_ : line_;
      cells.push_back(R"({"text": ")" + text(std::min(fixed, line_)) + R"(", "span": )" + std::to_string(span) + "}");
    }
    return "[" + join(cells) + "]";
  }

  std::string text(int room) {
    ++cell_;
    const size_t first = words.size();
    for (int left = number(-2, 4); left > 0; --left) {
      const size_t serial = words.size();
      std::string word{'Q', static_cast<char>('a' + serial / 16), static_cast<char>('a' + serial % 16)};
      word.append(number(1, number(0, 19) == 0 ? 60 : 10), 'z');
      words.push_back({word, static_cast<int>(word.size()) * scale_, room, row_, cell_});
    }
    if (number(0, 1) == 0) {
      const std::string digits = std::to_string(100 + words.size());
      const std::string amount = one_of({digits + ".50", "-$" + digits + ".05", "1,234," + digits + ".99",
                                         "12 " + digits + ",84", digits + ",10 EUR", "CHF " + digits + ".20"});
      words.push_back({amount, static_cast<int>(amount.size()), line_, row_, cell_});
    }
    std::string all = one_of({"", "", "", "   "});
    for (size_t i = first; i < words.size(); ++i) all += (i > first ? " " : "") + words[i].text;
    return all;
  }

  int line_;
  int scale_;
  std::vector<int> widths_;
  std::string fields_;
  int row_ = 0;
  int cell_ = 0;
};

TEST_CASE("on any width, a table's words and amounts come out whole and in order, or a warning says otherwise") {
  setenv("RC_PARAMS", "seed=9631 max_success=600", 0);
  CHECK(rc::check([] {
    Profile profile = all_models()[number(0, static_cast<int>(all_models().size()) - 1)];
    profile.dots = number(12, 64) * profile.default_font().width;
    TableAuthor author(profile.columns(), number(0, 4) == 0 ? 2 : 1);
    Strings tables(number(1, 2));
    for (auto& table : tables) table = author.table();
    const bool rtl = number(0, 3) == 0;
    const std::string job =
        std::string(rtl ? R"({"direction": "rtl", )" : "{") + R"("content": [)" + join(tables) + "]}";
    const auto rendered = dialect::render(receipt::parse_document(job), profile);
    const auto paper = paper_of(rendered, profile, emulator::Paper::Keep::text);
    RC_LOG() << describe(profile) << ", " << profile.columns() << " columns\n" << job << '\n' << paper.text;
    if (!paper.reports.empty()) RC_FAIL(paper.reports.front().detail);

    // A word must have a blank or a border on both sides, so cells that touch fail too.
    std::string text = " " + paper.text;
    std::replace_if(
        text.begin(), text.end(), [](char c) { return c == '\n' || c == '|' || (c & 0x80) != 0; }, ' ');
    const auto line_of = [&](size_t at) { return count(std::string_view(paper.text).substr(0, at), "\n"); };
    const bool warned = std::any_of(rendered.warnings.begin(), rendered.warnings.end(),
                                    [](const Warning& warning) { return warning.code == "word_broken"; });
    bool all_whole = true;
    const TableAuthor::Word* before = nullptr;
    size_t before_at = 0;
    size_t cell_at = 0;
    size_t furthest = 0;
    for (const auto& word : author.words) {
      const size_t at = text.find(" " + word.text + " ");
      if (at == text.npos) {
        RC_LOG() << word.text << " is not whole\n";
        RC_ASSERT(warned);
        RC_ASSERT(word.width > word.room);
        all_whole = false;
        continue;
      }
      if (before && before->cell == word.cell) RC_ASSERT(at > before_at);
      if (before && before->row != word.row) RC_ASSERT(line_of(at) > line_of(furthest));
      if (before && before->cell != word.cell && all_whole)
        RC_ASSERT((at < cell_at) == (rtl && line_of(at) == line_of(cell_at)));
      if (!before || before->cell != word.cell) cell_at = at;
      before = &word;
      before_at = at;
      furthest = std::max(furthest, at);
    }
    RC_ASSERT(warned == !all_whole);
  }));
}

}  // namespace
}  // namespace receiptd::testing
