#include "daemon/uplink/reports.h"

#include <algorithm>

#include "daemon/uplink/names.h"
#include "drivers/receipt/value.h"
#include "support/crypto.h"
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
  const Value& usage = member(printer, "usage");
  summary.usage.roll_left_mm = parse_number<int64_t>(member(usage, "roll_left_mm").text);
  summary.usage.runs_out_at = parse_rfc3339(member(usage, "runs_out_at").text);
  return summary;
}

void show_as_hub(Value& job, const std::string& site, const std::string& id) {
  set(job, "local_id", std::string(member(job, "id").text));
  set(job, "id", id);
  set(job, "site", site);
}

std::string hub_id_of(const Value& job) {
  return member(job, member(job, "remote_id").text.empty() ? "id" : "remote_id").text;
}

/// The job as a site would report it, but with no number.
Value unnumbered_job(const std::string& id, int64_t submitted_at, queue::JobState state) {
  queue::Job job{.state = state, .remote_id = id, .source = kHub.source};
  if (state == queue::JobState::failed) {
    job.error_code = "outcome_unknown";
    job.error_detail = "it was taken out of NATS after its site had been handed it, so it may still print";
  }
  if (is_finished(state)) job.history = {{queue::JobState::queued, submitted_at}, {state, unix_ms()}};
  Value value = receipt::parse_json(to_json(job));
  set(value, "id", "");
  set(value, "created_at", rfc3339(submitted_at));
  if (!is_finished(state)) set(value, "updated_at", rfc3339(submitted_at));
  return value;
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
  if (event.type == "job")
    show_as_hub(*body, site, parts[4]);
  else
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
  heartbeat.site.queue = member(*body, "queue").text;
  heartbeat.run = member(*body, "run").text;
  heartbeat.site.takes_requests = parse_number<int>(member(*body, "protocol").text) >= kProtocol;
  const std::string& trouble = member(*body, "trouble").text;
  if (!trouble.empty()) heartbeat.site.reasons.emplace_back(trouble == "disk_full" ? "disk_full" : "database_error");
  const auto& scopes = member(*body, "scopes").children;
  for (const std::string& scope : api::scope_names(config::kAllScopes)) {
    if (std::ranges::count(scopes, scope, &Value::text) > 0) heartbeat.site.scopes.push_back(scope);
  }
  for (const auto& printer : member(*body, "printers").children) heartbeat.site.printers.push_back(summary_of(printer));
  heartbeat.site.printers_json = to_json(member(*body, "printers"));
  return heartbeat;
}

api::SiteAnswer checked_answer(const std::string& site, api::SiteAnswer answer, const api::Origin& reader) {
  static const std::set<int> statuses{200, 201, 202, 400, 403, 404, 409, 413, 422, 429, 500, 501, 503, 507};
  const bool is_preview = answer.content_type == "image/png" || answer.content_type == "text/plain; charset=utf-8";
  auto body = is_preview ? std::optional(Value()) : object_in(answer.body);
  if (!body || !statuses.contains(answer.status))
    throw Problem("bad_site_answer", "the answer of the site " + quote(site) + " makes no sense");
  if (is_preview) return answer;
  answer.content_type = answer.status < 300 ? "application/json" : "application/problem+json";
  if (answer.status >= 300) answer.error = member(*body, "code").text;
  const auto state = queue::parse_job_state(member(*body, "state").text);
  // A printer can be `printing` too, but has no history.
  const bool is_job = state && member(*body, "history").is(Kind::array) && is_plain_name(hub_id_of(*body));
  if (is_job) show_as_hub(*body, site, hub_id_of(*body));
  for (Value& list : body->children) {
    if (list.key != "jobs") continue;
    std::erase_if(list.children,
                  [&](const Value& job) { return !job.is(Kind::object) || !reader.sees_site_job(hub_id_of(job)); });
    for (Value& job : list.children) show_as_hub(job, site, hub_id_of(job));
  }
  answer.body = to_json(*body);
  if (is_job) answer.job = {member(*body, "id").text, *state, answer.body, answer.replayed};
  return answer;
}

std::string remote_id_of(const Message& job) {
  std::string id = job.header(kIdHeader);
  if (id.empty()) return "seq-" + std::to_string(job.sequence) + "-" + std::to_string(job.stored_at);
  return is_plain_name(id) && !parse_number<int64_t>(id) ? id : "j" + sha256_hex(id).substr(0, 32);
}

queue::Accepted travelling_job(const std::string& site, const std::string& id, int64_t submitted_at,
                               queue::JobState state) {
  Value job = unnumbered_job(id, submitted_at, state);
  show_as_hub(job, site, id);
  return {id, state, to_json(job)};
}

queue::Accepted waiting_job(const std::string& site, const Message& message) {
  queue::Accepted job = travelling_job(site, remote_id_of(message), message.stored_at);
  Value shown = receipt::parse_json(job.json);
  const Value document = object_in(message.data).value_or(Value());
  const std::string printer = message.header(kPrinterHeader);
  const std::string& target = printer.empty() ? member(document, "printer").text : printer;
  if (is_plain_name(target)) set(shown, "target", target);
  set(shown, "title", member(document, "title").text);
  job.json = to_json(shown);
  return job;
}

queue::Accepted lost_job(queue::Accepted job, const std::string& why) {
  Value shown = receipt::parse_json(job.json);
  job.state = queue::JobState::failed;
  set(shown, "state", to_string(job.state));
  set(shown, "error", "");
  Value& error = shown.children.front();
  error.kind = Kind::object;
  set(error, "detail", why + ", so nobody knows whether it printed");
  set(error, "code", "outcome_unknown");
  job.json = to_json(shown);
  return job;
}

Message hub_report(const std::string& site, const std::string& id, int64_t submitted_at, queue::JobState state) {
  return {event_subject(site, "job", id), to_json(unnumbered_job(id, submitted_at, state)), {{kByHubHeader, "true"}}};
}

}  // namespace receiptd::uplink
