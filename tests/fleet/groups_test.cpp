#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

const std::string kForFront = R"("printer":"front",)";

/// The group `front` has the till first, and then a spare.
struct TillWithSpare : Till {
  explicit TillWithSpare(const std::string& uri = kTcp) : Till("sweda-si-300", uri) {
    settings.groups["front"] = {"till", "spare"};
  }
  Station& spare = attach("spare", "sweda-si-300");
};

}  // namespace

TEST_CASE("moved jobs take their places by age among those that wait") {
  TillWithSpare shop;
  shop.open();
  shop.pause(true);
  shop.world.run(10ms);
  shop.submit(ticket("one", 900, kForFront));
  shop.submit(ticket("two", 1, kForFront));
  shop.submit(ticket("three", 1, kForFront));
  shop.pause(false);
  shop.world.run(10ms);
  shop.submit(ticket("four", 900, kForFront));
  REQUIRE(shop.job(shop.submit(ticket("five", 1, kForFront))).printer == "till");
  shop.print_until("four 5");
  shop.station.set("paper_out");
  REQUIRE(shop.world.run_until([&] { return shop.job(5).printer == "spare"; }));
  REQUIRE(shop.state(2) == "queued");
  CHECK(shop.outcome(5) == "printed");
  CHECK(shop.spare.paper().ends_with("two 1\n[partial cut]\nthree 1\n[partial cut]\nfive 1\n[partial cut]\n"));
}

TEST_CASE("a long queue moves whole and in order, and a new job does not overtake it") {
  TillWithSpare shop;
  shop.open();
  shop.submit(ticket("long", 2000));
  constexpr int kWaiting = 600;
  for (int i = 0; i < kWaiting; ++i) shop.submit(ticket("order", 1, kForFront));
  REQUIRE(shop.state(1) == "printing");
  shop.settings.groups["front"] = {"spare"};
  shop.reload();
  const queue::JobId last = shop.submit(ticket("new", 1, kForFront));
  CHECK(shop.outcome(last) == "printed");
  CHECK(count(shop.spare.paper(), "order 1") == kWaiting);
  CHECK(shop.spare.paper().ends_with("new 1\n[partial cut]\n"));
}

TEST_CASE("a person can move a ticket off a member in any trouble, and only the first attempt lacks the mark") {
  for (const std::string& uri : {kTcp, kSerial}) {
    for (const char* fault : {"power_off", "mute", "paper_out", "cover_open", "unrecoverable_error"}) {
      INFO(uri, " ", fault);
      TillWithSpare shop(uri);
      shop.open();
      shop.submit(ticket("order", 600, kForFront));
      shop.print_until("order 5\n");
      shop.station.set(fault);
      REQUIRE(shop.world.run_until([&] { return shop.health(1s) != "printing"; }));
      shop.release(1);
      CHECK(shop.outcome(1) == "printed");
      CHECK(shop.job(1).printer == "spare");
      CHECK(count(shop.spare.paper(), "REPRINT ***\norder 1\n") == 1);
      CHECK(count(shop.spare.paper(), "order 600\n") == 1);

      shop.station.set(fault, false);
      if (fault == std::string("unrecoverable_error")) shop.station.set("power_cycle");
      CHECK(shop.outcome(shop.submit(ticket("next"))) == "printed");
      CHECK(shop.printed("order 1\n") == 1);
      CHECK(shop.printed("next 1\nnext 2\nnext 3\n") == 1);
    }
  }
}

TEST_CASE("a ticket that is printing well cannot be released, even from a paused member") {
  TillWithSpare shop;
  shop.open();
  shop.submit(ticket("order", 600, kForFront));
  shop.print_until("order 5\n");
  shop.pause(true);
  shop.world.run(10ms);
  CHECK_THROWS_AS(shop.release(1), Problem);
  CHECK(shop.outcome(1) == "printed");
  CHECK(shop.job(1).attempts == 1);
}

TEST_CASE("a member keeps its place while it first connects, but only for a moment") {
  TillWithSpare shop;
  shop.policy.status = config::StatusMode::required;
  shop.policy.response_timeout = 1h;
  shop.station.set("mute");
  shop.open();
  CHECK(shop.job(shop.submit(ticket("early", 1, kForFront))).printer == "till");
  REQUIRE(shop.health(3s) == "connecting");
  CHECK(shop.job(1).printer == "spare");
  CHECK(shop.job(shop.submit(ticket("later", 1, kForFront))).printer == "spare");
}

}  // namespace receiptd::sim
