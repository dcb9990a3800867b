#include "drivers/emulator/printer.h"
#include "support/text.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

using Kind = emulator::Report::Kind;

/// Each command, spelt as in the manual and ended by a comma, must be framed whole, only when complete, and be one
/// that the profile lists. `[n]` stands for n bytes of data. docs/printers.md names the few commands whose
/// parameters no manual gives.
void check_framing(const Profile& profile, const std::string& commands) {
  std::set<std::string> unseen = profile.commands;
  for (std::string spelling : split(commands, ',')) {
    INFO((describe(profile) + spelling));
    for (size_t open = 0; (open = spelling.find('[')) != std::string::npos;)
      spelling.replace(open, spelling.find(']') + 1 - open,
                       "'" + std::string(std::stoi(spelling.substr(open + 1)), 'x') + "'");
    const std::string data = unhex(spelling);
    const std::string stream = data + "following text";
    const auto command = grammar::Parser(profile).next(stream);
    CHECK(command.missing == 0);
    CHECK(hex(command.bytes) == hex(data));
    for (size_t size = 0; size < data.size(); ++size)
      CHECK(grammar::Parser(profile).next(data.substr(0, size)).missing > 0);
    CHECK(profile.commands.contains(std::string(command.name)));
    unseen.erase(std::string(command.name));
  }
  CHECK(join({unseen.begin(), unseen.end()}) == "");
}

const char* const kEveryEscpos =
    "09, 0A, 0D, 10 04 01, 1B 20 01, 1B 21 01, 1B 2A 00 02 00 [2], 1B 2A 01 00 01 [256], 1B 2D 01, 1B 32, 1B 33 18, 1B "
    "40, "
    "1B 44 08 10 00, 1B 45 01, 1B 47 01, 1B 4A 10, 1B 52 03, 1B 61 01, 1B 64 02, 1B 74 00, 1B 7B 01, 1D 49 01, "
    "1D 56 42 00, 1D 61 0F, 1D 72 01, ";
const char* const kImpactEscpos =
    "1B 25 01, 1B 26 02 'AB' 03 [6] 01 [2], 1B 3C, 1B 3D 01, 1B 3F 41, 1B 4B 10, 1B 55 01, 1B 65 01, 1B 6D, "
    "1B 70 00 32 32, 1B 72 01, 1B 75 00";
const char* const kThermalEscpos =
    "10 05 01, 1B 24 10 00, 1B 2A 21 02 00 [6], 1B 4D 01, 1B 56 01, 1B 5C 10 00, 1B 63 33 0F, 1B 63 34 00, 1B 63 35 "
    "01, "
    "1C 70 01 00, 1C 71 02 01 00 01 00 [8] 02 00 01 00 [16], 1D 21 11, 1D 28 41 02 00 00 02, 1D 28 45 02 00 06 03, "
    "1D 28 4B 02 00 30 01, 1D 28 4D 02 00 01 01, 1D 2A 02 01 [16], 1D 2F 00, 1D 3A, 1D 42 01, 1D 48 02, 1D 4C 08 00, "
    "1D 56 01, 1D 57 00 02, 1D 5E 01 00 00, 1D 66 00, 1D 68 50, 1D 6B 04 'AB' 00, 1D 6B 02 '4006381333931', "
    "1D 6B 49 04 '{BAB', 1D 76 30 00 02 00 03 00 [6], 1D 77 02, ";
const char* const kEveryStar =
    "0A, 0C, 0E, 0F, 12, 14, 07, 1C, 1A, 19, 1B 07 14 14, 1B 2D 01, 1B 5F 01, 1B 34, 1B 35, 1B 40, 1B 43 20, 1B 45, "
    "1B 46, 1B 4D, 1B 52 01, 1B 57 01, 1B 61 02, 1B 64 01, 1B 7A 31, ";
const char* const kFullStar =
    "04, 05, 09, 0B, 11, 13, 1B 20 01, 1B 25 01, 1B 2F 01, 1B 30, 1B 3A, 1B 3F 0A 00, 1B 42 02 04 00, 1B 43 00 05, "
    "1B 44 08 00, 1B 49 08, 1B 4A 08, 1B 4B 02 00 [2], 1B 4C 00 01 [256], 1B 4E 02, 1B 4F, 1B 50, 1B 51 20, 1B 68 01, "
    "1B 6C 02, 1B 1D 41 10 00, 1B 1D 52 10 00, 1B 1D 61 01, 1B 1D 74 04, ";
const char* const kEveryCitizen =
    "0C 02, 0A, 0E, 0F, 11, 12, 13, 18, 1A, 1C, 07, 1B 07 14 14, 1B 2D 01, 1B 31, 1B 32, 1B 43 20, 1B 50 00, 1B 66 01";

TEST_CASE("framing: Bixolon SRP-270") {
  check_framing(model("bixolon-srp-270"), std::string(kEveryEscpos) + kImpactEscpos);
  check_framing(model("bixolon-srp-270", "star"), std::string(kEveryStar) + "18, 1B 55 01, 1B 65 31, 1B 66 31");
  check_framing(model("bixolon-srp-270", "citizen"), kEveryCitizen);
}

TEST_CASE("framing: Bixolon SRP-275") {
  check_framing(
      model("bixolon-srp-275"),
      std::string(kEveryEscpos) + kImpactEscpos +
          ", 10 05 02, 10 14 01 00 01, 1B 4D 01, 1B 52 53 02, 1B 63 35 01, 1B 67 00 02 00 03 01 00 [259], 1B 67 01, 1B "
          "69, "
          "1B 76, 1C 21 04, 1C 26, 1C 2D 01, 1C 2E, 1C 32 FE A1 [32], 1C 3F FE A1, 1C 53 01 01, 1C 57 01, 1C 70 01 00, "
          "1C 71 01 01 00 02 00 [16], 1D 28 41 02 00 00 02, 1D 28 43 03 00 00 03 00, 1D 28 44 03 00 14 01 00, "
          "1D 28 45 03 00 01 49 4E, 1D 56 00");
  check_framing(model("bixolon-srp-275", "star"), std::string(kEveryStar) + kFullStar +
                                                      "0D, 17, 1B 06 01, 1B 1E 45 00, 1B 1E 61 01, 1B 1E 69 00, 1B 31, "
                                                      "1B 32, 1B 33 24, 1B 41 0C, 1B 55 01, 1B 79 18, "
                                                      "1B 26 00 41 41 [8], 1B 23 [6] 0A 00, 1B 1D 23 [6] 0A 00");
  check_framing(model("bixolon-srp-275", "citizen"), std::string(kEveryCitizen) +
                                                         ", 0D, 1E, 1F, 1B 2A 03 00 [3], 1B 33, 1B 4E 02, 1B 4F, 1B 74 "
                                                         "01, 1B 52 01, 1B 26 00 41 41, 1B 25 01, 1B 2F 01, "
                                                         "1B 13 01, 1B 79 01, 1B 12 01 01, 1D 2A 01 01 [8], 1D 2F 00");
}

TEST_CASE("framing: SAT KP310") {
  check_framing(
      model("sat-kp310"),
      std::string(kEveryEscpos) + kThermalEscpos +
          "1B 69, 1B 6D, 1C 21 04, 1C 26, 1C 2D 01, 1C 2E, 1C 43 00, 1C 53 01 01, 1C 57 01, 1D 28 46 04 00 [4], "
          "1D 43 30 [2], 1D 43 31 [6], 1D 43 32 [2], 1D 43 ';1;99;1;1;1;', 1D 45 00, 1D 54 00, 1D 62 01, 1D 63, 1D 70 "
          "01, "
          "1D 6B 09 'AB' 00, 1D 6B 4C 02 'AB'");
  // The manual names GS p, but gives it the bytes of GS P.
  CHECK(emulator::decode(unhex("1D 50 01 'A' 0A"), model("sat-kp310"), emulator::Paper::Keep::text).text == "A\n");
}

TEST_CASE("framing: Sweda SI-300") {
  check_framing(model("sweda-si-300"),
                std::string(kEveryEscpos) + kThermalEscpos +
                    "0C, 18, 10 14 01 00 01, 10 14 02 01 08, 10 14 08 01 03 14 01 06 02 08, 1B 0C, 1B 25 01, 1B 26 03 "
                    "'AA' 0C [36], "
                    "1B 3D 01, 1B 3F 41, 1B 4C, 1B 53, 1B 54 01, 1B 57 [8], 1B 70 00 32 32, 1D 24 10 00, 1D 28 43 03 "
                    "00 00 03 00, "
                    "1D 28 44 03 00 14 01 00, 1D 28 4C 02 00 30 32, 1D 38 4C 02 01 00 00 [258], 1D 28 4E 02 00 30 31, "
                    "1D 28 6B 03 00 31 51 30, 1D 50 B4 B4, 1D 5C 10 00");
  check_framing(
      model("sweda-si-300", "star"),
      std::string(kEveryStar) + kFullStar +
          "18, 1E, 1B 0E, 1B 14, 1B 70, 1B 62 06 02 02 1E 'AB' 1E, 1B 6B 02 00 [48], 1B 58 02 00 [6], 1B 1C 70 01 00, "
          "1B 1C 71 01 01 00 01 00 [8], 1B 26 31 31 41 [48], 1B 26 01 00 41, 1B 1D 2A 01 02 [16], 1B 1D 2F 00, "
          "1B 38 01 01 [8], 1B 39 01 00");
}

TEST_CASE("the emulator reports what a real printer would get wrong") {
  const auto reports = [](const Profile& profile, const std::string& spelling, Kind kind) {
    const auto paper = emulator::decode(unhex(spelling), profile, emulator::Paper::Keep::text);
    return !paper.reports.empty() && paper.reports[0].kind == kind;
  };
  const Profile impact = model("bixolon-srp-270");
  const Profile kiosk = model("sat-kp310");
  CHECK(reports(impact, "1B 22", Kind::unknown_command));
  CHECK(reports(impact, "1B 4D 01", Kind::not_on_this_model));
  CHECK(reports(kiosk, "1B 70 00 32 32", Kind::not_on_this_model));
  CHECK(reports(impact, "1B 74 11", Kind::bad_parameter));
  CHECK(reports(kiosk, "1D 77 05", Kind::bad_parameter));
  CHECK(reports(impact, "'" + std::string(41, 'x') + "' 0A", Kind::misprint));
  CHECK(reports(impact, "1B 2A 01 02 00 80 80 0A", Kind::misprint));
  CHECK(reports(impact, "'A' 0A 1B 6D", Kind::misprint));
  CHECK(reports(impact, "'A'", Kind::misprint));
  CHECK(reports(kiosk, "1D 76 30 00 03 00 01 00 10 04 01", Kind::realtime_in_data));
  CHECK(reports(kiosk, "1D 76 30 00 03 00 01 00 FF", Kind::misprint));
  CHECK(emulator::decode(unhex("C4 E3 0A"), kiosk, emulator::Paper::Keep::text).text == "你\n");
}

TEST_CASE("Thai and Vietnamese pages are decoded, though never chosen") {
  const Profile epson = model("epson-tm-t88");
  CHECK(emulator::decode(unhex("1B 74 1E 'Vi' D6 't ' 1B 74 15 A1 0A"), epson, emulator::Paper::Keep::text).text ==
        "Việt ก\n");
  CHECK(print(line("ế"), epson).paper.text.starts_with("[image"));
}

TEST_CASE("the Katakana page's rules are decoded, though never chosen") {
  const Profile epson = model("epson-tm-t88");
  CHECK(emulator::decode(unhex("1B 74 01 9C 95 91 9D 0A"), epson, emulator::Paper::Keep::text).text == "╭─┬╮\n");
  CHECK(print(line("╭"), epson).paper.text.starts_with("[image"));
}

}  // namespace
}  // namespace receiptd::testing
