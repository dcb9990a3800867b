// The expected bytes are spelt from the makers' command manuals.
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

std::string reset(const Profile& profile) { return hex(print(line("A"), profile).rendered.reset); }

/// Eight dots square: the top row, and the left column.
std::string corner(int times_x = 1) {
  graphics::Bitmap dots(8, 8);
  dots.fill(0, 0, 8, 1, graphics::kBlack);
  dots.fill(0, 0, 1, 8, graphics::kBlack);
  return png_of(dots.scaled(times_x, 1));
}

/// With square dots, an impact profile takes an image's rows one for one.
constexpr const char* kSquareDots = "dpi_x = 72";

TEST_CASE("ESC/POS: styles") {
  const Profile sweda = model("sweda-si-300");
  CHECK(reset(sweda) == spelt("1B 40 1B 52 00"));
  CHECK(body(R"("A")", sweda) == spelt("'A' 0A"));
  CHECK(body(R"({"text": "A", "bold": true, "underline": true, "font": "b"})", sweda) ==
        spelt("1B 21 89 'A' 0A 1B 21 00"));
  CHECK(body(R"({"text": "A", "size": 2, "align": "center"})", sweda) ==
        spelt("1B 61 01 1B 21 30 'A' 0A 1B 21 00 1B 61 00"));
  CHECK(body(R"({"text": "A", "width": 3, "height": 8})", sweda) == spelt("1B 21 00 1D 21 27 'A' 0A 1B 21 00"));
  CHECK(body(R"({"text": "A", "invert": true})", sweda) == spelt("1D 42 01 'A' 0A 1D 42 00"));
  CHECK(body(R"({"text": "A", "upside_down": true})", sweda) == spelt("1B 7B 01 'A' 0A 1B 7B 00"));
  CHECK(body(R"({"type": "feed", "lines": 3})", sweda) == spelt("1B 64 03"));
  CHECK(body(R"({"text": "A", "color": "red"})", model("bixolon-srp-275")) ==
        spelt("1B 21 01 1B 72 01 'A' 0A 1B 72 00"));
  CHECK(body(R"({"text": "A", "color": "red"})", model("sweda-si-300", "", "", "red = true")) ==
        spelt("1D 28 4E 02 00 30 32 'A' 0A 1D 28 4E 02 00 30 31"));
}

TEST_CASE("ESC/POS: each model's own code page numbers") {
  CHECK(body(R"("€")", model("sweda-si-300")) == spelt("1B 74 13 D5 0A"));
  CHECK(body(R"("Ђ")", model("sweda-si-300")) == spelt("1B 74 22 81 0A"));
  CHECK(body(R"("Ґ")", model("sweda-si-300")) == spelt("1B 74 2E A5 0A"));
  CHECK(body(R"("Ґ")", model("bixolon-srp-275")) == spelt("1B 21 01 1B 74 1C A5 0A"));
  CHECK(body(R"("ã")", model("bixolon-srp-270")) == spelt("1B 21 01 1B 74 02 C6 0A"));
}

TEST_CASE("ESC/POS: double-byte mode") {
  const Profile kiosk = model("sat-kp310");
  CHECK(reset(kiosk) == spelt("1B 40 1C 2E 1B 52 00"));
  CHECK(body(R"("你")", kiosk) == spelt("1C 26 1C 21 00 C4 E3 1C 2E 0A"));
  CHECK(body(R"({"text": "你", "size": 2})", kiosk) == spelt("1B 21 30 1C 26 1C 21 0C C4 E3 1C 2E 0A 1B 21 00"));
}

TEST_CASE("ESC/POS: images") {
  CHECK(body(image_block(corner(), R"("align": "left")"), model("sat-kp310")) ==
        spelt("1D 76 30 00 01 00 08 00 FF 80 80 80 80 80 80 80"));
  // Eight rows of 1/72 inch are sixteen units of 1/144.
  CHECK(body(image_block(corner(2), R"("align": "left")"), model("bixolon-srp-270", "", "", kSquareDots)) ==
        spelt("1B 21 01 1B 2A 00 08 00 FF 80 80 80 80 80 80 80 1B 4A 10"));
}

TEST_CASE("ESC/POS: symbols") {
  const Profile sweda = model("sweda-si-300");
  CHECK(contains(
      body(R"({"type": "barcode", "symbology": "ean13", "data": "400638133393", "height": 80, "module": 2})", sweda),
      spelt("1D 68 50 1D 77 02 1D 48 02 1D 6B 02 '400638133393' 00")));
  CHECK(contains(body(R"({"type": "qr", "data": "AB", "module": 4, "correction": "Q"})", sweda),
                 spelt("1D 28 6B 04 00 31 41 32 00  1D 28 6B 03 00 31 43 04  1D 28 6B 03 00 31 45 32 "
                       "1D 28 6B 05 00 31 50 30 'AB'  1D 28 6B 03 00 31 51 30")));
  CHECK(contains(body(R"({"type": "pdf417", "data": "AB", "module": 2, "correction": 3})", sweda),
                 spelt("1D 28 6B 03 00 30 43 02  1D 28 6B 04 00 30 45 30 33  1D 28 6B 05 00 30 50 30 'AB'  1D 28 6B 03 "
                       "00 30 51 30")));
  const Profile kiosk = model("sat-kp310");
  CHECK(contains(body(R"({"type": "barcode", "data": "No.123456"})", kiosk),
                 spelt("1D 6B 49 0A 7B 42 4E 6F 2E 7B 43 0C 22 38")));
  CHECK(contains(body(R"({"type": "pdf417", "data": "AB"})", kiosk), spelt("1D 6B 4C 02 'AB'")));
}

TEST_CASE("ESC/POS: page mode") {
  CHECK(body(R"({"type": "page", "height": 300, "items": [{"text": "A", "x": 16, "y": 32, "rotate": 90}]})",
             model("sweda-si-300")) ==
        spelt("1D 50 B4 B4 1B 4C  1B 57 10 00 20 00 1E 00 0C 00  1B 54 03  1B 24 00 00 1D 24 18 00 'A' "
              "1B 57 00 00 00 00 00 02 2C 01  0C 1D 50 00 00"));
}

TEST_CASE("Star impact") {
  const Profile star = model("bixolon-srp-275", "star");
  CHECK(reset(star) == spelt("1B 40 1B 7A 31 1B 4D 1B 52 00"));
  CHECK(body(R"({"text": "A", "size": 2, "align": "right"})", star) ==
        spelt("1B 1D 61 02 1B 57 01 1B 68 01 'A' 0A 1B 57 00 1B 68 00 1B 1D 61 00"));
  CHECK(body(R"({"text": "A", "bold": true, "color": "red"})", star) == spelt("1B 45 1B 34 'A' 0A 1B 46 1B 35"));
  CHECK(body(R"({"text": "A", "font": "a", "underline": true})", star) ==
        spelt("1B 50 1B 2D 01 'A' 0A 1B 4D 1B 2D 00"));
  CHECK(body(R"({"text": "A", "upside_down": true})", star) == spelt("0F 'A' 0A 12"));
  CHECK(body(R"("€", {"type": "feed", "lines": 3})", star) == spelt("1B 1D 74 04 D5 0A 1B 61 03"));
  CHECK(body(image_block(corner(2), R"("align": "left")"), model("bixolon-srp-275", "star", "", kSquareDots)) ==
        spelt("1B 4B 08 00 FF 80 80 80 80 80 80 80 1B 4A 08"));
  // The SRP-270 has no alignment command in this mode.
  CHECK(body(R"({"text": "A", "align": "right"})", model("bixolon-srp-270", "star")) ==
        hex(std::string(39, ' ') + "A\n"));
}

TEST_CASE("Star line thermal") {
  const Profile star = model("star-tsp650");
  CHECK(body(R"({"text": "A", "width": 3, "height": 2, "invert": true})", star) ==
        spelt("1B 69 01 02 1B 34 'A' 0A 1B 69 00 00 1B 35"));
  CHECK(contains(body(R"({"type": "barcode", "data": "5%", "height": 80, "module": 3})", star),
                 spelt("1B 62 06 02 02 50 '5%0' 1E")));
  CHECK(body(image_block(corner(), R"("align": "left")"), star) ==
        hex(unhex("1B 6B 01 00 FF 80 80 80 80 80 80 80") + std::string(16, 0) + unhex("1B 49 08")));
  CHECK(body(R"({"type": "beep", "times": 2})", model("sweda-si-300", "star")) == spelt("1E 1E"));
  // ESC I counts eighths of a millimetre: the 1.5 mm above a barcode are 12 of them, though 11 of this head's dots.
  CHECK(body(R"({"type": "barcode", "data": "1"})", model("sweda-si-300", "star")).starts_with(spelt("1B 49 0C")));
}

TEST_CASE("Citizen") {
  const Profile citizen = model("bixolon-srp-275", "citizen");
  CHECK(reset(citizen) == spelt("11 1B 52 00"));
  CHECK(body(R"({"text": "A", "width": 2, "underline": true})", citizen) == spelt("0E 1B 2D 01 'A' 0F 1B 2D 00 0A"));
  CHECK(body(R"({"text": "A", "color": "red"}, "B")", citizen) == spelt("13 'A' 0A 11 1B 52 00 'B' 0A"));
  CHECK(body(R"({"type": "beep"})", citizen) == spelt("1E"));
  CHECK(body(image_block(corner(2), R"("align": "left")"),
             model("bixolon-srp-275", "citizen", "", "dpi_x = 72\nimages = 'column8'")) ==
        spelt("1B 2A 10 00 FF 00 80 00 80 00 80 00 80 00 80 00 80 00 80 00"));
}

TEST_CASE("each model gets the cut that its manual gives") {
  const auto ends_with = [](const Profile& profile, const std::string& mode, std::string_view spelling) {
    return print(R"({"content": ["A"], "cut": ")" + mode + "\"}", profile).bytes.ends_with(unhex(spelling));
  };
  CHECK(ends_with(model("sweda-si-300"), "partial", "0A 1D 56 42 00"));
  CHECK(ends_with(model("sweda-si-300"), "full", "0A 1D 56 42 00"));
  CHECK(ends_with(model("bixolon-srp-275"), "full", "1D 56 00"));
  CHECK(ends_with(model("sat-kp310"), "full", "1D 56 01"));
  CHECK(ends_with(model("sat-kp310"), "partial", "1B 6D"));
  CHECK(ends_with(model("star-tsp650"), "full", "0A 1B 64 02"));
  CHECK(ends_with(model("bixolon-srp-275", "star"), "partial", "0A 1B 64 03"));
  CHECK(ends_with(model("bixolon-srp-270", "star"), "partial", "1B 64 01"));
  CHECK(ends_with(model("bixolon-srp-270", "citizen"), "partial", "1B 50 01"));
}

TEST_CASE("the blade passes just below a last line that has no line end") {
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto out = print(R"({"content": ["1\n2\n3\n4\n5\n6\n7\n8\n9\nlast"]})", profile);
    CHECK(out.paper.slits.size() == (profile.has_cutter() ? 1U : 0U));
    const double blade = profile.has_cutter() ? out.paper.slits.at(0).y
                                              : out.paper.length - profile.dots_down(profile.cutter_distance_mm);
    CHECK(blade >= inked(out.dots).bottom);
    CHECK(blade <= 11 * profile.line_pitch);
    CHECK(out.warnings() == "");
  }
}

TEST_CASE("a job is cut once a copy, and not at all if it prints nothing") {
  const Profile till = model("epson-tm-t20");
  CHECK(print(R"({"content": ["A", {"type": "cut", "mode": "full"}]})", till).paper.text == "A\n[full cut]\n");
  CHECK(print(R"({"content": ["A", {"type": "drawer"}], "copies": 2})", till).paper.text ==
        "[drawer pin 2]\nA\n[partial cut]\nA\n[partial cut]\n");
  CHECK(print(R"({"content": [{"type": "table", "rows": []}]})", till).bytes == "");
  CHECK(print(R"({"content": ["A"], "cut": "full"})", model("sweda-si-300")).warnings() == "cut_changed");
  const auto slits = print(R"({"content": ["A"], "copies": 2})", model("sat-kp310")).paper.slits;
  CHECK(slits.at(1).y - slits.at(0).y == 10 * 30);
}

TEST_CASE("a drawer-only job is one whole pulse, and leaves nothing for the next job") {
  const std::string job = R"({"content": [{"type": "drawer", "on_ms": 200}]})";
  for (const auto& profile : all_models()) {
    INFO(describe(profile));
    const auto out = print(job, profile);
    const std::string language = to_string(profile.dialect);
    CHECK(hex(out.bytes) == spelt(!profile.drawer             ? ""
                                  : language == "escpos"      ? "1B 70 00 64 64"
                                  : language == "star-raster" ? "1B 07 14 14 1B '*rR' 1B '*rA' 1B '*rD1' 00 1B '*rB'"
                                                              : "1B 07 14 14 07"));
    CHECK(out.warnings() == (profile.drawer ? "" : "drawer_dropped"));
    CHECK(out.paper.length == 0);
    CHECK(print(line("next"), profile).paper.text == "next\n");
  }
  const std::string second = R"({"content": [{"type": "drawer", "pin": 5, "on_ms": 200}]})";
  CHECK(hex(print(second, model("bixolon-srp-275")).rendered.pulse.value_or(dialect::Pulse{}).realtime) ==
        spelt("10 14 01 01 02"));
  CHECK(hex(print(second, model("bixolon-srp-270", "citizen")).bytes) == spelt("1A"));
}

TEST_CASE("raw bytes are sent as they are, and no style is assumed after them") {
  const Profile till = model("epson-tm-t20");
  CHECK(hex(print(uncut(R"({"type": "raw", "data": "G0UBQQo="})"), till).bytes) == spelt("1B 45 01 'A' 0A"));
  const auto out = print(uncut(R"("é", {"type": "raw", "data": "G3QRG0UBQQo="}, "é")"), till);
  CHECK(out.paper.text == "é\nA\né\n");
  CHECK_FALSE(std::get<emulator::Letter>(out.paper.marks.back().content).bold);
}

}  // namespace
}  // namespace receiptd::testing
