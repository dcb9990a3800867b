#include "support/crypto.h"
#include "tests/fleet/till.h"

namespace receiptd::sim {

TEST_CASE("a retry after a lost reply and a restart gives one job and one ticket") {
  Till till;
  till.open();
  till.fleet().submit({.body = ticket("sale"), .key = "k"}, [](const auto&) { FAIL("the reply was to be lost"); });
  till.world.run_until([&] { return till.events.back().type == "job"; });
  till.restart();
  CHECK(till.submit(ticket("sale"), "k") == 1);
  CHECK(till.outcome(1) == "printed");
  CHECK(till.store().list({}).size() == 1);
  CHECK(till.printed("sale 1") == 1);
}

TEST_CASE("three jobs wait for paper, then print once each and in order, in every mode with a status") {
  for (const auto& mode : all_modes()) {
    if (!mode->has_status()) continue;
    for (const auto& uri : {kTcp, kSerial}) {
      INFO(mode->name, " ", to_string(mode->dialect), " ", uri);
      Till till(mode->name, uri, to_string(mode->dialect));
      till.station.set("paper_out");
      till.open();
      for (const char* name : {"one", "two", "three"}) till.submit(ticket(name, 1));
      CHECK(till.health(2min) == "blocked paper_out");
      CHECK(till.job(1).attempts == 0);
      till.station.set("paper_out", false);
      CHECK(till.outcome(3) == (!mode->confirms() ? "sent" : "printed"));
      CHECK(till.health(10s) == "ready");
      CHECK(till.printed(" 1\n") == 3);
      CHECK(till.station.paper().find("one") < till.station.paper().find("two"));
      CHECK(till.station.paper().find("two") < till.station.paper().find("three"));
      CHECK(till.station.printer.paper().reports.empty());
    }
  }
}

TEST_CASE("a job that ends in the commit that stores it is answered as ended, since no later event will say so") {
  Till till;
  till.open();
  till.pause(true);
  till.health();
  const auto job = till.await<queue::Accepted>([&](auto done) {
    till.fleet().submit({.body = ticket("sale")}, done);
    till.executor().submit({[](queue::Store& store) { store.cancel(1); }});
  });
  CHECK(to_string(job.state) == "canceled");
}

TEST_CASE("a job that was read ahead gives way to a cancel and to a more urgent job") {
  for (const bool urgent : {false, true}) {
    Till till;
    till.open();
    till.pause(true);
    for (const char* name : {"one", "two", "three"}) till.submit(ticket(name, 100));
    till.pause(false);
    till.print_until("one 5");
    if (urgent)
      till.submit(ticket("urgent", 1, R"("priority": 5,)"));
    else
      till.cancel(2);
    CHECK(till.outcome(3) == "printed");
    CHECK(till.printed("two 100") == urgent);
    if (urgent) CHECK(till.station.paper().find("urgent") < till.station.paper().find("two"));
  }
}

TEST_CASE("each model confirms by its own method") {
  const auto method = [](const char* name, const char* dialect, const std::string& uri) {
    Till till(name, uri, dialect);
    till.open();
    const std::string outcome = till.outcome(till.submit(ticket("sale")));
    return outcome + " " + till.job(1).confirmed_by;
  };
  CHECK(method("epson-tm-t88", "", kTcp) == "printed process_id");
  CHECK(method("sweda-si-300", "", kTcp) == "printed gs_r");
  CHECK(method("star-tsp650", "", kTcp) == "printed etb");
  CHECK(method("bixolon-srp-275", "star", kSerial) == "printed etb");
  CHECK(method("sweda-si-300", "star", kSerial) == "sent ");
  CHECK(method("bixolon-srp-275", "citizen", kSerial) == "sent ");
}

TEST_CASE("a printer that ignores process ids is confirmed by GS r") {
  Till till("generic-80mm");
  till.station.settings.profile = model("generic-80mm", "", R"(confirm = "process_id")");
  till.open();
  CHECK(till.outcome(till.submit(ticket("sale"))) == "printed");
  CHECK(till.job(1).confirmed_by == "gs_r");
}

TEST_CASE("a late confirmation makes a sent job printed, and confirms no other") {
  for (const auto& uri : {kTcp, kSerial}) {
    Till till("bixolon-srp-275", uri);
    till.policy.confirm_timeout = 5s;
    till.open();
    till.submit(ticket("slow", 30));
    till.submit(ticket("next"));
    CHECK(till.outcome(1) == "sent");
    CHECK(till.warnings(1) == "unconfirmed");
    CHECK(till.outcome(2) == "printed");
    CHECK(till.printed("next 3") == 1);
    CHECK(till.state(1) == "printed");
    CHECK(till.warnings(1) == "");
    CHECK(till.printed("slow 1\n") == 1);
  }
}

TEST_CASE("a printer that never confirms gets each job once, and is trusted again when it does") {
  Till till;
  till.station.set("no_confirm");
  till.open();
  for (int i = 0; i < 5; ++i) CHECK(till.outcome(till.submit(ticket("sale"))) == "sent");
  till.world.run(5min);
  CHECK(till.printed("sale 3") == 5);
  till.station.set("no_confirm", false);
  till.world.run(1min);
  CHECK(till.outcome(till.submit(ticket("sale"))) == "printed");
}

TEST_CASE("one lost confirmation does not put the later ones out of step") {
  Till till;
  till.open();
  till.station.set("no_confirm");
  till.submit(ticket("first"));
  till.world.run(5s);
  till.station.set("no_confirm", false);
  CHECK(till.outcome(till.submit(ticket("second"))) == "printed");
  CHECK(till.job(2).history.size() == 3);
}

TEST_CASE("time without paper does not count towards the confirmation's timeout") {
  for (const int lines : {20, 1500}) {
    Till till;
    till.open();
    till.submit(ticket("sale", lines));
    till.print_until("sale 5");
    till.station.set("paper_out");
    CHECK(till.health(20min) == "blocked paper_out");
    CHECK(till.state(1) == "printing");
    till.station.set("paper_out", false);
    till.world.run(2min);
    CHECK(till.state(1) == "printed");
    CHECK(till.printed("sale 1\n") == 1);
  }
}

TEST_CASE("after a link drops inside an image, the next bytes are not taken for dots") {
  for (const char* name : {"sweda-si-300", "bixolon-srp-275", "star-tsp650"}) {
    INFO(name);
    Till till(name);
    till.open();
    till.submit(R"({"on_interrupt":"hold","content":[{"type":"image","data":")" + base64_encode(picture(360, 900)) +
                R"("}]})");
    till.world.run_until([&] { return till.station.received.size() > 5000; });
    till.station.reset_connections();
    CHECK(till.outcome(till.submit(ticket("next", 2))) == "printed");
    CHECK(till.state(1) == "held");
    CHECK(till.station.paper().ends_with("[partial cut]\nnext 1\nnext 2\n[partial cut]\n"));
  }
}

TEST_CASE("a slow receipt finishes, however long ago its caller left") {
  Till till("bixolon-srp-275", kSerial);
  till.open();
  till.submit(ticket("sale", 70));
  CHECK(till.health(10s) == "printing");
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("sale ") == 70);
}

TEST_CASE("a printer that has never answered is driven one way, unless its status is required") {
  Till till;
  till.station.set("mute");
  SUBCASE("auto") {
    till.open();
    CHECK(till.outcome(till.submit(ticket("sale"))) == "sent");
    CHECK(till.warnings(1) == "one_way");
    till.print_until("sale 3");
  }
  SUBCASE("required") {
    till.policy.status = config::StatusMode::required;
    till.open();
    CHECK(till.outcome(till.submit(ticket("sale"))) == "queued");
    CHECK(till.health() == "offline no_response");
  }
  SUBCASE("none") {
    till.policy.status = config::StatusMode::none;
    till.open();
    CHECK(till.outcome(till.submit(ticket("sale"))) == "sent");
    CHECK(count(till.station.received, bytes({0x10, 0x04})) == 0);
  }
}

TEST_CASE("once a printer has answered, silence makes jobs wait, also after a restart") {
  Till till;
  till.open();
  till.station.set("mute");
  till.restart();
  CHECK(till.outcome(till.submit(ticket("sale"))) == "queued");
  CHECK(till.health() == "offline no_response");
  till.station.set("mute", false);
  CHECK(till.outcome(1) == "printed");
}

TEST_CASE("stale replies in the input are matched to no question") {
  Till till("sweda-si-300", kSerial);
  till.station.set("paper_out");
  till.start();
  till.world.run_until([&] { return till.station.is_connected(); });
  till.station.say(bytes({0x12, 0x12, 0x12, 0x12, 0x00, 0x12}));
  till.submit(ticket("sale"));
  CHECK(till.health() == "blocked paper_out");
  CHECK(till.job(1).history.size() == 1);
}

TEST_CASE("replies to the markers of earlier lives confirm no new job") {
  Till till("bixolon-srp-275");
  till.open();
  till.submit(ticket("old", 40, R"("on_interrupt":"hold",)"));
  till.submit(ticket("new", 10));
  for (int life = 0; life < 3; ++life) {
    till.world.run(500ms);
    till.restart();
  }
  CHECK(till.outcome(2) == "printed");
  CHECK(till.printed("new 10") == 1);
}

TEST_CASE("a dropped idle connection is opened again, with no outage and no reprint") {
  Till till;
  till.policy.exclusive = true;
  till.open();
  CHECK(till.outcome(till.submit(ticket("one"))) == "printed");
  till.station.reset_connections();
  CHECK(till.outcome(till.submit(ticket("two"))) == "printed");
  CHECK(till.printed("REPRINT") == 0);
  for (const auto& event : till.events) CHECK(event.state != "offline");
}

TEST_CASE("a cable that is pulled during a job is noticed within seconds, and the job is printed again, marked") {
  for (const auto& uri : {kTcp, kSerial}) {
    Till till("sweda-si-300", uri);
    till.open();
    till.submit(ticket("sale", 40));
    till.print_until("sale 5");
    till.station.set("unplugged");
    CHECK(till.health(7s).starts_with("offline"));
    CHECK(till.outcome(1) == "queued");
    till.station.set("unplugged", false);
    CHECK(till.outcome(1) == "printed");
    CHECK(till.printed("REPRINT ***\nsale 1\n") == 1);
    CHECK(till.printed("sale 1\n") == 2);
  }
}

TEST_CASE("a power cut too short to swallow a question is found by counting a serial printer's replies") {
  Till till("bixolon-srp-275", "serial:///simulated?baud=115200&flow=rtscts");
  till.open();
  std::string outcome = "sent";
  SUBCASE("a short job is never called printed") {
    till.submit(ticket("sale", 20));
    till.print_until("sale 5");
  }
  SUBCASE("a long one is printed again") {
    till.submit(ticket("sale", 250));
    till.print_until("sale 150");
    outcome = "printed";
  }
  till.station.set("power_cycle");
  till.world.run(5min);
  CHECK(till.state(1) == outcome);
  CHECK(till.printed("REPRINT") == (outcome == "printed"));
}

TEST_CASE("a Star printer's restart on a serial line is seen, wherever its counter stood") {
  for (int earlier_jobs = 0; earlier_jobs < 32; ++earlier_jobs) {
    INFO(earlier_jobs);
    Till till("star-tsp650", kSerial);
    till.open();
    for (int i = 0; i < earlier_jobs; ++i) till.outcome(till.submit(ticket("earlier", 1)));
    const queue::JobId id = till.submit(ticket("sale", 100));
    till.print_until("sale 5");
    till.station.set("power_off");
    till.world.run(100ms);
    till.station.set("power_off", false);
    CHECK(till.outcome(id) == "printed");
    CHECK(till.printed("REPRINT") == 1);
  }
}

TEST_CASE("jobs are kept from a printer that is stuck inside a command which no padding completes") {
  Till till("sweda-si-300", "serial:///simulated?baud=115200");
  till.open();
  CHECK(till.outcome(till.submit(ticket("one"))) == "printed");
  till.submit(ticket("two", 30));
  till.print_until("two 20");
  till.kill();
  till.station.printer.receive(bytes({0x1D, 'v', '0', 0, 64, 0, 0xFF, 0x0F}), till.world.now());
  till.start();
  CHECK(till.health(2min) == "fault unknown");
  till.restart();
  CHECK(till.health(2min) == "fault unknown");
  CHECK(till.state(2) == "queued");
  till.station.set("power_cycle");
  CHECK(till.outcome(2) == "printed");
}

TEST_CASE("a serial printer that is switched off for the night in mid-job is found again in the morning") {
  Till till("sweda-si-300", kSerial);
  till.open();
  till.submit(ticket("sale", 30));
  till.print_until("sale 5");
  till.station.set("paper_out");
  till.world.run(1min);
  till.station.set("power_off");
  CHECK(till.health(10h) == "offline no_response");
  till.station.set("paper_out", false);
  till.station.set("power_off", false);
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("REPRINT") == 1);
}

TEST_CASE("a shared port is let go when idle, and between jobs under load") {
  Till till;
  till.open();
  CHECK(till.world.run_until([&] { return !till.station.is_connected(); }, 1s));
  for (int i = 0; i < 40; ++i) till.submit(ticket("sale", 10));
  till.print_until("sale 1");
  const int before = till.station.connections_made;
  CHECK(till.outcome(40) == "printed");
  CHECK(till.station.connections_made >= before + 3);
}

TEST_CASE("jobs wait while a port accepts but stalls") {
  Till till;
  till.open();
  till.station.stall(1min);
  till.submit(ticket("sale"));
  CHECK(till.health(50s) == "offline no_response");
  CHECK(till.job(1).attempts == 0);
  CHECK(till.outcome(1) == "printed");
}

TEST_CASE("a job for an absent printer is canceled and the daemon stops, both at once") {
  Till till;
  till.station.set("power_off");
  till.open();
  till.cancel(till.submit(ticket("sale")));
  CHECK(till.health(0s) == "offline unreachable");
  bool stopped = false;
  till.fleet().stop([&] { stopped = true; });
  CHECK(till.world.run_until([&] { return stopped; }, 300ms));
  till.station.set("power_off", false);
  till.restart();
  CHECK(till.health(1min) == "ready");
  CHECK(till.station.paper() == "");
}

}  // namespace receiptd::sim
