#include "support/time.h"

#include <fmt/format.h>

#include <array>
#include <cstdlib>
#include <ctime>

// A `time_t` has 32 bits on some systems, so nothing here calculates with one.
namespace receiptd {
namespace {

struct CivilTime {
  explicit CivilTime(int64_t unix_ms)
      : day(std::chrono::floor<std::chrono::days>(Millis(unix_ms))),
        date(day),
        clock(Millis(unix_ms) - day.time_since_epoch()) {}
  std::chrono::sys_days day;
  std::chrono::year_month_day date;
  std::chrono::hh_mm_ss<Millis> clock;
};

}  // namespace

Instant since_boot() {
  timespec now{};
  clock_gettime(CLOCK_BOOTTIME, &now);
  return std::chrono::seconds(now.tv_sec) + Millis(now.tv_nsec / 1'000'000);
}

int64_t unix_ms() {
  return std::chrono::duration_cast<Millis>(std::chrono::system_clock::now().time_since_epoch()).count();
}

std::string rfc3339(int64_t unix_ms) {
  const auto [day, date, clock] = CivilTime(unix_ms);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count(), clock.subseconds().count());
}

std::optional<int64_t> parse_rfc3339(const std::string& text) {
  using namespace std::chrono;
  std::tm parts{};
  const char* fraction = strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  if (!fraction) return std::nullopt;
  const sys_days date = year(parts.tm_year + 1900) / (parts.tm_mon + 1) / parts.tm_mday;
  const Millis whole = date.time_since_epoch() + hours(parts.tm_hour) + minutes(parts.tm_min) + seconds(parts.tm_sec);
  return whole.count() + static_cast<int64_t>(std::strtod(fraction, nullptr) * 1000);
}

std::string http_date(int64_t unix_ms) {
  constexpr std::array kDays{"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
  constexpr std::array kMonths{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  const auto [day, date, clock] = CivilTime(unix_ms);
  return fmt::format("{}, {:02} {} {:04} {:02}:{:02}:{:02} GMT", kDays[std::chrono::weekday(day).c_encoding()],
                     static_cast<unsigned>(date.day()), kMonths[static_cast<unsigned>(date.month()) - 1],
                     static_cast<int>(date.year()), clock.hours().count(), clock.minutes().count(),
                     clock.seconds().count());
}

}  // namespace receiptd
