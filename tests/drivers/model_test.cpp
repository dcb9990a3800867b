// What differs between makers: names, code pages, buzzers and the panel.
#include "drivers/emulator/printer.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

std::string refused_model(const std::string& name, const std::string& overrides = "") {
  return attempt([&] { model(name, "", "", overrides); }).value_or(Problem("accepted", "accepted")).detail;
}

TEST_CASE("the name on a printer's label finds its profile") {
  for (const auto& [typed, profile] : std::map<std::string, std::string>{{"TSP143III", "star-tsp100"},
                                                                         {"Star TSP143IIILAN", "star-tsp100"},
                                                                         {"tsp143iv", "star-tsp100iv"},
                                                                         {"TSP143IV-UEWB", "star-tsp100iv"},
                                                                         {"Xprinter 58mm", "generic-58mm"},
                                                                         {"TSP654II", "star-tsp650"},
                                                                         {"mPOP", "star-mc-print2"},
                                                                         {"mC-Print3", "star-mc-print3"},
                                                                         {"tm-m30iii", "epson-tm-m30"},
                                                                         {"EPSON TM-T88VI", "epson-tm-t88"},
                                                                         {"SRP-350plusIII", "bixolon-srp-350"},
                                                                         {"CT-S310II", "citizen-ct-s310"},
                                                                         {"XP-N160II", "xprinter-80mm"},
                                                                         {"RP326", "rongta-80mm"},
                                                                         {"POS-5890", "generic-58mm"}}) {
    CHECK(model(typed).name == profile);
  }
}

TEST_CASE("any other name is answered with the nearest profiles") {
  CHECK(contains(refused_model("TSP113"), "did you mean `star-tsp100`"));
  CHECK(contains(refused_model("TM-m50"), "`epson-tm-m30`"));
  CHECK(contains(refused_model("SRP-330"), "`bixolon-srp-350`"));
  CHECK_FALSE(contains(refused_model("CT-S2000"), "star"));
  CHECK(contains(refused_model("Acme"), "`generic-80mm`"));
}

TEST_CASE("each maker has its own numbers for the code pages") {
  CHECK(body(R"("Ґ")", model("epson-tm-m30")) == spelt("1B 74 2E A5 0A"));
  CHECK(body(R"("Ґ")", model("xprinter-80mm")) == spelt("1B 74 17 A5 0A"));
  CHECK(body(R"("Ґ")", model("rongta-80mm")) == spelt("1B 74 06 A5 0A"));
  CHECK(body(R"("΅")", model("xprinter-80mm")) == spelt("1B 74 07 A1 0A"));
  CHECK(body(R"("΅")", model("rongta-80mm")) == spelt("1B 74 11 A1 0A"));
  CHECK(body(R"("Ж")", model("citizen-ct-s310")) == spelt("1B 74 07 86 0A"));
  CHECK(body(R"("€")", model("bixolon-srp-350")) == spelt("1B 74 13 D5 0A"));
  CHECK(print(line("Ж"), model("bixolon-srp-350")).paper.text.starts_with("[image"));
}

TEST_CASE("each kind of buzzer sounds, and no drawer opens") {
  const std::string beep = R"({"type": "beep", "times": 2})";
  const auto with = [](const char* name, const std::string& buzzer) {
    return model(name, "", "", "buzzer = \"" + buzzer + '"');
  };
  CHECK(body(beep, model("rongta-80mm")) == spelt("1B 42 02 02"));
  CHECK(body(beep, model("citizen-ct-s310")) == spelt("1B 1E 1B 1E"));
  CHECK(body(beep, with("epson-tm-m30", "esc_paren_a")) == spelt("1B 28 41 03 00 61 01 02"));
  CHECK(body(beep, with("star-mc-print3", "star")) == spelt("1B 1D 19 11 '2' 0A 0A 1B 1D 19 12 '2' 02 00"));
  CHECK(body(beep, with("epson-tm-t88", "drawer_pin_5")) == spelt("1B 70 01 64 64 1B 70 01 64 64"));
  CHECK(print(uncut(beep), model("epson-tm-m30")).warnings() == "beep_dropped");

  for (const auto& plain : all_models()) {
    if (!plain.drawer) continue;
    INFO(describe(plain));
    const Profile wired = model(plain.name, to_string(plain.dialect), plain.paper, R"(buzzer = "drawer_pin_5")");
    const auto out = print(uncut(R"("Order", )" + beep + R"(, {"type": "drawer", "pin": 5})"), wired);
    CHECK(out.paper.text == "Order\n[beep]\n[beep]\n");
    CHECK(out.warnings() == "drawer_dropped");
    const auto as_wired = emulator::decode(out.bytes, plain, emulator::Paper::Keep::text);
    CHECK((count(as_wired.text, "[drawer pin 5]") == 2 && as_wired.pulses == 2));
  }
  CHECK(print(uncut(R"({"type": "drawer", "pin": 5})"), with("star-tsp100", "star")).warnings() == "drawer_dropped");
  CHECK(contains(refused_model("star-tsp100", R"(buzzer = "esc_b")"), "buzzer"));
}

TEST_CASE("`feed_button = false` locks the panel behind each reset, where a command for that is known") {
  const Profile kiosk = model("epson-tm-m30", "", "", "feed_button = false");
  CHECK(contains(print(line("A"), kiosk).rendered.reset, unhex("1B 63 35 01")));
  CHECK(count(print(uncut(R"("A", {"type": "raw", "data": "G0A="})"), kiosk).bytes, unhex("1B 63 35 01")) == 2);
  CHECK_FALSE(contains(print(line("A"), model("epson-tm-m30")).bytes, unhex("1B 63")));
  CHECK(contains(refused_model("star-tsp100", "feed_button = false"), "feed_button"));
}

}  // namespace
}  // namespace receiptd::testing
