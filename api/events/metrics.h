#pragma once
#include "api/sites.h"

namespace receiptd::api {

/// What is read at the moment of a scrape.
struct Readings {
  std::vector<PrinterSummary> printers;
  std::map<std::string, int64_t> held;
  std::map<std::string, Millis> oldest_age;
  bool queue_writable = true;
  size_t event_readers = 0;
  std::map<std::string, bool> webhooks_failing;
  std::optional<bool> uplink_connected;
  const Sites* sites = nullptr;
};

class Metrics {
 public:
  Metrics();
  ~Metrics();
  void count(const queue::Event& event);
  /// Writes what the reader may see, in Prometheus's text format.
  std::string render(Readings readings, const Origin& reader) const;

 private:
  struct Counts;
  std::unique_ptr<Counts> counts_;
};

}  // namespace receiptd::api
