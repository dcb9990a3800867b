#include "support/crypto.h"
#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

const std::string kRawPulse = bytes({0x1B, 'p', 0, 25, 250});

std::string raw_job(const std::string& data, const std::string& fields = "") {
  return "{" + fields + R"("cut":"none","content":[{"type":"raw","data":")" + base64_encode(data) + R"("}]})";
}

/// GS v 0 with 44 bytes to a row, of which only `sent` follow.
std::string raster(int rows, size_t sent) {
  return bytes({0x1D, 'v', '0', 0, 44, 0, rows & 255, rows >> 8}) + std::string(sent, '\xAA');
}

std::string raw_sale() {
  std::string data = bytes({0x1B, '@'}) + kRawPulse;
  for (int line = 1; line <= 30; ++line) data += "raw " + std::to_string(line) + "\n";
  return data + bytes({0x1D, 'V', 66, 0});
}

}  // namespace

TEST_CASE("a raw job that ends inside an image eats none of the next receipts") {
  Till till;
  std::string outcome = "printed";
  SUBCASE("shared") {}
  SUBCASE("exclusive") { till.policy.exclusive = true; }
  SUBCASE("one-way") {
    till.policy.status = config::StatusMode::none;
    outcome = "sent";
  }
  till.open();
  till.submit(raw_job(raster(100, 4400 - 3520)));
  for (int i = 0; i < 15; ++i) till.submit(ticket("sale"));
  CHECK(till.outcome(16) == outcome);
  till.world.run(1min);
  CHECK(till.warnings(1) == "raw_incomplete");
  CHECK(till.printed("sale 1\nsale 2\nsale 3\n") == 15);
}

TEST_CASE("a long raw image that is broken off is completed before the next job, even after a crash") {
  for (const bool one_way : {false, true}) {
    INFO(one_way);
    Till till("sweda-si-300", "serial:///simulated?baud=115200&flow=rtscts");
    if (one_way) till.policy.status = config::StatusMode::none;
    till.open();
    till.submit(raw_job(raster(2000, 88'000), R"("on_interrupt":"hold",)"));
    till.submit(ticket("next"));
    till.world.run_until([&] { return till.station.received.size() > 5000; });
    till.station.set("unplugged");
    till.kill();
    till.world.run(1min);
    till.station.set("unplugged", false);
    till.start();
    CHECK(till.outcome(2) == (one_way ? "sent" : "printed"));
    till.world.run(1min);
    CHECK(till.station.paper().ends_with("[partial cut]\nnext 1\nnext 2\nnext 3\n[partial cut]\n"));
  }
}

TEST_CASE("a raw job opens the drawer on its first, timely attempt, and on no other") {
  Till till;
  SUBCASE("two-way") {}
  SUBCASE("one-way") { till.policy.status = config::StatusMode::none; }
  till.open();
  till.submit(raw_job(raw_sale()));
  till.print_until("raw 30");
  CHECK(count(till.station.received, raw_sale()) == 1);
  CHECK(till.printed("[drawer") == 1);

  till.outcome(1);
  till.reprint(1);
  till.outcome(2);
  till.pause(true);
  till.submit(raw_job(raw_sale()));
  till.world.run(61s);
  till.pause(false);
  till.outcome(3);
  till.world.run(10s);
  CHECK(till.warnings(3) == "drawer_skipped");
  CHECK(till.printed("raw 30") == 3);
  CHECK(till.printed("[drawer") == 1);
}

TEST_CASE("a raw job that is interrupted, or held and released, does not open the drawer again") {
  for (const std::string rule : {"reprint", "hold"}) {
    Till till;
    till.open();
    till.submit(raw_job(raw_sale(), R"("on_interrupt":")" + rule + "\","));
    till.print_until("raw 5");
    till.station.set("power_cycle");
    if (till.outcome(1) == "held") till.release(1);
    CHECK(till.outcome(1) == "printed");
    CHECK(till.printed("REPRINT") == 1);
    CHECK(till.printed("[drawer") == 1);
  }
}

}  // namespace receiptd::sim
