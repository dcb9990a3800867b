#include "daemon/uplink/reports.h"

#include <algorithm>

#include "daemon/uplink/names.h"
#include "drivers/receipt/value.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using receipt::Value;
using Kind = Value::Kind;

const Value& member(const Value& object, const char* key) {
  static const Value absent;
  const auto found = std::find_if(object.children.begin(), object.children.end(),
                                  [&](const Value& child) { return child.key == key; });
  return found == object.children.end() ? absent : *found;
}

/// Empty text is stored as null.
void set(Value& object, const std::string& key, const std::string& text) {
  std::erase_if(object.children, [&](const Value& child) { return child.key == key; });
  object.children.insert(object.children.begin(), {text.empty() ? Kind::null : Kind::string, key, text});
}

std::optional<Value> object_in(const std::string& json) {
  Value value;
  if (attempt([&] { value = receipt::parse_json(json); }) || !value.is(Kind::object)) return std::nullopt;
  return value;
}

api::PrinterSummary summary_of(const Value& printer) {
  api::PrinterSummary summary{member(printer, "name").text,
                              member(printer, "state").text,
                              {},
                              member(printer, "paused").text == "true",
                              parse_number<int64_t>(member(printer, "queued").text).value_or(0)};
  for (const auto& reason : member(printer, "reasons").children) summary.reasons.push_back(reason.text);
  return summary;
}

}  // namespace

queue::Event event_of(const Message& message) {
  queue::Event event{message.sequence, message.stored_at};
  const auto parts = split(message.subject, '.');
  auto body = object_in(message.data);
  if (parts.size() != 5 || !body || (parts[3] != "job" && parts[3] != "printer")) return event;
  const std::string& site = parts[2];
  event.type = parts[3];
  event.subject = site + "/" + parts[4];
  event.state = member(*body, "state").text;
  if (event.type == "job") {
    set(*body, "local_id", std::string(member(*body, "id").text));
    set(*body, "id", parts[4]);
  }
  set(*body, "site", site);
  event.data = to_json(*body);
  return event;
}

std::optional<Heartbeat> heartbeat_of(const Message& message) {
  using namespace std::chrono_literals;
  Heartbeat heartbeat{{message.subject.substr(message.subject.rfind('.') + 1), false, message.stored_at}};
  heartbeat.removed = !message.header("KV-Operation").empty();
  if (heartbeat.removed) return heartbeat;
  const auto body = object_in(message.data);
  if (!body || !is_plain_name(heartbeat.site.name) || !member(*body, "printers").is(Kind::array)) return std::nullopt;
  heartbeat.interval =
      std::clamp<Millis>(Millis(parse_number<int64_t>(member(*body, "heartbeat_ms").text).value_or(0)), 50ms, 24h);
  heartbeat.needs_consumer = member(*body, "needs_consumer").text == "true";
  for (const auto& printer : member(*body, "printers").children) heartbeat.site.printers.push_back(summary_of(printer));
  heartbeat.site.printers_json = to_json(member(*body, "printers"));
  return heartbeat;
}

queue::Accepted travelling_job(const std::string& site, const std::string& id, int64_t submitted_at) {
  Value job = receipt::parse_json(to_json(queue::Job{.source = kHub.source}));
  for (const char* key : {"created_at", "updated_at"}) set(job, key, rfc3339(submitted_at));
  set(job, "local_id", "");
  set(job, "remote_id", id);
  set(job, "id", id);
  set(job, "site", site);
  return {id, queue::JobState::queued, to_json(job)};
}

}  // namespace receiptd::uplink
