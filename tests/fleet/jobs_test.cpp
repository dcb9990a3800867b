#include "support/crypto.h"
#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

const std::string kDrawerOnly = R"({"content":[{"type":"drawer"}]})";
const std::string kCashSale = R"({"copies":2,"content":["cash 1","cash 2","cash 3",{"type":"drawer"}]})";

}  // namespace

TEST_CASE("a held job blocks nothing, and takes the next turn when released") {
  Till till;
  till.open();
  till.submit(ticket("held", 30, R"("on_interrupt":"hold",)"));
  till.print_until("held 5");
  till.restart();
  CHECK(till.outcome(till.submit(ticket("other"))) == "printed");
  CHECK(till.state(1) == "held");
  till.pause(true);
  till.submit(ticket("urgent", 1, R"("priority":1,)"));
  till.submit(ticket("later", 1));
  till.release(1);
  till.pause(false);
  CHECK(till.outcome(4) == "printed");
  CHECK(till.printed("REPRINT ***\nheld 1\n") == 1);
  CHECK(till.station.paper().find("urgent") < till.station.paper().find("REPRINT"));
  CHECK(till.station.paper().find("REPRINT") < till.station.paper().find("later"));
}

TEST_CASE("a job that keeps being interrupted fails, and frees the queue") {
  Till till("bixolon-srp-275");
  till.policy.max_reprints = 2;
  till.open();
  till.submit(ticket("cursed", 20));
  till.submit(ticket("next"));
  for (size_t attempt = 1; attempt <= 3; ++attempt) {
    REQUIRE(till.world.run_until([&] { return till.printed("cursed 5") == attempt; }));
    till.station.set("power_cycle");
  }
  CHECK(till.outcome(2) == "printed");
  CHECK(till.job(1).error_code == "too_many_attempts");
  CHECK(till.printed("REPRINT") == 2);
}

TEST_CASE("a pause outlasts a restart, and a job expires under it") {
  Till till;
  till.open();
  till.pause(true);
  till.submit(ticket("stale", 1, R"("expires_in":30,)"));
  till.submit(ticket("patient"));
  till.restart();
  CHECK(till.outcome(1) == "expired");
  CHECK(till.station.paper() == "");
  till.pause(false);
  CHECK(till.outcome(2) == "printed");
}

TEST_CASE("the drawer opens once, first, and not for a second copy or a reprint") {
  Till till;
  till.open();
  till.submit(kCashSale);
  till.print_until("cash 2");
  till.station.set("power_cycle");
  CHECK(till.outcome(1) == "printed");
  till.reprint(1);
  CHECK(till.outcome(2) == "printed");
  CHECK(till.printed("REPRINT") == 4);
  CHECK(till.station.paper().starts_with("[drawer"));
  CHECK(till.printed("[drawer") == 1);
}

TEST_CASE("the drawer stays shut for a job that waited too long, or through a reboot") {
  Till till;
  till.station.set("paper_out");
  till.open();
  till.submit(kCashSale);
  SUBCASE("a wait") { till.world.run(61s); }
  SUBCASE("a reboot") {
    till.cut_power();
    till.start();
  }
  till.station.set("paper_out", false);
  CHECK(till.outcome(1) == "printed");
  CHECK(till.warnings(1) == "drawer_skipped");
  CHECK(till.printed("[drawer") == 0);
}

TEST_CASE("a drawer-only job passes a queue that waits for paper, where the model has a real-time pulse") {
  for (const bool realtime : {true, false}) {
    Till till(realtime ? "sweda-si-300" : "generic-80mm");
    till.open();
    till.submit(ticket("sale", 30));
    till.print_until("sale 5");
    till.station.set("paper_out");
    CHECK(till.outcome(till.submit(kDrawerOnly)) == (realtime ? "printed" : "expired"));
    till.station.set("paper_out", false);
    CHECK(till.outcome(1) == "printed");
    CHECK(till.printed("[drawer") == realtime);
  }
}

TEST_CASE("a drawer-only job whose fate is unknown is not tried again") {
  Till till;
  till.open();
  till.submit(kDrawerOnly);
  till.print_until("[drawer");
  till.restart();
  CHECK(till.outcome(1) == "failed");
  CHECK(till.job(1).error_code == "outcome_unknown");
  CHECK(till.health(1min) == "ready");
  CHECK(till.station.paper() == "[drawer pin 2]\n");
}

TEST_CASE("a group's waiting jobs move to a healthy member; one in a blocked printer's buffer stays") {
  Till till;
  Station& spare = till.attach("spare", "bixolon-srp-275", kSerial, "star");
  till.settings.groups["front"] = {"till", "spare"};
  till.open();
  till.submit(ticket("stuck", 30, R"("printer":"front",)"));
  till.submit(ticket("moves", 3, R"("printer":"front",)"));
  till.submit(ticket("direct"));
  till.print_until("stuck 5");
  till.station.set("paper_out");
  CHECK(till.outcome(2) == "printed");
  CHECK(till.job(2).profile == "bixolon-srp-275");
  CHECK(till.outcome(1) == "printing");
  CHECK(spare.paper() == "moves 1\nmoves 2\nmoves 3\n[partial cut]\n");
  CHECK(spare.printer.paper().reports.empty());
  till.station.set("paper_out", false);
  CHECK(till.outcome(3) == "printed");
  till.submit(ticket("back", 1, R"("printer":"front",)"));
  CHECK(till.job(4).printer == "till");
}

TEST_CASE("one printer's trouble does not delay another") {
  for (const char* fault : {"paper_out", "mute", "power_off", "cutter_error"}) {
    Till till;
    Station& other = till.attach("other", "epson-tm-t88");
    till.open();
    till.submit(ticket("long", 1500, R"("printer":"other",)"));
    till.world.run(1s);
    other.set(fault);
    till.submit(ticket("sale"));
    till.world.run(1s);
    CHECK(till.state(2) == "printed");
  }
}

TEST_CASE("a reload disturbs no job under way, and a stop finishes it") {
  Till till("bixolon-srp-275");
  till.open();
  till.submit(ticket("one", 30));
  till.submit(ticket("two", 30));
  till.submit(ticket("three"));
  till.print_until("one 5");
  till.policy.reprint_label = "COPY";
  till.reload();
  till.print_until("two 5");
  bool stopped = false;
  till.fleet().stop([&] { stopped = true; });
  CHECK(till.world.run_until([&] { return stopped; }));
  CHECK(till.state(1) + " " + till.state(2) + " " + till.state(3) == "printed printed queued");
  CHECK(till.printed("***") == 0);
}

TEST_CASE("a full disk refuses jobs, loses and repeats none, and passes by itself") {
  Till till;
  till.open();
  till.submit(ticket("one", 30));
  till.submit(ticket("two"));
  till.print_until("one 5");
  till.disk.capacity = 0;
  CHECK_THROWS_AS(while (true) till.submit(ticket("filler", 1)), Problem);
  REQUIRE(till.fleet().trouble());
  CHECK(till.fleet().trouble()->code == "disk_full");
  till.world.run(1min);
  till.disk.capacity = SIZE_MAX;
  till.world.run(1min);
  CHECK_FALSE(till.fleet().trouble());
  CHECK(till.state(2) == "printed");
  CHECK(till.printed("one 1\n") + till.printed("two 1\n") == 2);
}

TEST_CASE("a raw job's own requests cannot confirm it early") {
  Till till("bixolon-srp-275");
  till.open();
  std::string raw;
  for (int line = 0; line < 20; ++line) raw += bytes({0x1D, 'r', 1}) + "raw\n";
  CHECK(till.outcome(till.submit(R"({"content":[{"type":"raw","data":")" + base64_encode(raw) + R"("}]})")) ==
        "printed");
  CHECK(till.printed("raw\n") == 20);
  CHECK(till.printed("cut]") == 1);
}

TEST_CASE("a logo is written to the printer's memory once for each change") {
  for (const char* name : {"sweda-si-300", "bixolon-srp-275"}) {
    INFO(name);
    Till till(name);
    till.policy.nv_logos = {"shop"};
    till.policy.nv_erase = true;
    till.open();
    const auto put = [&](uint8_t grey) {
      till.await<bool>([&](auto done) { till.fleet().put_logo("shop", picture(160, 48, grey), done); });
    };
    const auto print = [&] {
      CHECK(till.outcome(till.submit(R"({"content":[{"type":"image","logo":"shop"},"sale"]})")) == "printed");
    };
    put(0);
    print();
    print();
    till.world.run(5s);
    till.restart();
    put(0);
    print();
    CHECK(till.station.printer.nv_writes() == 1);
    put(90);
    print();
    print();
    CHECK(till.station.printer.nv_writes() == 2);
    CHECK(till.printed("[image") == 5);
    CHECK(till.station.printer.paper().reports.empty());
  }
}

TEST_CASE("the test page prints in every mode") {
  for (const auto& mode : all_modes()) {
    INFO(mode->name, " ", to_string(mode->dialect));
    Till till(mode->name, kTcp, to_string(mode->dialect));
    till.open();
    till.await<queue::Accepted>([&](auto done) { till.fleet().print_test_page("till", {}, done); });
    till.print_until("below this");
    CHECK(till.station.printer.paper().reports.empty());
  }
}

}  // namespace receiptd::sim
