// The emulator reads commands that receiptd never sends, but other programs do.
#include <filesystem>
#include <map>

#include "drivers/emulator/printer.h"
#include "support/files.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

std::string on_epson(const std::string& spelling) { return decoded(spelling, model("epson-tm-t20")).text; }
std::string on_star(const std::string& spelling) { return decoded(spelling, model("star-tsp650")).text; }

Box ink_box(const std::string& spelling, const std::string& name) {
  return inked(ink_on(decoded(spelling, model(name)), model(name)));
}

TEST_CASE("a command that leaves no mark hides neither the text nor the cut behind it") {
  for (const std::string command :
       {"1C 28 41 02 00 30 00", "1C 28 4C 02 00 42 31", "1D 6A 41", "1B 63 30 41", "1B 66 41 41", "1B 46 41", "1B 71",
        "1C 61 30 41", "1C 61 31", "1C 62", "1D 0C", "1D 28 47 02 00 50 41", "1B 37 41 41 41", "1B 34 01", "1B 34",
        "10 04 12 01", "1B 28 41 07 00 62 30 01 64 FF 41 41"}) {
    INFO(command);
    CHECK(on_epson(command + " 'Hi' 0A 1D 56 42 00") == "Hi\n[partial cut]\n");
  }
  for (const std::string command :
       {"1B 1E 46 00", "1B 73 '00'", "1B 74 '00'", "1B 1E 52 01", "1B 1D 03 01 00 00", "1B 1D 73 4F 00 30 01 'AAAAAA'",
        "1B 1D 73 52 00 02 00 00 'AB'", "1B 1D 42 40 02 00 'AB'", "1B 1D 2B 01 00 02 00 'AB'",
        "1B 1D 50 30 1B 1D 50 31", "1B 1D 29 55 02 00 40 01"}) {
    INFO(command);
    CHECK(on_star(command + " 'Hi' 0A 1B 64 03") == "Hi\n[partial cut]\n");
  }
}

TEST_CASE("every maker's beep shows") {
  for (const char* beep : {"1B 28 41 05 00 61 64 02 02 01", "1B 28 41 03 00 61 01 02", "1B 42 02 02", "1B 1E", "1E",
                           "07", "10 14 03 00 01 00 01 00"})
    CHECK(on_epson(std::string(beep) + " 1D 56 42 00") == "[beep]\n[partial cut]\n");
  CHECK(on_star("1B 1D 19 11 31 0A 0A 1B 1D 19 12 31 01 00 1B 1D 07 01 0A 0A") == "[beep]\n[beep]\n");
}

TEST_CASE("pages are read as printers have them, even those that the profile lacks") {
  CHECK(on_epson("1B 74 0D D5 '3' 0A") == "€3\n");
  CHECK(on_epson("1B 74 01 95 B1 F1 0A") == "─ｱ円\n");
  CHECK(on_epson("1B 74 0C 86 E7 1B 74 1F A7 FD 1B 74 2A B5 D8 1B 74 2B CF 1B 74 35 8D BF 0A") == "ĉĦĐÝĄžŽҚү\n");
  CHECK(on_epson("1B 74 14 A1 D7 E1 A5 1B 74 12 AA 1B 74 27 94 0A") == "กุ้ง¬─\n");
  CHECK(on_star("B0 A1 1B 1D 74 0D 80 0A") == "éÖא\n");
  // A printer keeps its page if it lacks the new one, and prints a gap in a page as a space.
  CHECK(on_epson("1B 74 10 1B 74 63 80 81 'x' 0A") == "€ x\n");
  CHECK(on_epson("1B 52 02 '[|]' 1B 52 03 '#' 0A 1B 40 '#' 0A") == "ÄöÜ£\n#\n");
  CHECK(on_star("1B 52 'D' 5C 1B 52 '8' 5C 0A") == "₩¥\n");
}

TEST_CASE("a Thai mark shares its letter's cell") {
  const auto paper = decoded("1B 74 15 A1 D8 E9 A7 0A", model("epson-tm-t20"));
  CHECK(paper.text == "กุ้ง\n");
  CHECK(paper.marks.size() == 2);
}

TEST_CASE("double-byte text is read in the encoding that its commands imply") {
  CHECK(on_epson("1C 26 C4 E3 1C 2E C4 0A") == "你─\n");
  CHECK(on_epson("1C 26 1B 52 0D C7 D1 0A") == "한\n");
  CHECK(on_epson("1C 43 01 93 FA B1 83 5C 1C 43 00 C4 0A") == "日ｱソ─\n");
  CHECK(on_epson("1B 52 08 1C 26 46 7C 1C 2E 'A' 0A") == "日A\n");
  CHECK(on_epson("1C 28 43 02 00 30 02 'é日' 0A") == "é日\n");
  CHECK(on_star("1B 24 31 93 FA 1B 24 30 95 0A") == "日─\n");
  CHECK(on_star("1B 1D 29 55 02 00 30 01 'é日' 0A") == "é日\n");
  CHECK(decoded("1C 26 A7 41 0A", model("epson-tm-t20", "", "", "kanji = 'Big5'")).text == "你\n");
  CHECK(contains(decoded("1C 26", model("epson-tm-t20")).reports.at(0).detail, "GB18030"));
  // No unit of this model has such a font.
  CHECK(decoded("1C 26 C4 0A", model("sweda-si-300")).text == "─\n");
}

TEST_CASE("user-defined characters print as their glyphs") {
  const std::string define = "1B 26 03 '!!' 02 FF 00 00 FF 00 00 ";
  CHECK(on_epson(define + "'!' 0A 1B 25 01 '!!' 0A 1B 3F '!' '!' 0A") == "!\n[image 24x24]\n!\n");
  const Box box = ink_box(define + "1B 25 01 1D 21 11 '!!' 0A", "epson-tm-t20");
  CHECK(box.right == 24 + 4);
  CHECK(box.bottom == 16);
  CHECK(on_epson(define + "1B 25 01 1B 4D 01 '!' 0A") == "!\n");
  CHECK(ink_box("1B 26 01 01 '!' F0 00 '" + std::string(46, '\0') + "' 1B 25 01 '!' 0A", "star-tsp650").width() == 4);
}

TEST_CASE("a macro runs as it is defined, and again when it is asked for") {
  CHECK(on_epson("1D 3A 'A' 0A 1D 3A 1B 40 1D 5E 02 00 00 'B' 0A") == "A\nA\nA\nB\n");
  CHECK(on_epson("1D 3A 'A' 0A 1D 5E 02 00 00 1D 5E 02 00 00") == "A\n");
  std::string endless = "1D 3A '" + std::string(2000, '\n') + "' 1D 3A";
  for (int i = 0; i < 100; ++i) endless += " 1D 5E FF 00 00";
  const auto paper = decoded(endless, model("epson-tm-t20"));
  CHECK(paper.text.size() <= 10'000);
  CHECK(contains(paper.reports.at(0).detail, "macro"));
}

TEST_CASE("symbols that receiptd draws itself are read from commands too") {
  const auto code = [](const std::string& kind) {
    return on_epson("1D 28 6B 05 00 " + kind + " 50 30 'AB' 1D 28 6B 03 00 " + kind + " 51 30");
  };
  CHECK(code("32") == "[maxicode AB]\n");
  CHECK(code("35") == "[aztec AB]\n");
  CHECK(code("36") == "[datamatrix AB]\n");
  CHECK(on_epson("1D 6B 61 00 01 02 00 'AB' 1B 5A 00 'M' 04 02 00 'C' E9") == "[qr AB]\n[qr Cé]\n");
  CHECK(on_epson("1D 6B 4F 02 'AB' 1D 6B 4B 0D '0950110153000'") ==
        "[barcode code128 AB]\n[barcode databar 0950110153000]\n");
  const std::string qr = "1B 1D 79 53 30 02 1B 1D 79 53 32 04 1B 1D 79 44 31 00 05 00 'HELLO' 1B 1D 79 50";
  CHECK(on_star(qr) == "[qr HELLO]\n");
  CHECK(ink_box(qr, "star-tsp650").width() == 21 * 4);
  CHECK(on_star("1B 1D 79 44 32 02 01 02 00 '12' 02 01 00 'A' 1B 1D 79 50") == "[qr 12A]\n");
  CHECK(on_star("1B 1D 78 44 02 00 'AB' 1B 1D 78 50 1B 62 06 01 01 20 '%7A%0' 1E") ==
        "[pdf417 AB]\n[barcode code128 A%]\n");
}

TEST_CASE("stored and column images print") {
  CHECK(on_epson("1D 28 4C 0C 00 30 71 30 01 01 31 02 00 08 00 FF FF 1D 28 4C 02 00 30 32") == "[image 2x8]\n");
  CHECK(on_epson("1D 28 4C 0C 00 30 53 30 'ab' 01 08 00 01 00 31 FF 1D 28 4C 06 00 30 55 'ab' 02 02") ==
        "[image 16x2]\n");
  CHECK(on_star("1B 1C 71 01 01 00 01 00 'xxxxxxxx' 1B 40 18 1B 1C 70 01 00") == "[image 8x8]\n");
  CHECK(on_star("1B 1D 53 01 02 00 01 00 00 FF FF") == "[image 16x1]\n");
  CHECK(decoded("1B 5E 00 02 00 FF 80 FF 80 0A", model("bixolon-srp-275", "star")).text == "[image 4x9]\n");
}

TEST_CASE("Star's raster mode prints rows, and ends a page as it was told to") {
  const std::string enter = "1B 2A 72 41 ";
  const std::string row = " 'b' 01 00 FF ";
  const std::string leave = " 1B 2A 72 42 ";
  CHECK(on_star(enter + row + leave + "'bk' 0A") == "[image 8x1]\n[partial cut]\nbk\n");
  CHECK(on_star(enter + "1B 2A 72 45 '1' 00" + row + leave) == "[image 8x1]\n");
  CHECK(on_star(enter + "1B 2A 72 46 '9' 00" + row + "1B 0C 00 1B 0C 00" + leave) == "[image 8x1]\n[full cut]\n");
  const Box box = ink_box("1B 1D 61 01 " + enter + "1B 2A 72 6D 'l2' 00 1B 2A 72 59 '10' 00 'k' 01 00 F0 'b' 01 00 0F",
                          "star-tsp650");
  CHECK(std::vector{box.left, box.top, box.right, box.bottom} == std::vector{16, 10, 24, 11});
}

TEST_CASE("text stands where it is put, in whatever order it comes") {
  CHECK(on_epson("'|' 1B 24 30 00 '|' 1B 24 0C 00 'ab' 0A") == "|ab |\n");
  CHECK(on_star("1B 6C 02 1B 51 08 1B 1D 61 02 'ab' 0A") == "      ab\n");
  CHECK(on_star("1B 1E 46 01 '" + std::string(64, 'x') + "' 0A") == std::string(64, 'x') + "\n");
  CHECK(on_star("'last' 1B 64 02") == "last\n[full cut]\n");
  CHECK(on_epson("'A' 0A 1D 56 67 00 'never printed'") == "A\n[full cut]\n");
}

TEST_CASE("other programs' streams decode" * doctest::skip(lacks_outside_data("streams"))) {
  const std::map<std::string, std::string> expected{{"barcode", "[barcode ean13 0123456789012]"},
                                                    {"bit-image", "Regular Tux (bit image)."},
                                                    {"character-encodings", "Pchnąć w tę łódź jeża"},
                                                    {"character-tables", "АБВГДЕЖЗИЙКЛМНОП"},
                                                    {"demo", "A man a plan a canal panama"},
                                                    {"graphics", "[image 125x148]"},
                                                    {"margins-and-spacing", "left margin 256"},
                                                    {"pdf417-code", "[pdf417 Testing 123]"},
                                                    {"qr-code", "[qr Testing 123]"},
                                                    {"receipt-with-logo", "ExampleMart Ltd."},
                                                    {"text-size", "12345678"},
                                                    {"cross-sample", "[datamatrix DataMatrix sample]"},
                                                    {"grandchef-i9_buzzer", "[beep]"},
                                                    {"snail-receipt-text", "打印时间：2016-5-6"}};
  const Profile epson = model("epson-tm-t88");
  size_t met = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(outside_data(""))) {
    if (file.path().extension() != ".bin") continue;
    INFO(file.path().string());
    const std::string data = read_file(file.path());
    // The listing is checked because the emulator keeps only its first reports.
    const std::string listing = emulator::list_commands(data, epson);
    CHECK_FALSE(contains(listing, "  unknown"));
    CHECK_FALSE(contains(listing, "  incomplete"));
    const auto paper = emulator::decode(data, epson, emulator::Paper::Keep::picture);
    CHECK_FALSE(contains(paper.text, "\uFFFD"));
    CHECK(count(paper.text, " cut]\n") == count(listing, "  GS V ") + count(listing, "  ESC i\n"));
    const auto sample = expected.find(file.path().stem());
    if (sample == expected.end()) continue;
    ++met;
    CHECK(contains(paper.text, sample->second));
    if (paper.length > 0) CHECK(emulator::to_png(paper, epson).size() > 2000);
  }
  CHECK(met == expected.size());
}

}  // namespace
}  // namespace receiptd::testing
