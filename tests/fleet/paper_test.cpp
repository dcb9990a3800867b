#include <random>

#include "daemon/printer/paper_log.h"
#include "tests/fleet/till.h"

namespace receiptd::sim {
namespace {

constexpr int64_t kHourMs = 3'600'000;
constexpr int64_t kDayMs = 24 * kHourMs;
/// This is Monday, 5 January 2026.
constexpr int64_t kMonday = 1'767'571'200'000;

struct CountingTill : Till {
  explicit CountingTill(const std::string& name = "sweda-si-300") : Till(name) {
    policy.roll_length_mm = 1000;
    open();
  }

  queue::Usage usage() {
    health();
    return fleet().printers().front().usage;
  }
  double paper_mm() { return station.printer.paper().length * 25.4 / station.settings.profile->dpi_y; }
  void change_roll() {
    station.set("paper_out");
    CHECK(usage().roll_left_mm == 0);
    station.set("paper_out", false);
    health();
  }
};

printer::Health health_of(printer::PrinterState state, const std::vector<std::string>& reasons = {}) {
  return {state, reasons};
}

struct Trade {
  /// Each day's share of paper, from Monday on.
  std::array<int, 7> week;
  /// How far a day strays from that.
  double chance;
};

/// Twelve weeks of trade on rolls that are 6 % shorter than their label. Gives how far off each forecast was, three
/// days before the end.
std::vector<int64_t> forecast_errors(const Trade& shop, unsigned seed, int weekday_mm) {
  std::mt19937 random(seed);
  const auto about = [&](double share) { return std::uniform_real_distribution(1 - share, 1 + share)(random); };
  printer::PaperLog log(80'000);
  log.start_roll();
  std::map<int64_t, int64_t> forecasts;
  std::vector<int64_t> errors;
  double left = 75'200;
  for (int day = 0; day < 12 * 7; ++day) {
    const double trade = weekday_mm * about(shop.chance) * shop.week.at(day % 7);
    for (int hour = 0; hour < 24; ++hour) {
      const int64_t now = kMonday + day * kDayMs + hour * kHourMs;
      if (const auto end = log.usage(now).runs_out_at) forecasts[now] = *end;
      const double mm = hour >= 10 && hour < 22 ? trade / 12 * about(0.5) : 0;
      if (mm > 0) log.add({std::llround(1000 * std::min(mm, left)), 1}, now);
      if ((left -= mm) > 0) continue;
      if (day >= 21) errors.push_back(std::abs(forecasts.at(now - 3 * kDayMs) - now));
      log.observe(health_of(printer::PrinterState::blocked, {"paper_out"}), now);
      log.observe(health_of(printer::PrinterState::ready), now);
      left = 75'200 * about(0.01);
      log = printer::PaperLog(80'000, log.to_text());
    }
  }
  return errors;
}

double share_within_a_day(const Trade& shop) {
  std::vector<int64_t> errors;
  for (unsigned seed = 1; seed <= 60; ++seed)
    std::ranges::copy(forecast_errors(shop, seed, 3000 + 50 * static_cast<int>(seed)), back_inserter(errors));
  REQUIRE(errors.size() > 300);
  const auto good = std::ranges::count_if(errors, [](int64_t error) { return error <= kDayMs; });
  MESSAGE(good, " of ", errors.size(), " forecasts were within a day");
  return static_cast<double>(good) / static_cast<double>(errors.size());
}

}  // namespace

TEST_CASE("Paper: the count is what the emulator printed, on every model") {
  const std::string mixed = R"({"content": ["Tea", {"text": "Large", "size": 2}, "שלום ₹", {"type": "rule"},
      {"type": "qr", "data": "a"}, {"type": "barcode", "data": "12345678"}, {"type": "feed", "lines": 3}]})";
  for (const auto& profile : all_modes()) {
    CAPTURE(profile->name);
    Till till(profile->name, kTcp, to_string(profile->dialect));
    till.open();
    for (const std::string& job : {ticket("sale", 30), mixed}) till.outcome(till.submit(job));
    till.health(1min);
    const double printed = till.station.printer.paper().length * 25.4 / profile->dpi_y;
    const queue::Usage usage = till.fleet().printers().front().usage;
    CHECK(static_cast<double>(usage.paper_mm) == doctest::Approx(printed).epsilon(0.03));
    CHECK(usage.cuts == static_cast<int64_t>(till.printed(" cut]")));
  }
}

TEST_CASE_FIXTURE(CountingTill,
                  "Paper: reprints and raw bytes count, a canceled job does not, and a restart keeps it") {
  outcome(submit(ticket("sale")));
  reprint(1);
  // These are "a", LF and ESC J 200.
  CHECK(outcome(submit(R"({"content": [{"type": "raw", "data": "YQobSsg="}]})")) == "printed");
  pause(true);
  cancel(submit(ticket("never", 50)));
  const queue::Usage before = usage();
  CHECK(static_cast<double>(before.paper_mm) == doctest::Approx(paper_mm()).epsilon(0.03));
  restart();
  CHECK(usage().paper_mm == before.paper_mm);
  CHECK(usage().cuts == 3);
}

TEST_CASE_FIXTURE(CountingTill, "Paper: a roll is unknown until one goes in, and its length is learned") {
  outcome(submit(ticket("sale")));
  CHECK(!usage().roll_left_mm);
  change_roll();
  CHECK(usage().roll_left_mm == 1000);
  const int64_t before = usage().paper_mm;
  outcome(submit(ticket("sale", 180)));
  const int64_t used = usage().paper_mm - before;
  REQUIRE((used > 500 && used < 900));
  CHECK(std::abs(usage().roll_left_mm.value_or(0) - (1000 - used)) <= 1);
  CHECK(!usage().runs_out_at);

  station.set("cover_open");
  health();
  station.set("cover_open", false);
  CHECK(std::abs(usage().roll_left_mm.value_or(0) - (1000 - used)) <= 1);

  change_roll();
  CHECK(std::abs(usage().roll_left_mm.value_or(0) - used) <= 1);
  outcome(submit(ticket("a roll that nobody saw go in", 300)));
  CHECK(!usage().roll_left_mm);
}

TEST_CASE("Paper: three days before a roll ends, the forecast is within a day of it") {
  // A weekend's luck can be more than a whole weekday's paper.
  CHECK(share_within_a_day({{1, 1, 1, 1, 2, 3, 3}, 0.1}) > 0.99);
  // Here chance alone decides whether some rolls end on Sunday night or on Tuesday morning.
  CHECK(share_within_a_day({{0, 1, 1, 1, 2, 3, 3}, 0.25}) > 0.9);
}

}  // namespace receiptd::sim
