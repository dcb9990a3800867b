#include "support/time.h"

#include <fmt/format.h>

#include <ctime>

namespace receiptd {

Instant since_boot() {
  timespec now{};
  clock_gettime(CLOCK_BOOTTIME, &now);
  return Instant(now.tv_sec * 1000 + now.tv_nsec / 1'000'000);
}

int64_t unix_ms() {
  return std::chrono::duration_cast<Millis>(std::chrono::system_clock::now().time_since_epoch()).count();
}

std::string rfc3339(int64_t unix_ms) {
  const std::chrono::sys_time<Millis> time{Millis(unix_ms)};
  const auto day = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date{day};
  const std::chrono::hh_mm_ss clock{time - day};
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count(), clock.subseconds().count());
}

}  // namespace receiptd
