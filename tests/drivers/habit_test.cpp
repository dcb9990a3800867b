#include "drivers/emulator/printer.h"
#include "support/text.h"
#include "tests/drivers/rig.h"

namespace receiptd::testing {
namespace {

/// An emulated printer with a host connected at time 0.
struct Conversation {
  explicit Conversation(const std::string& habit, const Profile& profile = model("epson-tm-t88"), int speed = 0)
      : printer(profile, {.speed_mm_per_s = speed}) {
    if (!habit.empty()) set(habit);
    printer.connected(Instant(0));
  }

  void set(const std::string& fault, bool on = true) { printer.change_faults({{fault, on}}, Instant(0)); }

  /// Sends one packet, and gives the replies in hex.
  std::string operator()(const std::string& spelling, int at_ms = 0) {
    printer.receive(unhex(spelling), Instant(at_ms));
    return hex(printer.take_replies());
  }

  emulator::Printer printer;
};

const char* const kFourQuestions = "10 04 01 10 04 02 10 04 03 10 04 04";

TEST_CASE("habits change the replies to GS r") {
  const std::string requests = "1D 72 01 1D 72 01 1D 72 01 'A' 0A 1D 72 01";
  CHECK(Conversation("")(requests) == "00 00 00 00");
  CHECK(Conversation("no_confirm")(requests) == "");
  CHECK(Conversation("confirms_with_status")(requests) == "12 12 12 12");
  CHECK(Conversation("doubles_replies")(requests) == "00 00 00 00 00 00 00 00");
  Conversation merging("merges_replies");
  CHECK(merging(requests) == "00 00");
  CHECK(merging("1D 72 01") == "00");
}

TEST_CASE("habits change Star's ETB bit and counter") {
  const Profile star = model("star-tsp650");
  CHECK(Conversation("", star)("17 17 1B 06 01") == "23 06 02 00 00 00 00 04 00");
  CHECK(Conversation("merges_replies", star)("17 17 1B 06 01") == "23 06 02 00 00 00 00 02 00");
  CHECK(Conversation("etb_bit_taken", star)("17 17 1B 06 01") == "23 06 00 00 00 00 00 04 00");
}

TEST_CASE("habits change which status questions are answered") {
  Conversation some("answers_some");
  some.set("paper_out");
  CHECK(some(kFourQuestions) == "1e 72");
  CHECK(Conversation("doubles_answers")(kFourQuestions) == "16 16 12 12 12 12 12 12");
  Conversation once("answers_once");
  CHECK(once(kFourQuestions) == "16");
  CHECK(once("10 04 04 10 04 01") == "12");
  Conversation mute("mute_without_paper");
  mute.set("paper_out");
  CHECK(mute(kFourQuestions) == "");
  mute.set("paper_out", false);
  CHECK(mute(kFourQuestions) == "16 12 12 12");
}

TEST_CASE("a printer that hangs up after the cut loses what follows the cut") {
  for (const int speed : {0, 100}) {
    Conversation talk("hangs_up_after_cut", model("epson-tm-t88"), speed);
    CHECK(talk("10 04 01 'A' 0A 1D 56 42 00 1D 72 01 'B' 0A 1B") == "16");
    CHECK(talk("", 5000) == "");
    CHECK(talk.printer.take_hang_up());
    CHECK_FALSE(talk.printer.take_hang_up());
    CHECK_FALSE(talk.printer.inside_command());
    talk.printer.connected(Instant(5000));
    CHECK(talk("1D 72 01 'C' 0A", 5000) == "00");
    CHECK(talk.printer.paper().text == "A\n[partial cut]\nC\n");
  }
}

TEST_CASE("a printer that hangs up when idle waits a second after its last work") {
  Conversation talk("hangs_up_when_idle");
  CHECK(talk.printer.next_step() == Instant(1000));
  talk("00", 600);
  talk("", 1599);
  CHECK_FALSE(talk.printer.take_hang_up());
  CHECK(talk.printer.next_step() == Instant(1600));
  talk.printer.advance(Instant(1600));
  CHECK(talk.printer.take_hang_up());
  CHECK(talk.printer.next_step() == kNever);

  // 180 units of 1/360 inch are 12.7 mm, which take 12.7 s.
  Conversation slow("hangs_up_when_idle", model("epson-tm-t88"), 1);
  slow("1B 4A B4");
  CHECK(slow.printer.next_step() == Instant(13'700));

  Conversation stopped("hangs_up_when_idle");
  stopped.set("paper_out");
  stopped("'A' 0A");
  stopped("", 60'000);
  CHECK_FALSE(stopped.printer.take_hang_up());
}

TEST_CASE("a printer that hangs up at once prints nothing, unless it is on a serial line") {
  Conversation talk("hangs_up_at_once");
  CHECK(talk("'A' 0A 10 04 01") == "");
  CHECK(talk.printer.take_hang_up());
  CHECK(talk.printer.paper().text == "");

  emulator::Printer serial(model("epson-tm-t88"));
  serial.change_faults({{"hangs_up_at_once", true}, {"hangs_up_after_cut", true}}, Instant(0));
  serial.receive(unhex("'A' 0A 1D 56 42 00 1D 72 01"), Instant(0));
  CHECK(hex(serial.take_replies()) == "00");
  CHECK_FALSE(serial.take_hang_up());
}

TEST_CASE("a printer can stop reading, and send a break as it dies") {
  Conversation talk("stops_reading");
  CHECK(talk.printer.room() == 0);
  talk.set("stops_reading", false);
  CHECK(talk.printer.room() == 4096);
  for (const char* outage : {"power_off", "power_cycle", "unplugged"}) {
    Conversation dying("sends_break");
    dying.set(outage);
    CHECK(dying("") == "00");
    CHECK(dying("") == "");
  }
  talk.set("power_off");
  CHECK(talk("") == "");
}

TEST_CASE("a printer says when it holds half a command") {
  Conversation talk("");
  talk("1D 76 30 00 01 00 02 00 FF");
  CHECK(talk.printer.inside_command());
  talk("FF");
  CHECK_FALSE(talk.printer.inside_command());
}

TEST_CASE("the drawer's pin follows `drawer_open_when`") {
  const std::string requests = "10 04 01 1D 72 02 1B 75 00 1D 61 01 1D 61 00";
  const std::string high = "16 01 01 14 00 00 0f";
  const std::string low = "12 00 00 10 00 00 0f";
  const Profile usual = model("bixolon-srp-275");
  const Profile reversed = model("bixolon-srp-275", "", "", "drawer_open_when = 'high'");
  CHECK(Conversation("", usual)(requests) == high);
  CHECK(Conversation("drawer_open", usual)(requests) == low);
  CHECK(Conversation("", reversed)(requests) == low);
  CHECK(Conversation("drawer_open", reversed)(requests) == high);
  CHECK(Conversation("", model("bixolon-srp-275", "star"))("05") == "20");
  CHECK(Conversation("drawer_open", model("bixolon-srp-275", "star"))("05") == "a0");
}

}  // namespace
}  // namespace receiptd::testing
