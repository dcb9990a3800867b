#include "api/events/metrics.h"

#include <prometheus/histogram.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <algorithm>

#include "support/text.h"

namespace receiptd::api {
namespace {

using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;

struct Family : prometheus::MetricFamily {
  Family(const char* name, const char* help, MetricType type = MetricType::Gauge)
      : MetricFamily{std::string("receiptd_") + name, help, type, {}} {}

  template <class Number>
  Family& add(Labels labels, Number value) {
    auto& sample = metric.emplace_back();
    sample.label = std::move(labels);
    sample.gauge.value = sample.counter.value = static_cast<double>(value);
    return *this;
  }
};
using Families = std::vector<prometheus::MetricFamily>;

template <class Map>
typename Map::mapped_type value_or_zero(const Map& map, const typename Map::key_type& key) {
  const auto found = map.find(key);
  return found == map.end() ? typename Map::mapped_type{} : found->second;
}

double seconds(int64_t ms) { return static_cast<double>(ms) / 1000; }

/// A roll has a series only for what is known of it.
struct RollFamilies {
  Family left, end;

  void add(const Labels& labels, const queue::Usage& usage) {
    if (usage.roll_left_mm) left.add(labels, static_cast<double>(*usage.roll_left_mm) / 1000);
    if (usage.runs_out_at) end.add(labels, seconds(*usage.runs_out_at));
  }
};
constexpr const char* kRollLeftHelp = "The paper that is left on the roll.";
constexpr const char* kRollEndHelp = "When the roll is expected to run out.";

void add_printers(const Readings& readings, Families& families) {
  static const auto states = split("connecting ready printing blocked recovering fault offline", ' ');
  static const auto reasons = split(
      "paper_low paper_out cover_open cutter_error mechanism_error head_hot feeding unrecoverable_error "
      "unreachable no_response not_reading out_of_step permission_denied untrusted_certificate unknown",
      ' ');
  Family state("printer_state", "1 for the state that the printer is in.");
  Family reason("printer_reason", "1 for each reason that holds.");
  Family paused("printer_paused", "1 while the printer is paused.");
  Family depth("queue_depth", "Jobs that wait for the printer.");
  Family held("jobs_held", "Jobs that wait for a person.");
  Family age("oldest_job_age_seconds", "How long the oldest queued job has waited.");
  Family paper("paper_meters_total", "The paper that the printer has used.", MetricType::Counter);
  Family cuts("cuts_total", "The cuts that the printer has made.", MetricType::Counter);
  RollFamilies roll{{"roll_left_meters", kRollLeftHelp}, {"roll_runs_out_timestamp_seconds", kRollEndHelp}};
  for (const auto& printer : readings.printers) {
    const Labels::value_type name{"printer", printer.name};
    paper.add({name}, static_cast<double>(printer.usage.paper_mm) / 1000);
    cuts.add({name}, printer.usage.cuts);
    roll.add({name}, printer.usage);
    for (const auto& each : states) state.add({name, {"state", each}}, each == printer.state);
    for (const auto& each : reasons)
      reason.add({name, {"reason", each}}, std::count(printer.reasons.begin(), printer.reasons.end(), each));
    paused.add({name}, printer.paused);
    depth.add({name}, printer.queued);
    held.add({name}, value_or_zero(readings.held, printer.name));
    age.add({name}, seconds(value_or_zero(readings.oldest_age, printer.name).count()));
  }
  for (Family* family : {&state, &reason, &paused, &depth, &held, &age, &paper, &cuts, &roll.left, &roll.end})
    families.push_back(std::move(*family));
}

/// Only a printer's present state gets a series, since a hub may have tens of thousands of printers.
void add_sites(const Sites& sites, Families& families) {
  families.push_back(Family("hub_connected", "1 while the hub is connected to NATS.").add({}, sites.connected()));
  Family online("site_online", "1 while the site's heartbeats arrive.");
  Family seen("site_last_seen_timestamp_seconds", "When the site's last heartbeat arrived.");
  Family state("site_printer_state", "1 for the state that the printer was last known to be in.");
  Family reason("site_printer_reason", "1 for each reason that holds.");
  Family depth("site_queue_depth", "Jobs that wait for the printer.");
  Family trouble("site_reason", "1 for each reason that holds for the site as a whole.");
  Family waiting("site_jobs_waiting", "Jobs that NATS holds for the site.");
  RollFamilies roll{{"site_roll_left_meters", kRollLeftHelp}, {"site_roll_runs_out_timestamp_seconds", kRollEndHelp}};
  for (const auto& [site_name, site] : sites.list()) {
    const Labels::value_type where{"site", site_name};
    online.add({where}, site.online);
    seen.add({where}, seconds(site.last_seen_at));
    waiting.add({where}, site.waiting);
    for (const auto& each : site.reasons) trouble.add({where, {"reason", each}}, 1);
    for (const auto& printer : site.printers) {
      const Labels::value_type name{"printer", printer.name};
      state.add({where, name, {"state", printer.state}}, 1);
      for (const auto& each : printer.reasons) reason.add({where, name, {"reason", each}}, 1);
      depth.add({where, name}, printer.queued);
      roll.add({where, name}, printer.usage);
    }
  }
  for (Family* family : {&online, &seen, &state, &reason, &depth, &trouble, &waiting, &roll.left, &roll.end})
    families.push_back(std::move(*family));
}

}  // namespace

struct Metrics::Counts {
  /// By printer and state.
  std::map<std::pair<std::string, std::string>, int64_t> outcomes;
  prometheus::Histogram duration{
      prometheus::Histogram::BucketBoundaries{0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800}};
};

Metrics::Metrics() : counts_(std::make_unique<Counts>()) {}
Metrics::~Metrics() = default;

void Metrics::count(const queue::Event& event) {
  const auto state = event.type == "job" ? queue::parse_job_state(event.state) : std::nullopt;
  if (!state || !is_at_rest(*state)) return;
  ++counts_->outcomes[{event.printer, event.state}];
  if (state == queue::JobState::printed || state == queue::JobState::sent)
    counts_->duration.Observe(seconds(event.job_age_ms));
}

std::string Metrics::render(Readings readings, const Origin& reader) const {
  std::erase_if(readings.printers, [&](const PrinterSummary& printer) { return !reader.may_use(printer.name); });
  Families families;
  add_printers(readings, families);
  // Series start at zero, or increase() would miss a printer's first failure.
  auto counts = counts_->outcomes;
  std::erase_if(counts, [&](const auto& count) { return !reader.may_use(count.first.first); });
  for (const auto& printer : readings.printers) {
    for (const auto& state : queue::job_state_names()) {
      if (is_at_rest(*queue::parse_job_state(state))) counts.try_emplace({printer.name, state});
    }
  }
  Family outcomes("jobs_total", "Jobs that have finished or been held.", MetricType::Counter);
  for (const auto& [key, count] : counts) outcomes.add({{"printer", key.first}, {"state", key.second}}, count);
  families.push_back(std::move(outcomes));
  families.push_back(Family("job_duration_seconds", "From acceptance until printed or sent.", MetricType::Histogram));
  families.back().metric.push_back(counts_->duration.Collect());

  families.push_back(Family("queue_writable", "0 while the disk is full or the database is damaged.")
                         .add({}, readings.queue_writable));
  families.push_back(Family("event_readers", "Open event streams.").add({}, readings.event_readers));
  Family failing("webhook_failing", "1 while the webhook's deliveries fail.");
  for (const auto& [name, fails] : readings.webhooks_failing) failing.add({{"webhook", name}}, fails);
  families.push_back(std::move(failing));
  if (readings.uplink_connected)
    families.push_back(
        Family("uplink_connected", "1 while the uplink is connected to NATS.").add({}, *readings.uplink_connected));
  if (readings.sites && reader.may_use_sites()) add_sites(*readings.sites, families);
  std::erase_if(families, [](const auto& family) { return family.metric.empty(); });
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace receiptd::api
