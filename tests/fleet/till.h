#pragma once
#include <doctest/doctest.h>

#include <ostream>

#include "support/text.h"
#include "tests/sim/rig/shop.h"

namespace receiptd::sim {

inline const std::string kTcp = "tcp://simulated";
inline const std::string kSerial = "serial:///simulated?baud=9600&flow=rtscts";
inline const std::string kResume = bytes({0x10, 0x05, 0x01});
inline const std::string kClear = bytes({0x10, 0x05, 0x02});

size_t count(std::string_view text, std::string_view part);
/// A job of numbered lines, "name 1" and so on. `fields` go in front, each with its comma.
std::string ticket(const std::string& name, int lines = 3, const std::string& fields = "");
/// A grey picture as a PNG file.
std::string picture(int width, int height, uint8_t grey = 128);

/// A shop whose first printer, `till`, is the default. Time is simulated, so waiting costs nothing.
struct Till : Shop {
  explicit Till(const std::string& name = "sweda-si-300", const std::string& uri = kTcp,
                const std::string& dialect = "");
  Station& attach(const std::string& printer, const std::string& name, const std::string& uri = kTcp,
                  const std::string& dialect = "");

  /// Starts the daemon and lets it meet its printers.
  void open();
  void restart();

  /// Waits for the answer to a request; throws its Problem.
  template <class T>
  T await(const std::function<void(Done<T>)>& request) {
    std::optional<Result<T>> result;
    request([&](Result<T> answer) { result = std::move(answer); });
    REQUIRE(world.run_until([&] { return result.has_value(); }));
    if (!*result) throw result->problem();
    return std::move(**result);
  }
  queue::JobId submit(const std::string& body, const std::string& key = "");
  void release(queue::JobId id);
  void cancel(queue::JobId id);
  void reprint(queue::JobId id);
  void pause(bool paused);

  queue::Job job(queue::JobId id) { return store().job(id); }
  std::string state(queue::JobId id) { return to_string(job(id).state); }
  /// Its state once it is finished or held, or after ten minutes.
  std::string outcome(queue::JobId id);
  /// The codes, joined by spaces.
  std::string warnings(queue::JobId id);
  /// The first printer's state and reasons, joined by spaces, after `span` more has passed.
  std::string health(Millis span = 3s);
  size_t printed(std::string_view text) { return count(station.paper(), text); }
  void print_until(const std::string& text);

  Station& station;
  config::Policy& policy = station.settings.policy;
  std::vector<queue::Event> events;
};

}  // namespace receiptd::sim
