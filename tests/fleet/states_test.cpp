#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

/// A KP310 that has just printed the fifth line of a job.
struct Kiosk : Till {
  Kiosk() : Till("sat-kp310", "serial:///simulated?baud=115200&flow=rtscts") { open(); }

  void start_job() {
    submit(ticket("sale", 30));
    print_until("sale 5");
  }

  void check_finishes_once() {
    CHECK(outcome(1) == "printed");
    CHECK(health() == "ready");
    CHECK(printed("sale ") == 30);
  }

  /// The printer stops in the middle of a job and goes on by itself.
  void check_waits_out(const char* fault, const char* expected) {
    start_job();
    station.set(fault);
    CHECK(health(2min) == expected);
    CHECK(state(1) == "printing");
    station.set(fault, false);
    check_finishes_once();
    CHECK(count(station.received, bytes({0x10, 0x05})) == 0);
  }
};

}  // namespace

// The eleven numbered cases of Appendix C in the KP310 manual.

TEST_CASE_FIXTURE(Kiosk, "KP310 1: starting up, it is offline with no cause, and jobs wait") {
  station.set("power_off");
  CHECK(health(10s) == "offline no_response");
  submit(ticket("sale", 30));
  station.set("low_voltage");
  station.set("power_off", false);
  CHECK(health(10s) == "recovering unknown");
  CHECK(job(1).attempts == 0);
  station.set("low_voltage", false);
  check_finishes_once();
}

TEST_CASE_FIXTURE(Kiosk, "KP310 2 and 3: a self-test says nothing, and ends in a reset") {
  station.set("mute");
  station.set("low_voltage");
  submit(ticket("sale", 30));
  CHECK(health(20s) == "offline no_response");
  station.set("power_cycle");
  station.set("low_voltage", false);
  station.set("mute", false);
  check_finishes_once();
}

TEST_CASE_FIXTURE(Kiosk, "KP310 4: the cover opened while idle is no error") {
  station.set("cover_open");
  submit(ticket("sale", 30));
  CHECK(health() == "blocked cover_open");
  station.set("cover_open", false);
  check_finishes_once();
  CHECK(count(station.received, kResume) == 0);
}

TEST_CASE_FIXTURE(Kiosk, "KP310 5: the cover opened while printing needs DLE ENQ, once it is shut") {
  start_job();
  station.set("cover_open");
  CHECK(health(2min) == "blocked cover_open");
  CHECK(count(station.received, kResume) == 0);
  station.set("cover_open", false);
  check_finishes_once();
  CHECK(count(station.received, kResume) == 1);
}

TEST_CASE_FIXTURE(Kiosk, "KP310 6: the FEED button") { check_waits_out("feeding", "recovering feeding"); }
TEST_CASE_FIXTURE(Kiosk, "KP310 7: the paper ends") { check_waits_out("paper_out", "blocked paper_out"); }
TEST_CASE_FIXTURE(Kiosk, "KP310 8: a hot head") { check_waits_out("head_hot", "recovering head_hot"); }

TEST_CASE_FIXTURE(Kiosk, "KP310 9: a cutter error is recovered, and the job goes on") {
  start_job();
  station.set("cutter_error");
  station.set("cutter_error", false);
  CHECK(health(500ms) == "recovering cutter_error");
  check_finishes_once();
  CHECK(count(station.received, kResume) == 1);
}

TEST_CASE_FIXTURE(Kiosk, "KP310 10: an unrecoverable error needs a power cycle") {
  start_job();
  station.set("unrecoverable_error");
  station.set("unrecoverable_error", false);
  CHECK(health(2min) == "fault unrecoverable_error");
  CHECK(count(station.received, kResume) == 0);
  station.set("power_off");
  world.run(2s);
  station.set("power_off", false);
  CHECK(outcome(1) == "printed");
  CHECK(printed("REPRINT") == 1);
}

TEST_CASE_FIXTURE(Kiosk, "KP310 11: offline with no cause is waited out") {
  check_waits_out("low_voltage", "recovering unknown");
}

TEST_CASE("a jammed cutter gets few, spaced attempts, then waits for a person") {
  Till till;
  till.open();
  till.station.set("cutter_jam");
  till.submit(ticket("sale"));
  till.world.run(10s);
  CHECK(count(till.station.received, kResume) == 2);
  CHECK(till.health(30min) == "blocked cutter_error");
  CHECK(count(till.station.received, kResume) == 3);
  till.station.set("cutter_jam", false);
  CHECK(till.health(1min) == "blocked cutter_error");
  till.fleet().recover("till");
  CHECK(till.outcome(1) == "printed");
  CHECK(till.printed("sale 1") == 1);
}

TEST_CASE("recovery follows the profile") {
  const auto after_an_error = [](Till& till) {
    till.open();
    till.submit(ticket("sale", 10));
    till.print_until("sale 5");
    till.station.set("mechanism_error");
    till.station.set("mechanism_error", false);
    return till.outcome(1);
  };
  SUBCASE("DLE ENQ 2 clears the buffer, so the job is printed again") {
    Till till("bixolon-srp-275");
    CHECK(after_an_error(till) == "printed");
    CHECK(count(till.station.received, kClear) == 1);
    CHECK(count(till.station.received, kResume) == 0);
    CHECK(till.printed("REPRINT ***\nsale 1\n") == 1);
  }
  SUBCASE("DLE ENQ 1 goes on from the same line") {
    Till till("epson-tm-t88");
    CHECK(after_an_error(till) == "printed");
    CHECK(count(till.station.received, kClear) == 0);
    CHECK(till.printed("sale ") == 10);
  }
  SUBCASE("with no command, it is a fault") {
    for (const char* name : {"bixolon-srp-270", "star-tsp650"}) {
      Till till(name);
      CHECK(after_an_error(till) == "printing");
      CHECK(till.health() == "fault mechanism_error");
      CHECK(count(till.station.received, bytes({0x10, 0x05})) == 0);
    }
  }
}

TEST_CASE("an error behind a full buffer is a fault, since no command can reach the printer") {
  Till till;
  till.open();
  till.submit(ticket("sale", 1500));
  till.print_until("sale 5");
  till.station.set("cutter_error");
  till.station.set("cutter_error", false);
  CHECK(till.health(1min) == "fault cutter_error");
  till.station.set("power_cycle");
  till.world.run(2min);
  CHECK(till.state(1) == "printed");
}

TEST_CASE("low paper and the drawer are shown, and stop nothing") {
  Till till;
  till.station.set("paper_low");
  till.station.set("drawer_open");
  till.open();
  CHECK(till.outcome(till.submit(ticket("sale"))) == "printed");
  CHECK(till.health() == "ready paper_low");
  CHECK(count(till.fleet().printer_json("till", false), R"("drawer":"open")") == 1);
}

TEST_CASE("automatic status is switched on again after a reset") {
  Till till("sweda-si-300", kSerial);
  till.open();
  till.station.set("power_cycle");
  till.station.set("paper_low");
  CHECK(till.health() == "ready paper_low");
  till.station.set("cover_open");
  CHECK(till.health(20ms) == "blocked cover_open paper_low");
}

TEST_CASE("an outage is one event, however often the link is tried") {
  Till till;
  till.open();
  till.events.clear();
  till.station.set("power_off");
  CHECK(till.health(10min) == "offline unreachable");
  CHECK(till.events.size() == 1);
}

TEST_CASE("a printer's identity is shown, with a warning if it contradicts the profile") {
  Till till("epson-tm-t88");
  SUBCASE("the same model") {
    till.open();
    CHECK(count(till.fleet().printer_json("till", true), R"("vendor":"EPSON","model":"TM-T88")") == 1);
    CHECK(count(till.fleet().printer_json("till", true), R"("warnings":[])") == 1);
  }
  SUBCASE("another") {
    till.station.settings.profile = model("sweda-si-300");
    till.open();
    CHECK(count(till.fleet().printer_json("till", true), "model `TM-T88`, but its profile is sweda-si-300") == 1);
  }
}

}  // namespace receiptd::sim
