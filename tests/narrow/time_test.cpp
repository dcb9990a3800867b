#include "support/time.h"

#include <doctest/doctest.h>

#include <ctime>

/// The linker sends `clock_gettime` here, to a machine that has been up for 400 days.
extern "C" int __wrap_clock_gettime(clockid_t, timespec* now) {
  *now = {400 * 86'400, 250'000'000};
  return 0;
}

namespace receiptd {

TEST_CASE("the time since boot does not wrap after 25 days") { CHECK(since_boot().count() == 34'560'000'250); }

TEST_CASE("times are read and written in 64 bits, beyond 2038 too") {
  CHECK(parse_rfc3339("2026-03-14T09:26:53.589793238Z").value_or(0) == 1'773'480'413'589);
  CHECK(parse_rfc3339("2040-02-29T23:59:59Z").value_or(0) == 2'214'172'799'000);
  CHECK(!parse_rfc3339(""));
  CHECK(rfc3339(2'214'172'799'000) == "2040-02-29T23:59:59.000Z");
  CHECK(http_date(2'214'172'799'000) == "Wed, 29 Feb 2040 23:59:59 GMT");
}

}  // namespace receiptd
