// Star's present languages. The bytes are those of Star's CUPS driver and of two other encoders.
#include "drivers/emulator/printer.h"
#include "support/crypto.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

const std::string kRasterStart = " 1B '*rR' 1B '*rA' 1B '*rP0' 00 1B '*rE1' 00 1B '*rF13' 00 ";
const std::string kPrintAndLeave = " 1B 0C 04 1B '*rB' ";
const std::string kCutAndLeave = " 1B 0C 00 1B '*rB' ";

/// Its first dot, three white rows, and the dot at 9, in a picture that is 64 dots wide.
std::string two_dots() {
  graphics::Bitmap dots(64, 5);
  dots.fill(0, 0, 1, 1, graphics::kBlack);
  dots.fill(9, 4, 1, 1, graphics::kBlack);
  return image_block(png_of(dots), R"("align": "left")");
}

TEST_CASE("Star raster: white rows are skipped, and a row ends at its last black dot") {
  const Profile tsp100 = model("star-tsp100");
  const std::string rows = "'b' 01 00 80 1B '*rY3' 00 'b' 02 00 00 40";
  CHECK(body(two_dots(), tsp100) == spelt(kRasterStart + rows + kPrintAndLeave));
  CHECK(body(two_dots() + R"(, {"type": "cut"})", tsp100) == spelt(kRasterStart + rows + kCutAndLeave));
}

TEST_CASE("Star raster: a cut is chosen before its rows, and always has a row to act on") {
  const Profile both = model("star-tsp100", "", "", R"(full_cuts = ["ESC * r F 9"])");
  const auto out =
      print(R"({"content": ["A", {"type": "cut", "mode": "full"}, {"type": "feed"}, {"type": "cut"}]})", both);
  CHECK(out.paper.text == "A\n[full cut]\n\n[partial cut]\n");
  CHECK(contains(out.bytes, unhex("1B '*rF9' 00 'b' 01 00 00" + kCutAndLeave)));
  CHECK(print(R"({"content": ["A"]})", model("star-tsp100", "", "", "cutter = false")).paper.slits.empty());
}

TEST_CASE("Star raster: the emulator follows the rules of the page buffer") {
  const Profile tsp100 = model("star-tsp100");
  const std::string row = " 'b' 01 00 FF ";
  CHECK(decoded("1B '*rA' 1B '*rY8' 00 1B 0C 00 1B '*rB'", tsp100).slits.empty());
  CHECK(decoded("1B '*rA'" + row + "1B '*rB'", tsp100).text == "[image 8x1]\n[partial cut]\n");
  CHECK(decoded("1B '*rA'" + row + "1B '*rC' 1B '*rB'", tsp100).text == "");
  CHECK(decoded("1B '*rA' 1B '*rD3' 00 1B '*rB'", tsp100).text == "[drawer pin 2]\n[drawer pin 5]\n");

  const auto late = decoded("1B '*rA'" + row + "1B '*rE1' 00 1B '*rD1' 00 1B '*rB'", tsp100);
  CHECK(late.text == "[image 8x1]\n[partial cut]\n");
  CHECK(late.reports.size() == 2);
  CHECK(decoded("1B '*rA'" + row, tsp100).reports.size() == 1);
}

TEST_CASE("Star raster: text and ESC/POS print nothing, so raw data with them is refused") {
  const Profile tsp100 = model("star-tsp100");
  const auto paper = decoded("1B 40 'Hello' 0A 1D 56 00", tsp100);
  CHECK((paper.marks.empty() && paper.length == 0 && !paper.reports.empty()));
  const Problem problem = refusal(uncut(R"({"type": "raw", "data": "SGVsbG8K"})"), tsp100);
  CHECK(problem.code == "invalid_value");
  CHECK(contains(problem.detail, "only rows of dots"));
  // This is StarPRNT's image and cut.
  const std::string picture = base64_encode(unhex("1B 1D 53 01 01 00 01 00 00 FF 1B 64 03"));
  CHECK(refusal(uncut(R"({"type": "raw", "data": ")" + picture + "\"}"), tsp100).code == "invalid_value");
}

TEST_CASE("Star raster: a status question in a long job goes outside raster mode, and changes no dot") {
  const Profile tsp100 = model("star-tsp100");
  const auto out = print(R"({"content": [{"text": "Tall", "size": 8}, "and small"]})", tsp100);
  const auto& brackets = out.rendered.pause_brackets;
  CHECK(hex(brackets.before + brackets.after) == spelt(kPrintAndLeave + kRasterStart));
  REQUIRE(out.rendered.pauses.size() > 5);
  for (const size_t pause : out.rendered.pauses) {
    if (pause == out.rendered.body.size()) continue;
    const std::string paused = std::string(out.rendered.body).insert(pause, brackets.before + '\x17' + brackets.after);
    const auto paper = emulator::decode(paused, tsp100, emulator::Paper::Keep::picture);
    CHECK((paper.reports.empty() && paper.slits.size() == 1 && same_dots(ink_on(paper, tsp100), out.dots)));
  }
}

TEST_CASE("StarPRNT: images, symbols, pages and cuts") {
  const Profile mc = model("star-mc-print3");
  CHECK(body(image_block(png_of(solid(16, 2)), R"("align": "left")"), mc) ==
        spelt("1B 1D 53 01 02 00 02 00 00 FF FF FF FF"));
  CHECK(contains(body(R"({"type": "qr", "data": "AB", "module": 8, "correction": "H"})", mc),
                 spelt("1B 1D 79 53 30 02 1B 1D 79 53 31 03 1B 1D 79 53 32 08 1B 1D 79 44 31 00 02 00 'AB' "
                       "1B 1D 79 50")));
  // A cell of 9 is beyond the command.
  CHECK_FALSE(contains(body(R"({"type": "qr", "data": "AB", "module": 9})", mc), spelt("1B 1D 79 50")));
  CHECK(contains(body(R"({"type": "pdf417", "data": "AB"})", mc), spelt("1B 1D 78 44 02 00 'AB' 1B 1D 78 50")));
  CHECK(body(R"("Ґ")", mc) == spelt("1B 1D 74 22 A5 0A"));
  CHECK(body(R"("A", {"type": "cut", "mode": "full"})", mc) == spelt("'A' 0A 1B 64 02"));
  CHECK(body(R"("A", {"type": "cut", "mode": "partial"})", mc) == spelt("'A' 0A 1B 64 03"));
  CHECK(hex(print(uncut(R"({"type": "drawer", "pin": 5})"), mc).bytes) == spelt("1A"));
  CHECK(decoded("1E 1B 1D 74 00", mc).text == "");
  CHECK(decoded("1E 1B 1D 74 00", mc).reports.empty());
  CHECK(model("star-mc-print2").columns() == 32);
  CHECK(model("star-tsp100iv").columns() == 48);
}

}  // namespace
}  // namespace receiptd::testing
