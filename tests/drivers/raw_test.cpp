#include <filesystem>
#include <random>

#include "drivers/emulator/printer.h"
#include "drivers/profile/dialect.h"
#include "support/crypto.h"
#include "support/files.h"
#include "support/text.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

using Offsets = std::vector<size_t>;

std::string raw_block(const std::string& data) { return R"({"type": "raw", "data": ")" + base64_encode(data) + "\"}"; }
std::string raw(const std::string& spelling) { return raw_block(unhex(spelling)); }

dialect::Rendered rendering(const std::string& blocks, const Profile& profile = model("epson-tm-t88"), int copies = 1) {
  const std::string job = R"({"copies": )" + std::to_string(copies) + ", " + uncut(blocks).substr(1);
  return dialect::render(receipt::parse_document(job), profile);
}

/// Checks what goes out for raw data, and whether it draws the warning.
void check_sent(const Profile& profile, const std::string& given, const std::string& sent, bool warns) {
  INFO(given);
  const auto job = rendering(raw(given), profile);
  CHECK(hex(job.stream()) == hex(unhex(sent)));
  CHECK(job.warnings.size() == (warns ? 1U : 0U));
}

TEST_CASE("raw data that ends inside a command is completed") {
  const std::string image = unhex("1D 76 30 00 40 00 40 00") + std::string(576, 'x');
  const auto job = rendering(R"("A", )" + raw_block(image));
  CHECK(job.body == "A\n" + image + std::string(3520, '\0'));
  CHECK(job.longest_command == 4104);
  CHECK(job.warnings == std::vector<Warning>{
                            {"raw_incomplete",
                             "the raw data ends inside `GS v 0`, 3520 bytes short; the command was completed with NULs",
                             "/content/1"}});
  const Profile epson = model("epson-tm-t88");
  check_sent(epson, "1D 76 30 00 02", "1D 76 30 00 02 00 00 00", true);
  check_sent(epson, "1D 6B 04 'AB'", "1D 6B 04 'AB' 00", true);
  check_sent(epson, "1D 43 ';1;99;1;'", "1D 43 ';1;99;1;' 00 ';;'", true);
  check_sent(epson, "1B 3D", "1B 3D 00 1B 3D 01", true);
  const Profile star = model("star-tsp650");
  check_sent(star, "1B 62 06 02 02 50 'AB'", "1B 62 06 02 02 50 'AB' 1E", true);
  check_sent(star, "1B 62 06", "1B 62 06 00 00 00 1E", true);
  check_sent(star, "1B '*rA' 'b' 03 00 FF", "1B '*rA' 'b' 03 00 FF 00 00 1B '*rB'", true);
  check_sent(model("bixolon-srp-275", "citizen"), "1B 2A 02 00 FF", "1B 2A 02 00 FF 00", true);
}

TEST_CASE("an unfinished drawer command, name or huge command is left out") {
  const Profile epson = model("epson-tm-t88");
  for (const std::string end :
       {"1B 70 00 32", "10 14 01 00", "1B", "1D 28", "1D 28 1B", "1D 38 4C 01 00 04 00", "1D 38 4C FF FF FF FF"}) {
    check_sent(epson, "'A' 0A " + end, "'A' 0A", true);
    CHECK(rendering(raw(end)).warnings.at(0).detail.ends_with("left out"));
  }
  CHECK(rendering(raw("1D 38 4C 00 00 04 00")).body.size() == 7 + 256 * 1024);
  const std::string large = raw("1D 38 4C 00 00 03 00");
  CHECK(rendering(large + R"(, "A", )" + large).warnings.at(1).detail.ends_with("left out"));
  check_sent(model("star-tsp650"), "1B '*rA' 1B '*rD1'", "1B '*rA' 1B '*rB'", true);
}

TEST_CASE("a command runs on into the next raw block, but not into another block or copy") {
  const auto whole = rendering(raw("1B 70") + ", " + raw("00 32 32"));
  CHECK(hex(whole.body) == "1b 70 00 32 32");
  CHECK(whole.warnings.empty());
  CHECK(whole.pauses.empty());
  const auto broken = rendering(raw("'A'") + ", " + raw("1B 64") + R"(, "B", )" + raw("1B 4A"));
  CHECK(broken.body.starts_with(unhex("'A' 1B 64 00")));
  REQUIRE(broken.warnings.size() == 2);
  CHECK(broken.warnings[0].pointer == "/content/1");
  CHECK(broken.warnings[1].pointer == "/content/3");
  const auto copied = rendering(raw("'A' 1B 64"), model("epson-tm-t88"), 2);
  CHECK(hex(copied.body) == "41 1b 64 00 41 1b 64 00");
  CHECK(copied.warnings.size() == 1);
  const Problem problem = refusal(R"({"strict": true, "content": [)" + raw("1B 64") + "]}", model("epson-tm-t88"));
  CHECK(problem.code == "raw_incomplete");
  CHECK(problem.pointer.value_or("") == "/content/0");
}

TEST_CASE("raw data does not leave the printer deaf") {
  const Profile epson = model("epson-tm-t88");
  check_sent(epson, "1B 3D 02 'A'", "1B 3D 02 'A' 1B 3D 01", false);
  check_sent(epson, "1D 3A 'A' 1B 3D 00", "1D 3A 'A' 1B 3D 00 1B 3D 01 1D 3A", false);
  for (const char* whole : {"1B 3D 02 1D 3A 1B 3D 01", "1D 3A 'A' 1D 3A", "1D 3A 1D 76 30 00 01 00 01 00 FF"})
    check_sent(epson, whole, whole, false);
  // Text between two raw blocks may be meant for a customer display.
  CHECK(count(rendering(raw("1B 3D 02") + R"(, "A", )" + raw("1B 3D 01")).body, unhex("1B 3D")) == 2);
  const Profile star = model("star-tsp650");
  check_sent(star, "13 'A'", "13 'A' 11", false);
  check_sent(star, "1B '*rA' 'b' 02 00 13 1B", "1B '*rA' 'b' 02 00 13 1B 1B '*rB'", false);
  check_sent(star, "1B '*rA' 1B '*rB' 'bk'", "1B '*rA' 1B '*rB' 'bk'", false);
  check_sent(model("bixolon-srp-275", "citizen"), "13 'A' 0A", "13 'A' 0A", false);
}

TEST_CASE("the bytes that open a drawer are found, and no others") {
  CHECK(rendering(raw("'A' 1B 70 00 32 32 10 14 01 00 01")).raw_pulses == Offsets{1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
  CHECK(rendering(raw("1D 76 30 00 0A 00 01 00 1B 70 00 32 32 10 14 01 01 08 1B 70 00 32 32")).raw_pulses ==
        Offsets{15, 18, 19, 20, 21, 22});
  // These bytes are the length of a command, and no pulse.
  CHECK(rendering(raw("1D 38 4C 10 14 01 00 30 70")).raw_pulses.empty());
  const Profile star = model("star-tsp650");
  CHECK(rendering(raw("1B 07 07 07 07 1C 1A 19 1B 4B 01 00 07"), star).raw_pulses == Offsets{4, 5, 6, 7});
  CHECK(rendering(raw("1B '*rA' 'b' 01 00 07 1B '*rD1' 00"), star).raw_pulses == Offsets{8, 9, 10, 11, 12, 13});
  CHECK(rendering(raw("07 0C 07 1C 1A"), model("bixolon-srp-275", "citizen")).raw_pulses == Offsets{0, 3, 4});

  const auto copies = rendering(raw("1B 70 00 32 32 'A' 0A"), model("epson-tm-t88"), 2);
  CHECK(hex(copies.body) == "1b 70 00 32 32 41 0a 00 00 00 00 00 41 0a");
  CHECK(copies.raw_pulses == Offsets{0, 1, 2, 3, 4});
}

TEST_CASE("in raster mode, an action is a cut only while it is set to cut") {
  const auto cuts = [](const std::string& settings) {
    const std::string row = " 'b' 01 00 FF ";
    const std::string job = "1B '*rA' " + settings + row + "1B 0C 00" + row + "1B 0C 04";
    return rendering(raw(job), model("star-tsp100")).cuts.size();
  };
  CHECK(cuts("") == 2);
  CHECK(cuts("1B '*rE1' 00") == 1);
  CHECK(cuts("1B '*rE1' 00 1B '*rF13' 00") == 1);
  CHECK(cuts("1B '*rE3' 00 1B '*rF1' 00") == 0);
  CHECK(cuts("1B '*rE1' 00 1B '*rF1' 00 1B '*rR'") == 2);
}

TEST_CASE("cuts, requests and the longest command are noted") {
  const Profile epson = model("epson-tm-t88");
  const auto job = rendering(R"("A", {"type": "cut"}, )" + raw("1D 56 01 1D 72 01 1D 72 31 1D 72 02 1B 69"), epson);
  CHECK(job.cuts == Offsets{6, 9, 20});
  CHECK(job.own_markers == 2);
  CHECK(job.provokes_replies);
  CHECK(rendering(raw("17 'A' 17"), model("star-tsp650"), 3).own_markers == 6);
  for (const char* request : {"1D 72 02", "1D 49 01", "1B 75 00", "1B 76", "1D 28 48 06 00 30 30 'abcd'"}) {
    CHECK(rendering(raw(request)).provokes_replies);
    CHECK(rendering(raw(request)).own_markers == 0);
  }
  CHECK_FALSE(rendering(raw("10 04 01 1D 76 30 00 03 00 01 00 1D 72 01")).provokes_replies);
  CHECK(rendering(R"("A long line of plain text")", epson).longest_command == 3);
  // The data is stored with GS ( k pL pH cn fn m.
  CHECK(rendering(R"({"type": "qr", "data": "0123456789"})", epson).longest_command == 18);
  const layout::Options logo{.logos = {{"shop", png_of(solid(64, 64))}}, .logo_slots = {{"shop", {}}}};
  const auto stored = print(uncut(R"({"type": "image", "logo": "shop"})"), model("bixolon-srp-275"), logo).rendered;
  CHECK(stored.logo_upload.size() > 100);
  CHECK(stored.longest_command == stored.logo_upload.size());
}

// Commands that other programs send, ended by commas. Their data holds bytes that would be commands elsewhere.
const char* const kOtherEscpos =
    "07, 1B 42 02 03, 1B 28 41 03 00 61 01 02, 1C 28 41 02 00 30 00, 1C 28 65 02 00 33 08, 1D 28 50 02 00 1B 70, "
    "10 04 07 01, 10 14 03 00 00 00 01 00, 10 14 07 01, 1C 67 31 00 00 00 00 00 02 00 1B 70, "
    "1C 67 32 00 00 00 00 00 02 00, 1D 67 32 00 14 00, 1D 7A 30 00 0A, 1D 51 30 00 02 00 01 00 1B 70, "
    "1D 44 30 43 30 'ab' 30 31 'BM' 08 00 00 00 1B 70, 1B 5A 00 4C 03 02 00 1B 70, 1D 6B 61 00 01 02 00 1B 70, "
    "1B 66 1E 0A";
const char* const kOtherStar =
    "1B 1E 46 00, 1B 1E 64 07, 1B 73 30 30, 1B 24 31, 1B 1D 79 53 30 02, 1B 1D 79 44 31 00 02 00 07 17, "
    "1B 1D 79 44 32 02 03 01 00 07 03 01 00 17, 1B 1D 79 50, 1B 1D 78 53 30 01 07 07, 1B 1D 78 53 31 07, "
    "1B 1D 78 44 01 00 07, 1B 1D 78 50, 1B 1D 53 01 02 00 01 00 00 07 17, 1B 1D 58 01 01 00 01 00 02 00 00 00 00 00 "
    "07, "
    "1B 1D 29 55 02 00 30 01, 1B 1D 07 01 07 07, 1B 1D 19 12 31 07 00, 1B 1D 50 30, 1B 1D 50 32 01, "
    "1B 1D 50 33 00 00 00 00 80 01 00 02, 1B 1D 50 31, 1B '*rR', 1B '*rA', 1B '*rP0' 00, 1B '*rml0' 00, "
    "'k' 01 00 17, 'b' 02 00 07 1B, 1B '*rY24' 00, 1B 0C 00, 1B '*rB'";

std::string without_commas(std::string commands) {
  std::erase(commands, ',');
  return unhex(commands);
}

TEST_CASE("the grammars know the length of other programs' commands") {
  for (const auto& [name, commands] : {std::pair{"epson-tm-t88", kOtherEscpos}, {"star-tsp650", kOtherStar}}) {
    const std::string data = without_commas(commands);
    Strings found, expected;
    for (const auto& span : grammar::split_commands(data, model(name))) {
      CHECK(span.complete);
      CHECK(span.name != grammar::kUnknown);
      found.push_back(hex(data.substr(span.offset, span.length)));
    }
    for (const auto& command : split(commands, ',')) expected.push_back(hex(unhex(command)));
    CHECK(join(found) == join(expected));
  }
}

Strings outside_streams() {
  Strings files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(outside_data(""))) {
    if (entry.path().extension() == ".bin") files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

TEST_CASE("other programs' whole streams go out byte for byte" * doctest::skip(lacks_outside_data("streams"))) {
  const Profile epson = model("epson-tm-t88");
  CHECK(outside_streams().size() >= 37);
  for (const auto& file : outside_streams()) {
    INFO(file);
    const std::string data = read_file(file);
    const auto job = rendering(raw_block(data));
    CHECK(job.warnings.empty());
    CHECK((job.stream() == data));
    for (const auto& span : grammar::split_commands(data, epson)) {
      if (span.name == grammar::kUnknown) FAIL_CHECK(hex(data.substr(span.offset, 8)));
    }
  }
}

/// Cuts the stream short, everywhere or at seeded places, and prints a receipt behind each piece.
void check_prefixes(const Profile& profile, const std::string& stream, size_t most) {
  const std::string receipt = print(R"({"content": ["First line", "Last line"]})", profile).bytes;
  const auto alone = emulator::decode(receipt, profile, emulator::Paper::Keep::picture);
  std::mt19937 random(4711);
  for (size_t i = 0; i < std::min(most, stream.size()); ++i) {
    const size_t size = 1 + (stream.size() <= most ? i : random() % stream.size());
    INFO(describe(profile), " cut at ", size);
    auto job = rendering(raw_block(stream.substr(0, size)), profile);
    for (const size_t offset : job.raw_pulses) job.body.at(offset) = 0;
    const auto out = emulator::decode(job.stream() + receipt, profile, emulator::Paper::Keep::picture);
    if (profile.dialect->draws_text) {
      graphics::Bitmap tail(profile.dots + 1, static_cast<int>(alone.length) + 1);
      emulator::draw_marks(out.marks, out.length - alone.length, 1, tail);
      CHECK(same_dots(tail, ink_on(alone, profile)));
      CHECK(out.slits.back().y - out.length == alone.slits.back().y - alone.length);
    } else {
      CHECK(out.text.ends_with(alone.text));
    }
    CHECK(out.pulses == 0);
  }
}

TEST_CASE("a receipt prints whole behind any prefix of a stream, whose drawer stays shut") {
  check_prefixes(model("epson-tm-t88"),
                 without_commas(kOtherEscpos) +
                     unhex("1B 70 00 32 32 1B 3D 00 'A' 1B 3D 01 1D 76 30 00 05 00 01 00 10 14 01 00 01"),
                 500);
  check_prefixes(model("star-tsp650"), without_commas(kOtherStar) + unhex("07 13 'A' 11 1B '*rA' 1B '*rD3' 00"), 500);
  const std::string sale = read_file(SOURCE_DIR "/examples/sale.json");
  for (const auto& profile : all_models()) check_prefixes(profile, print(sale, profile).bytes, 12);
}

TEST_CASE("any raw bytes end between two commands, also with their pulses blanked") {
  const std::string alphabet = unhex("00 01 02 07 0C 10 14 1A 1B 1B 1B 1C 1D 1D 1E '(*8:;=ABCDLbkprvy0'");
  std::mt19937 random(4711);
  for (const auto& profile : {model("epson-tm-t88"), model("star-tsp650"), model("bixolon-srp-275", "citizen")}) {
    for (int round = 0; round < 3000; ++round) {
      std::string data(1 + random() % 12, 0);
      for (char& byte : data) byte = alphabet[random() % alphabet.size()];
      auto job = rendering(raw_block(data), profile);
      for (const size_t offset : job.raw_pulses) job.body.at(offset) = 0;
      const auto spans = grammar::split_commands(job.body + "A", profile);
      INFO(describe(profile), hex(data));
      CHECK((spans.back().name == grammar::kText && rendering(raw_block(job.body + "A"), profile).raw_pulses.empty()));
    }
  }
}

TEST_CASE("a receipt prints whole behind prefixes of other programs' streams" *
          doctest::skip(lacks_outside_data("streams"))) {
  for (const auto& file : outside_streams()) {
    INFO(file);
    check_prefixes(model("epson-tm-t88"), read_file(file), 10);
  }
}

}  // namespace
}  // namespace receiptd::testing
