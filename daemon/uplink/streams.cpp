#include "daemon/uplink/streams.h"

#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

#include "daemon/uplink/names.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;
using nlohmann::json;

struct StreamSpec {
  std::string name;
  std::string subjects;
  /// Its share of `max_size`.
  int eighths;
  /// Its messages are dropped after `keep`.
  bool ages;
  /// What makes it a work queue or a bucket.
  json kind;
};

std::vector<StreamSpec> stream_specs() {
  const json bucket{{"max_msgs_per_subject", 1}};
  const json work_queue{{"retention", "workqueue"},
                        {"discard", "new"},
                        {"discard_new_per_subject", true},
                        {"max_msgs_per_subject", kMostWaitingJobs}};
  // Jobs have no age limit: one that waits for its site is never dropped.
  return {{kJobStream, job_subject("*"), 2, false, work_queue},
          {kOrderStream, order_subject("*", "*"), 1, true, bucket},
          {kEventStream, "receiptd.events.>", 4, true, json::object()},
          {kSiteStream, site_subject(">"), 1, false, bucket}};
}

/// Only what the settings give is in the result.
json limits_of(const StreamSpec& spec, const config::Hub& settings) {
  json limits = json::object();
  if (settings.replicas) limits["num_replicas"] = *settings.replicas;
  if (settings.max_size) limits["max_bytes"] = *settings.max_size / 8 * spec.eighths;
  if (settings.keep && spec.ages) limits["max_age"] = std::chrono::nanoseconds(*settings.keep).count();
  return limits;
}

/// The server meets a lower limit by deleting the oldest messages, whatever the stream's policy is.
json without_losses(json limits, const std::string& stream, const StreamState& state) {
  const auto leave = [&](const char* limit, const char* key) {
    spdlog::warn("`{}` is not applied to {}, which holds too much for it; the stream keeps its limit", key, stream);
    limits.erase(limit);
  };
  // Other hubs go on filling it meanwhile, hence the half.
  const int64_t bytes = limits.value("max_bytes", state.max_bytes);
  if (bytes != state.max_bytes && (state.max_bytes < 0 || bytes < state.max_bytes) && state.bytes > bytes / 2)
    leave("max_bytes", "max_size");
  const auto age = std::chrono::duration_cast<Millis>(std::chrono::nanoseconds(limits.value("max_age", int64_t{0})));
  const bool is_shorter = age > 0ms && (state.max_age == 0ms || age < state.max_age);
  if (is_shorter && state.messages > 0 && state.first_at < unix_ms() - age.count()) leave("max_age", "keep");
  return limits;
}

}  // namespace

void ensure_streams(JetStream& jetstream, const config::Hub& settings, bool apply) {
  const config::Hub usual{.replicas = 1, .keep = 7 * 24h, .max_size = int64_t{1} << 30};
  for (const StreamSpec& spec : stream_specs()) {
    // Look first, because creating a stream that exists counts its size twice against the server's limit.
    const auto found = jetstream.find_stream(spec.name);
    if (found && !apply) continue;
    const json before = found ? json::parse(found->config) : json::object();
    json config = found ? before : limits_of(spec, usual);
    config.update({{"name", spec.name},
                   {"subjects", json::array({spec.subjects})},
                   {"storage", "file"},
                   {"duplicate_window", std::chrono::nanoseconds(2min).count()}});
    config.update(spec.kind);
    config.update(found ? without_losses(limits_of(spec, settings), spec.name, *found) : limits_of(spec, settings));
    if (config != before) jetstream.put_stream(spec.name, config.dump(), found.has_value());
  }
}

}  // namespace receiptd::uplink
