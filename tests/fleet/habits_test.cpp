// Printers that hold only part of the conversation, and links that misbehave.
#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

const std::string kPlainMarker = bytes({0x1D, 'r', 1});

/// A till whose printer has had these faults since before the daemon first met it.
struct OddTill : Till {
  explicit OddTill(std::initializer_list<const char*> faults, const std::string& name = "sweda-si-300",
                   const std::string& uri = kTcp)
      : Till(name, uri) {
    for (const char* fault : faults) station.set(fault);
  }

  void open_until_ready() {
    start();
    REQUIRE(world.run_until([&] { return health(0s) == "ready"; }, 10s));
  }

  /// The state of a new job after a second.
  std::string quick_outcome(const std::string& name = "sale") {
    const queue::JobId id = submit(ticket(name));
    world.run(1s);
    return state(id);
  }

  bool warns(const std::string& words) { return count(fleet().printer_json("till", false), words) > 0; }
};

}  // namespace

TEST_CASE("a printer that never confirms is found out while idle, once, and its jobs end at once") {
  for (const char* habit : {"no_confirm", "confirms_with_status"}) {
    INFO(habit);
    OddTill till({habit});
    till.open_until_ready();
    CHECK(till.warns("does not confirm jobs"));
    CHECK(till.quick_outcome() == "sent");
    CHECK(till.quick_outcome() == "sent");
    till.restart();
    CHECK(till.quick_outcome() == "sent");
    CHECK(till.warns("does not confirm jobs"));
    CHECK(till.printed("sale 3") == 3);

    till.station.set(habit, false);
    till.world.run(15s);
    CHECK_FALSE(till.warns("does not confirm jobs"));
    CHECK(till.quick_outcome() == "printed");
  }
}

TEST_CASE("a crash costs a printer that never confirms one brief padding") {
  OddTill till({"no_confirm"}, "sweda-si-300", kSerial);
  till.open_until_ready();
  till.submit(ticket("sale", 40));
  till.print_until("sale 2");
  till.restart();
  CHECK(till.outcome(1) == "sent");
  till.world.run(2min);
  CHECK(count(till.station.received, std::string(1000, '\0')) == 2);
  CHECK(till.printed("REPRINT") == 1);
}

TEST_CASE("a printer that merges or doubles its replies prints, and is believed only when it has") {
  for (const char* habit : {"merges_replies", "doubles_replies"}) {
    for (const auto& uri : {kTcp, kSerial}) {
      INFO(habit, " ", uri);
      OddTill till({habit}, "bixolon-srp-275", uri);
      till.open_until_ready();
      CHECK(till.warns("merges or doubles"));
      for (const char* name : {"one", "two", "three"}) till.submit(ticket(name, 8));
      for (const queue::JobId id : {1, 2, 3}) {
        CHECK(till.outcome(id) == "printed");
        CHECK(till.printed("cut]") == id);
      }
      till.station.set(habit, false);
      CHECK(till.outcome(till.submit(ticket("four"))) == "printed");
      CHECK_FALSE(till.warns("merges or doubles"));
    }
  }
}

TEST_CASE("a printer that goes mute without paper gets one extra cut, once it has answered") {
  for (const auto& uri : {kTcp, kSerial}) {
    OddTill till({"mute_without_paper"}, "sweda-si-300", uri);
    till.open_until_ready();
    till.submit(ticket("sale", 30));
    till.print_until("sale 5");
    till.station.set("paper_out");
    CHECK(till.health(90s) == "offline no_response");
    till.station.set("paper_out", false);
    CHECK(till.outcome(1) == "printed");
    CHECK(till.printed("REPRINT") == 1);
    // Over the network the whole job had arrived, so there was no broken ticket to cut off.
    CHECK(till.printed("cut]") == (uri == kTcp ? 2 : 3));
  }
}

TEST_CASE("a printer that hangs up after the cut gets one copy of each job") {
  OddTill till({"hangs_up_after_cut"});
  SUBCASE("shared") {}
  SUBCASE("exclusive") { till.policy.exclusive = true; }
  till.open_until_ready();
  for (const char* name : {"one", "two"}) CHECK(till.outcome(till.submit(ticket(name))) == "sent");
  CHECK(till.warns("closes the connection after each cut"));
  till.restart();
  CHECK(till.outcome(till.submit(ticket("three", 3, R"("copies":3,)"))) == "sent");
  CHECK(till.warnings(3) == "unconfirmed");
  CHECK(till.health() == "ready");
  CHECK(till.printed("one 3") + till.printed("two 3") == 2);
  CHECK(till.printed("three 3") == 3);
  CHECK(till.printed("REPRINT") == 0);
  // The first hang-up is looked into with one more cut.
  CHECK(till.printed("cut]") == 6);
  for (const auto& event : till.events) CHECK(event.state != "offline");

  till.station.set("hangs_up_after_cut", false);
  CHECK(till.outcome(till.submit(ticket("four", 3, R"("copies":2,)"))) == "printed");
  CHECK(till.printed("four 3") == 2);
  CHECK_FALSE(till.warns("closes the connection"));
}

TEST_CASE("a printer that hangs up after the cut and is not back at once may have lost its job") {
  OddTill till({"hangs_up_after_cut"});
  till.open_until_ready();
  CHECK(till.outcome(till.submit(ticket("one"))) == "sent");
  till.submit(ticket("two", 30));
  till.print_until("two 5");
  till.station.reset_connections(0ms, true);
  till.station.set("power_off");
  till.world.run(3s);
  till.station.set("power_off", false);
  CHECK(till.outcome(2) == "sent");
  CHECK(till.printed("REPRINT ***\ntwo 1\n") == 1);
  CHECK(till.printed("two 30") == 1);
}

TEST_CASE("no ticket is lost while a hang-up after the cut is learnt, however short it is") {
  OddTill till({"hangs_up_after_cut"});
  till.open_until_ready();
  SUBCASE("tickets") {
    CHECK(till.outcome(till.submit(R"({"content":["FOOD",{"type":"cut"},"TEA"]})")) == "sent");
    CHECK(till.printed("TEA") == 1);
  }
  SUBCASE("copies") {
    CHECK(till.outcome(till.submit(R"({"copies":3,"content":["A"]})")) == "sent");
    CHECK(till.printed("A\n") == 4);
  }
  CHECK(till.printed("REPRINT") > 0);
}

TEST_CASE("a printer that hangs up after the cut has lost its job if it hangs up without paper") {
  OddTill till({"hangs_up_after_cut"});
  till.open_until_ready();
  CHECK(till.outcome(till.submit(ticket("one"))) == "sent");
  till.submit(ticket("two", 30));
  till.print_until("two 5");
  till.station.set("paper_out");
  CHECK(till.health() == "blocked paper_out");
  till.station.printer.change_faults({{"power_cycle", true}}, till.world.now());
  till.station.reset_connections(0ms, true);
  till.world.run(3s);
  till.station.set("paper_out", false);
  CHECK(till.outcome(2) == "sent");
  CHECK(till.printed("REPRINT ***\ntwo 1\n") == 1);
  CHECK(till.printed("two 30") == 1);
}

TEST_CASE("two hang-ups of a printer that has confirmed a cut are no habit") {
  OddTill till({});
  till.open_until_ready();
  CHECK(till.outcome(till.submit(ticket("one"))) == "printed");
  till.submit(ticket("two", 30));
  till.print_until("two 5");
  till.station.printer.change_faults({{"power_cycle", true}, {"hangs_up_after_cut", true}}, till.world.now());
  till.station.reset_connections(0ms, true);
  REQUIRE(till.world.run_until([&] { return till.printed("cut]") == 2; }));
  till.station.set("hangs_up_after_cut", false);
  CHECK(till.outcome(2) == "printed");
  // The second hang-up met the first reprint at its cut.
  CHECK(till.printed("REPRINT ***\ntwo 1\n") == 2);
  CHECK(till.printed("two 30") == 2);
  CHECK_FALSE(till.warns("closes the connection"));
}

TEST_CASE("a printer that doubles its status replies prints, and shows its true trouble") {
  for (const auto& uri : {kTcp, kSerial}) {
    INFO(uri);
    OddTill till({"doubles_answers"}, "generic-80mm", uri);
    till.open_until_ready();
    CHECK(till.warns("each status reply twice"));
    CHECK(till.outcome(till.submit(ticket("sale", 30))) == "printed");
    till.station.set("paper_out");
    till.restart();
    CHECK(till.health(500ms) == "blocked paper_out");
    till.station.set("paper_out", false);
    till.station.set("doubles_answers", false);
    CHECK(till.health(20s) == "ready");
    CHECK_FALSE(till.warns("each status reply twice"));
    CHECK(till.outcome(till.submit(ticket("sale"))) == "printed");
  }
}

TEST_CASE("a printer that hangs up just once has no habit, so its job is printed again") {
  OddTill till({});
  till.open_until_ready();
  till.submit(ticket("sale", 30));
  till.print_until("sale 5");
  till.station.printer.change_faults({{"power_cycle", true}}, till.world.now());
  till.station.reset_connections(0ms, true);
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("REPRINT ***\nsale 1\n") == 1);
  CHECK_FALSE(till.warns("closes the connection"));
}

TEST_CASE("a printer that never answers and closes an idle connection is driven one way") {
  OddTill till({"mute", "hangs_up_when_idle"});
  SUBCASE("shared") {}
  SUBCASE("exclusive") { till.policy.exclusive = true; }
  till.open_until_ready();
  CHECK(till.warns("one-way"));
  CHECK(till.quick_outcome() == "sent");
  CHECK(till.health(1min) == "ready");
  till.restart();
  CHECK(till.quick_outcome() == "sent");
  CHECK(till.printed("sale 3") == 2);
  for (const auto& event : till.events) CHECK(event.state != "offline");

  till.station.set("mute", false);
  till.world.run(10s);
  CHECK_FALSE(till.warns("one-way"));
  CHECK(till.outcome(till.submit(ticket("sale"))) == "printed");
}

TEST_CASE("what a printer answers of a question is used, and remembered") {
  for (const std::string habit : {"answers_some", "answers_once"}) {
    INFO(habit);
    OddTill till({habit.c_str()}, "generic-80mm", "usb:///simulated");
    till.station.whole_packets = true;
    till.open_until_ready();
    CHECK(till.warns(habit == "answers_some" ? "singly: 1, 4;" : "singly: 1, 2, 3, 4;"));
    CHECK(till.outcome(till.submit(ticket("long", 300))) == "printed");
    till.station.set("paper_out");
    till.restart();
    till.submit(ticket("sale"));
    CHECK(till.health(500ms) == "blocked paper_out");
    CHECK(till.health(5min) == "blocked paper_out");
    till.station.set("paper_out", false);
    CHECK(till.outcome(2) == "printed");
    CHECK(till.printed("REPRINT") == 0);

    till.station.set(habit, false);
    till.world.run(40s);
    CHECK_FALSE(till.warns("singly"));
  }
}

TEST_CASE("a Star counter that wraps is no restart, though another reader takes the executed bit") {
  for (const auto& uri : {kTcp, kSerial}) {
    OddTill till({"etb_bit_taken"}, "star-tsp650", uri);
    till.open_until_ready();
    for (int i = 0; i < 70; ++i) REQUIRE(till.outcome(till.submit(ticket("sale", 1))) == "printed");
    CHECK(till.printed("sale 1") == 70);
  }
}

TEST_CASE("a break on a serial line confirms nothing") {
  for (const Millis dead : {300ms, 2000ms, 60'000ms}) {
    INFO(dead.count());
    OddTill till({"sends_break"}, "bixolon-srp-275", kSerial);
    till.open_until_ready();
    till.submit(ticket("sale", 20));
    till.print_until("sale 5");
    till.station.set("power_off");
    till.world.run(dead);
    till.station.set("power_off", false);
    CHECK(till.outcome(1) != "sent");
    till.world.run(1min);
    CHECK(till.state(1) == "printed");
    CHECK(till.printed("REPRINT ***\nsale 1\n") == 1);
    CHECK(till.printed("sale 20") == 1);
  }
}

TEST_CASE("a stray byte from a printer that is still at work confirms neither its job nor the next") {
  OddTill till({}, "bixolon-srp-275", kSerial);
  till.open_until_ready();
  till.submit(ticket("one", 20));
  till.submit(ticket("two", 20));
  till.print_until("one 5");
  till.station.say(std::string(1, '\0'));
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("one 20") == 1);
  CHECK(till.outcome(2) == "printed");
  CHECK(till.printed("two 20") == 1);
}

TEST_CASE("two stray bytes, one on each side of an answer, confirm nothing") {
  for (Millis gap = 10ms; gap <= 200ms; gap += 10ms) {
    INFO(gap.count());
    OddTill till({}, "bixolon-srp-275", kSerial);
    till.open_until_ready();
    till.submit(ticket("sale", 20));
    till.print_until("sale 5");
    till.station.say(std::string(1, '\0'));
    till.world.run(gap);
    till.station.say(std::string(1, '\0'));
    CHECK(till.outcome(1) == "printed");
    CHECK(till.printed("sale 20") == 1);
  }
}

TEST_CASE("an unrecoverable error that has gone shows a power cut, though the line lost no question") {
  OddTill till({}, "sweda-si-300", kSerial);
  till.open_until_ready();
  till.submit(ticket("sale", 40));
  till.print_until("sale 2");
  till.station.set("stops_reading");
  till.station.set("unrecoverable_error");
  till.station.set("unrecoverable_error", false);
  REQUIRE(till.health(1s) == "fault unrecoverable_error");
  till.station.set("power_cycle");
  till.station.set("stops_reading", false);
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("REPRINT ***\nsale 1\n") == 1);
}

TEST_CASE("endless noise holds no job for good, and shows as a reason while it does") {
  OddTill till({}, "sweda-si-300", kSerial);
  till.open_until_ready();
  const std::function<void()> crackle = [&] {
    if (till.station.is_connected()) till.station.say(std::string(1, '\0'));
    till.world.after(40ms, crackle);
  };
  crackle();
  CHECK(till.health(3s) == "recovering out_of_step");
  CHECK(till.outcome(till.submit(ticket("sale"))) == "sent");
  CHECK(till.printed("sale 1") == 1);
}

TEST_CASE("a job that the printer took for the rest of another program's image is never called printed") {
  OddTill till({});
  till.policy.exclusive = true;
  till.open_until_ready();
  CHECK(till.outcome(till.submit(ticket("one"))) == "printed");
  till.station.printer.receive(bytes({0x1D, 'v', '0', 0, 44, 0, 80, 0}), till.world.now());
  for (int i = 0; i < 40; ++i) till.submit(ticket("lost" + std::to_string(i), 1));
  till.world.run(20min);
  for (int i = 0; i < 40; ++i) {
    INFO(i);
    CHECK((till.state(i + 2) != "printed" || till.printed("lost" + std::to_string(i) + " 1") == 1));
  }
  CHECK(till.state(2) == "sent");
  CHECK(till.printed("lost") == 39);
}

TEST_CASE("no write holds more than four requests while a printer is brought into step") {
  OddTill till({}, "epson-tm-t88");
  till.station.whole_packets = true;
  till.open_until_ready();
  REQUIRE(count(join(till.station.writes), kPlainMarker) > 0);
  for (const auto& write : till.station.writes) {
    INFO(to_hex(write, " "));
    CHECK(count(write, bytes({0x10, 0x04})) + count(write, kPlainMarker) + count(write, "\x1D(H") <= 4);
  }
}

TEST_CASE("a network that drops out for less than link_timeout costs no reprint") {
  OddTill till({});
  till.open_until_ready();
  till.submit(ticket("sale", 30));
  till.print_until("sale 5");
  till.station.stall(15s);
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("REPRINT") == 0);
}

TEST_CASE("a one-way printer that stops reading says so, and holds nothing else back") {
  OddTill till({"stops_reading"});
  Station& spare = till.attach("spare", "sweda-si-300");
  till.settings.groups["front"] = {"till", "spare"};
  till.policy.status = config::StatusMode::none;
  till.open_until_ready();
  till.submit(ticket("stuck", 30, R"("printer":"front",)"));
  till.submit(ticket("moves", 3, R"("printer":"front",)"));
  CHECK(till.health(4s) == "blocked not_reading");
  CHECK(till.outcome(2) == "printed");
  CHECK(count(spare.paper(), "moves 3") == 1);
  CHECK(till.outcome(1) == "printing");

  SUBCASE("it goes on when the printer does") {
    till.station.set("stops_reading", false);
    CHECK(till.outcome(1) == "sent");
    CHECK(till.job(1).attempts == 1);
  }
  SUBCASE("its job can be canceled") {
    till.cancel(1);
    till.station.set("stops_reading", false);
    CHECK(till.health(1min) == "ready");
    CHECK(till.state(1) == "canceled");
    CHECK(till.printed("stuck") == 0);
  }
  SUBCASE("its job can be moved") {
    till.release(1);
    CHECK(till.outcome(1) == "printed");
    CHECK(count(spare.paper(), "REPRINT ***\nstuck 1\n") == 1);
  }
  SUBCASE("new settings take effect") {
    till.policy.reprint_label = "AGAIN";
    till.reload();
    till.world.run(1s);
    till.station.set("stops_reading", false);
    CHECK(till.outcome(1) == "sent");
    till.print_until("AGAIN");
  }
}

TEST_CASE("a one-way port that accepts and closes at once is offline, and is tried less and less often") {
  OddTill till({"hangs_up_at_once"});
  SUBCASE("none") { till.policy.status = config::StatusMode::none; }
  SUBCASE("auto") {}
  till.open();
  till.submit(ticket("sale"));
  CHECK(till.health(10s) == "offline unreachable");
  CHECK(till.job(1).history.size() == 1);
  CHECK(till.station.connections_made < 15);
  till.station.set("hangs_up_at_once", false);
  till.print_until("sale 3");
}

TEST_CASE("an Epson that does not confirm on its plain port gets a warning that names Secure Printing") {
  for (const char* habit : {"no_confirm", "mute"}) {
    INFO(habit);
    OddTill epson({habit}, "epson-tm-m30");
    epson.open();
    epson.world.run(20s);
    CHECK((epson.warns("Secure Printing") && epson.warns("tls://simulated:9143")));
    epson.station.set(habit, false);
    epson.world.run(60s);
    CHECK_FALSE(epson.warns("Secure Printing"));
  }
  for (const auto& [name, uri] : {std::pair{"epson-tm-m30", kSerial}, {"rongta-80mm", kTcp}}) {
    OddTill other({"no_confirm"}, name, uri);
    other.open_until_ready();
    CHECK((other.warns("does not confirm jobs") && !other.warns("Secure Printing")));
  }
}

TEST_CASE("the status that a TSP100 sends to each new connection is no answer, and confirms no job") {
  OddTill till({}, "star-tsp100");
  till.open_until_ready();
  CHECK(till.outcome(till.submit(ticket("first"))) == "printed");
  till.world.run(10s);
  REQUIRE(till.station.connections_made > 1);

  const queue::JobId id = till.submit(ticket("second", 60));
  till.print_until("second 3");
  till.station.set("paper_out");
  CHECK(till.health(10s) == "blocked paper_out");
  CHECK(till.state(id) != "printed");
  till.station.set("paper_out", false);
  CHECK(till.outcome(id) == "printed");
  CHECK(till.printed("second 60") == 1);
}

TEST_CASE("a kiosk's feed button is locked before the first job, and again after a power cut") {
  OddTill till({}, "epson-tm-m30");
  Profile kiosk = *till.station.settings.profile;
  kiosk.feed_button = false;
  till.station.settings.profile = std::make_shared<Profile>(kiosk);
  till.open_until_ready();
  for (int round = 0; round < 2; ++round) {
    till.world.run(10s);
    till.station.set("feeding");
    CHECK(till.health() == "ready");
    till.station.set("feeding", false);
    till.station.set("power_cycle");
  }
}

}  // namespace receiptd::sim
