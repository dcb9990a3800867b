#include "support/text.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

std::string table_of(const std::string& columns, const std::string& rows, const std::string& more_fields = "") {
  return R"({"type": "table", "columns": [)" + columns + R"(], "rows": [)" + rows + "]" + more_fields + "}";
}

std::string strictly(const std::string& blocks) {
  return R"({"strict": true, "cut": "none", "content": [)" + blocks + "]}";
}

Profile with_columns(int count, const std::string& more_keys = "") {
  return model("generic-58mm", "", "", "columns = " + std::to_string(count) + "\n" + more_keys);
}

const std::string kRight = R"({"align": "right"})";
const std::string kItemAndPrice = "{}, " + kRight;
const std::string kTaxTable = table_of(join({"{}", kRight, kRight, kRight, kRight}), R"(
    ["Code", "Rate", "Net", "VAT", "Gross"], ["Total", "20.0%", "1,018.51", "202.33", "1,220.84"])");

/// The widths of the blank stretches between the ink.
std::vector<int> blanks(const graphics::Bitmap& dots) {
  std::vector<int> found;
  const Box ink = inked(dots);
  for (int x = ink.left, width = 0; x < ink.right; ++x) {
    bool blank = true;
    for (int y = 0; y < dots.height(); ++y) blank = blank && dots.at(x, y) == graphics::kBlank;
    if (!blank && width > 0) found.push_back(width);
    width = blank ? width + 1 : 0;
  }
  return found;
}

TEST_CASE("a table that is too wide takes font b, and failing that more lines, which strict allows") {
  const auto small = print(strictly(kTaxTable), model("generic-58mm"));
  CHECK(small.lines() ==
        Strings{"Code        Rate      Net     VAT    Gross", "Total      20.0% 1,018.51  202.33 1,220.84"});
  CHECK(contains(small.bytes, unhex("1B 21 01")));
  CHECK(small.warnings() == "");

  const auto stacked = print(strictly(kTaxTable), model("bixolon-srp-275", "", "57.5mm"));
  CHECK(stacked.lines() ==
        Strings{"Code", " Rate      Net    VAT    Gross", "Total", "20.0% 1,018.51 202.33 1,220.84"});
  CHECK(stacked.warnings() == "table_reflowed");
}

TEST_CASE("a cramped table takes font b too") {
  const std::string total = uncut(table_of(kItemAndPrice, R"(["TOTAL TO PAY", "£20.84"])", R"(, "size": 2)"));
  const auto narrow = print(total, model("generic-58mm"));
  CHECK(narrow.lines().size() == 1);
  CHECK(contains(narrow.bytes, unhex("1B 21 31")));
  CHECK(contains(print(total, model("generic-80mm")).bytes, unhex("1B 21 30")));
}

TEST_CASE("only the rows that need it take a second line") {
  const auto out = print(
      uncut(table_of(join({"{}", kRight, kRight}), R"(["Tea", "2", "5.00"], ["Donaudampfschiff", "1", "1,250.00"])")),
      with_columns(20, "font_b = false"));
  CHECK(out.lines() == Strings{"Tea       2     5.00", "Donaudampfschiff", "          1 1,250.00"});
}

TEST_CASE("a split word gives a warning that strict allows, and that hides no loss") {
  const Profile narrow = with_columns(10);
  CHECK(print(strictly(R"("abcdefghijklm")"), narrow).warnings() == "word_broken");
  CHECK(print(strictly(table_of(R"({"width": 4}, {})", R"(["Mocha", "x"])")), narrow).warnings() == "word_broken");
  CHECK(print(strictly(R"("abcdefghij klm")"), narrow).warnings() == "");
  const Problem problem = refusal(strictly(R"("abcdefghijklm", {"text": "a", "color": "red"})"), narrow);
  CHECK(problem.code == "style_dropped");
}

TEST_CASE("fixed widths give up their blank before a word is split") {
  const std::string columns = R"({}, {"width": 12, "align": "right"}, {"width": 14, "align": "right"})";
  const auto out = print(strictly(table_of(columns, R"(["Cappuccino", "2", "7.00"])")), model("generic-58mm"));
  CHECK(out.lines() == Strings{"Cappuccino          2       7.00"});
  CHECK(out.warnings() == "columns_shrunk");
  CHECK(refusal(strictly(table_of(R"({"width": 30}, {"width": 9})", R"(["a", "b"])")), model("generic-58mm")).code ==
        "columns_shrunk");
}

TEST_CASE("an amount stays with its thousands and its currency, and is narrowed before it is split") {
  const Profile narrow = with_columns(16);
  for (const std::string amount : {"1 220,84", "12,50 €", "EUR 12.50", "12.50 kr", "Rs. 100.00", "12 500 CZK"})
    CHECK(print(line("please hand " + amount), narrow).lines() == Strings{"please hand", amount});
  const auto large = print(strictly(R"({"text": "1,234,567.50", "size": 4})"), model("generic-58mm"));
  CHECK(large.lines() == Strings{"1,234,567.50"});
  CHECK(large.warnings() == "size_reduced");
}

TEST_CASE("an amount keeps its sign and a long currency, in the printer's font or drawn") {
  const Profile narrow = with_columns(16);
  for (const std::string amount : {"-₹250.00", "+₺250,00", "-12 346 FCFA", "19 %", "- 12,50 €"}) {
    INFO(amount);
    CHECK(preview(line("hand over now " + amount), narrow) == "hand over now\n" + amount + "\n");
    const std::string cell = table_of(R"({}, {"width": 3})", R"(["a", ")" + amount + R"("])");
    CHECK(contains(preview(uncut(cell), narrow), amount));
  }
  // These are as JavaScript's Intl writes them.
  for (const std::string amount : {"125\u00A0000\u00A0Lekë", "12\u202F500\u00A0F\u202FCFA", "\u200E-\u200E₹1,250"}) {
    INFO(amount);
    CHECK(count(preview(uncut(table_of(R"({}, {"width": 3})", R"(["a", ")" + amount + R"("])")), narrow), "\n") == 1);
  }
}

TEST_CASE("wrapped lines keep their indent, in text, in cells and when drawn") {
  const Profile narrow = with_columns(20);
  CHECK(print(line("    + swap the fries for salad"), narrow).lines() ==
        Strings{"    + swap the fries", "    for salad"});
  CHECK(print(uncut(table_of(kItemAndPrice, R"(["  + swap the fries for salad", "0.50"])")), narrow).lines() ==
        Strings{"  + swap the    0.50", "  fries for", "  salad"});
  CHECK(print(line("      Worcestershire's sauce"), narrow).lines() == Strings{"    Worcestershire's", "      sauce"});
  const auto drawn = print(line("    phở phở phở phở phở phở"), narrow);
  CHECK(drawn.paper.length == 60);
  CHECK(inked(drawn.dots).left >= 48);
  CHECK(inked(print(line("    שלום שלום שלום שלום שלום שלום"), narrow).dots).right <= 240 - 44);
}

TEST_CASE("an indent holds when it is inverted, underlined or ideographic") {
  const Profile narrow = with_columns(20);
  for (const std::string style : {"invert", "underline"}) {
    CHECK(print(uncut(R"({"text": "    no nuts, use a clean pan", ")" + style + R"(": true})"), narrow).lines() ==
          Strings{"    no nuts, use a", "    clean pan"});
  }
  const auto drawn = print(line("\u3000\u3000ねぎ抜きでお願いします、辛さは控えめ"), narrow);
  CHECK(drawn.paper.length > 30);
  CHECK(inked(drawn.dots).left >= 40);
}

TEST_CASE("text takes the blank that a short amount leaves in its own row") {
  const std::string columns = R"({"width": 3}, {}, )" + kRight;
  const std::string total = table_of(columns, R"(["", "Sum", {"text": "26,30 EUR", "size": 2}])");
  const auto wide = print(uncut(table_of(columns, R"(["2x", "Wiener Schnitzel mit Pommes", "19,80"])") + "," + total),
                          with_columns(42));
  CHECK(wide.lines().front() == "2x  Wiener Schnitzel mit Pommes      19,80");
  const auto stacked = print(uncut(table_of(columns, R"(["", "Pfandrückgabe", "-0,25"])") + "," + total),
                             with_columns(26, "font_b = false"));
  CHECK(stacked.lines().front() == "  Pfandrückgabe      -0,25");
}

TEST_CASE("a grid whose rows take several lines keeps only the lines between its rows") {
  const std::string job =
      table_of(join({"{}", kRight, kRight}), R"(["Rate", "Net", "Gross"], ["19", "1,000.00", "1,190.00"])",
               R"(, "border": "grid")");
  for (const std::string& text : print(uncut(job), with_columns(20, "font_b = false")).lines()) {
    INFO(text);
    CHECK(count(text, "┬") + count(text, "┴") + count(text, "┼") == 0);
    CHECK(count(text, "│") == (contains(text, "─") ? 0 : 2));
  }
}

TEST_CASE("line spacing leaves no gap in a border or a bar") {
  for (const std::string name : {"epson-tm-t88", "star-tsp650"}) {
    for (const std::string spacing : {"31", "40", "48"}) {
      INFO(name, " ", spacing);
      const std::string format = R"(, "line_spacing": )" + spacing;
      for (const std::string& block :
           {table_of("{}", R"(["a"], ["b"])", R"(, "border": "grid")" + format),
            R"({"text": "a\nb", "align": "center", "invert": true, "fill": true)" + format + "}"}) {
        const auto dots = print(uncut(block), model(name)).dots;
        const Box ink = inked(dots);
        int gaps = 0;
        for (int y = ink.top; y < ink.bottom; ++y) gaps += !dots.at(ink.left, y);
        CHECK(gaps == 0);
      }
    }
  }
}

TEST_CASE("cells never touch") {
  const Profile till = model("epson-tm-t20");
  const std::string columns = R"({"width": 8}, {"width": 8, "align": "left"})";
  const auto gaps = blanks(print(uncut(table_of(columns, R"(["الكمية", "شاي"])")), till).dots);
  CHECK(*std::max_element(gaps.begin(), gaps.end()) >= 12);
  const std::string whole_line = R"({"width": 6, "align": "right"}, {"width": 10})";
  CHECK(print(strictly(table_of(whole_line, R"(["12", "34"])")), with_columns(16)).paper.text == "    12 34\n");
}

TEST_CASE("tables with the same columns line up") {
  const Profile narrow = with_columns(24);
  const std::string fixed = R"({"width": 10}, {"width": 5}, )" + kRight;
  CHECK(print(uncut(table_of(fixed, R"(["a", "b", "c"])") + "," + table_of(fixed, R"(["1234567890", "12345", "x"])")),
              narrow)
            .lines() == Strings{"a          b           c", "1234567890 12345       x"});
  const std::string shared = join({"{}", kRight, kRight});
  CHECK(print(uncut(table_of(shared, R"(["Item", "#", "Sum"])", R"(, "bold": true)") + R"(, "-", )" +
                    table_of(shared, R"(["Large flat white", "2", "17.00"])")),
              narrow)
            .lines() == Strings{"Item             #   Sum", "-", "Large flat white 2 17.00"});
  // Their ends line up anyway, so a long cell in one does not wrap the other.
  CHECK(print(uncut(table_of(kItemAndPrice, R"(["a", "Till 3, operator 17"])") + "," +
                    table_of(kItemAndPrice, R"(["Large flat white", "7.00"])")),
              narrow)
            .lines() == Strings{"a    Till 3, operator 17", "Large flat white    7.00"});
}

TEST_CASE("a cell spans columns, and the next takes the alignment of its own") {
  const std::string columns = R"({"width": 3}, {}, )" + kRight;
  CHECK(print(uncut(table_of(columns, R"(["2", "Tea", "5.00"], [{"text": "Subtotal", "span": 2}, "5.00"])")),
              with_columns(16))
            .lines() == Strings{"2   Tea     5.00", "Subtotal    5.00"});
  const Problem problem = refusal(uncut(table_of(columns, R"(["a", {"text": "b", "span": 3}])")), with_columns(16));
  CHECK(problem.pointer == "/content/0/rows/0");
  CHECK(contains(problem.detail, "`span`"));
}

TEST_CASE("a leader runs between cells, and keeps clear of them") {
  const std::string job = uncut(table_of(kItemAndPrice, R"(["Tea", "2.50"], ["Drinks"])", R"(, "leader": ".")"));
  CHECK(print(job, with_columns(16)).lines() == Strings{"Tea ....... 2.50", "Drinks"});
  CHECK(refusal(uncut(table_of("{}", "", R"(, "leader": "..")")), with_columns(16)).pointer == "/content/0/leader");
}

TEST_CASE("a border is made of the printer's characters, or drawn, or made of ASCII") {
  const auto job = [](const std::string& border, const std::string& item = "Tea") {
    return uncut(table_of(R"({"width": 5}, {"width": 5, "align": "right"})",
                          R"([{"text": "Bill", "span": 2}], [")" + item + R"(", "2.50"])",
                          R"(, "border": ")" + border + '"'));
  };
  const Profile till = model("epson-tm-t20");
  const auto grid = print(job("grid"), till);
  CHECK(grid.lines() == Strings{"┌───────────┐", "│Bill       │", "├─────┬─────┤", "│Tea  │ 2.50│", "└─────┴─────┘"});
  CHECK(grid.paper.length == 5 * 24);
  CHECK(print(job("box"), till).lines() == Strings{"┌──────────┐", "│Bill      │", "│Tea   2.50│", "└──────────┘"});
  CHECK(print(job("box"), model("bixolon-srp-270", "star")).lines() ==
        Strings{"+----------+", "|Bill      |", "|Tea   2.50|", "+----------+"});

  const auto drawn = print(job("grid", "שלום"), till).dots;
  const Box ink = inked(drawn);
  for (int y = ink.top; y < ink.bottom; ++y) CHECK((drawn.at(ink.left, y) && drawn.at(ink.right - 1, y)));
  for (int x = ink.left; x < ink.right; ++x) CHECK((drawn.at(x, ink.top) && drawn.at(x, ink.bottom - 1)));
}

TEST_CASE("under rtl the first column is on the right, from the table or from the job") {
  const std::string columns = R"({}, {"align": "left"})";
  const std::string rows = R"(["Tea", "-2.50"], ["  hot"])";
  const Strings mirrored{"-2.50        Tea", "           hot"};
  CHECK(print(uncut(table_of(columns, rows, R"(, "direction": "rtl")")), with_columns(16)).lines() == mirrored);
  const std::string job = R"({"direction": "rtl", "cut": "none", "content": [)" + table_of(columns, rows) +
                          R"(, "Bye!", {"text": "Bye!", "direction": "ltr"}]})";
  CHECK(print(job, with_columns(16)).lines() == Strings{mirrored[0], mirrored[1], "            Bye!", "Bye!"});
}

TEST_CASE("a cell with `fit` takes the largest size that its column allows") {
  const auto job = [](const std::string& fields) {
    return uncut(table_of(kItemAndPrice, R"([{"text": "TO PAY", )" + fields + R"(}, "20.84"])"));
  };
  const auto fitted = print(job(R"("size": 8, "fit": true)"), model("generic-58mm"));
  CHECK(hex(fitted.bytes) == hex(print(job(R"("size": 4)"), model("generic-58mm")).bytes));
  CHECK(fitted.warnings() == "");
}

}  // namespace
}  // namespace receiptd::testing
