#include "daemon/uplink/jetstream.h"

#include <nlohmann/json.hpp>

#include "daemon/uplink/names.h"
#include "support/crypto.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;
using nlohmann::json;

constexpr int kMostWaitingJobs = 100'000;

int64_t nanoseconds(Millis time) { return std::chrono::nanoseconds(time).count(); }

int64_t unix_ms_of(const std::string& time) { return parse_rfc3339(time).value_or(0); }

/// Gives null for the one error that the caller expects.
json answer_to(Bus& bus, const Message& request, int expected_error = -1) {
  json answer = json::parse(bus.request(request));
  if (!answer.contains("error")) return answer;
  const int code = answer["error"].value("err_code", 0);
  if (code == expected_error) return nullptr;
  const std::string description = answer["error"].value("description", "");
  if (code == JSStreamStoreFailedErr && description.starts_with("maximum"))
    throw Problem("queue_full", "too many jobs wait in NATS (" + description +
                                    "); bring their sites back, or raise the hub's `max_size`");
  throw Problem("hub_unavailable", "JetStream: " + description);
}

json ask(Bus& bus, const std::string& what, const json& body, int expected_error = -1) {
  return answer_to(bus, {"$JS.API." + what, body.is_null() ? "" : body.dump()}, expected_error);
}

std::optional<Message> get_message(Bus& bus, const std::string& stream, const json& which) {
  const json answer = ask(bus, "STREAM.MSG.GET." + stream, which, JSNoMessageFoundErr);
  if (answer.is_null()) return std::nullopt;
  const json& stored = answer.at("message");
  return Message{stored.value("subject", ""),
                 base64_decode(stored.value("data", "")).value_or(""),
                 {},
                 stored.at("seq").get<int64_t>(),
                 unix_ms_of(stored.value("time", ""))};
}

ConsumerState consumer_state(const json& info) {
  return {info.value("name", ""), unix_ms_of(info.value("created", "")),
          unix_ms_of(info.at("delivered").value("last_active", ""))};
}

}  // namespace

void JetStream::ensure_stream(const StreamSpec& spec) {
  json config{{"name", spec.name},
              {"subjects", json::array({spec.subjects})},
              {"storage", "file"},
              {"num_replicas", spec.replicas},
              {"max_bytes", spec.max_bytes},
              {"max_age", nanoseconds(spec.max_age)},
              {"duplicate_window", nanoseconds(2min)}};
  if (spec.kind == StreamSpec::Kind::bucket) config["max_msgs_per_subject"] = 1;
  if (spec.kind == StreamSpec::Kind::work_queue)
    config.update({{"retention", "workqueue"},
                   {"discard", "new"},
                   {"discard_new_per_subject", true},
                   {"max_msgs_per_subject", kMostWaitingJobs}});
  // Look first, because creating a stream that exists counts its size twice against the server's limit.
  const json found = ask(bus_, "STREAM.INFO." + spec.name, nullptr, JSStreamNotFoundErr);
  if (found.is_null()) {
    ask(bus_, "STREAM.CREATE." + spec.name, config);
    return;
  }
  json updated = found.at("config");
  updated.update(config);
  if (updated != found.at("config")) ask(bus_, "STREAM.UPDATE." + spec.name, updated);
}

int64_t JetStream::last_sequence(const std::string& stream) {
  return ask(bus_, "STREAM.INFO." + stream, nullptr).at("state").at("last_seq");
}

void JetStream::store(const Message& message) { answer_to(bus_, message); }

bool JetStream::store_first(Message message) {
  message.headers["Nats-Expected-Last-Subject-Sequence"] = "0";
  return !answer_to(bus_, message, JSStreamWrongLastSequenceErr).is_null();
}

void JetStream::erase(const std::string& stream, const std::string& subject) {
  ask(bus_, "STREAM.PURGE." + stream, {{"filter", subject}});
}

std::optional<Message> JetStream::last_on(const std::string& stream, const std::string& subject) {
  return get_message(bus_, stream, {{"last_by_subj", subject}});
}

std::optional<Message> JetStream::first_from(const std::string& stream, int64_t sequence) {
  return get_message(bus_, stream, {{"seq", sequence}, {"next_by_subj", ">"}});
}

void JetStream::create_job_consumer(const std::string& site) {
  const json config{{"durable_name", site},    {"filter_subject", job_subject(site)}, {"ack_policy", "explicit"},
                    {"deliver_policy", "all"}, {"ack_wait", nanoseconds(5s)},         {"max_ack_pending", 1}};
  ask(bus_, std::string("CONSUMER.DURABLE.CREATE.") + kJobStream + "." + site,
      {{"stream_name", kJobStream}, {"config", config}});
}

std::optional<ConsumerState> JetStream::job_consumer(const std::string& site) {
  const json info = ask(bus_, std::string("CONSUMER.INFO.") + kJobStream + "." + site, nullptr, JSConsumerNotFoundErr);
  return info.is_null() ? std::nullopt : std::optional(consumer_state(info));
}

ConsumerState JetStream::create_reader(const std::string& stream, int64_t first_sequence) {
  const json config{{"ack_policy", "none"},
                    {"deliver_policy", "by_start_sequence"},
                    {"opt_start_seq", first_sequence},
                    {"inactive_threshold", nanoseconds(10s)},
                    {"mem_storage", true},
                    {"num_replicas", 1}};
  return consumer_state(ask(bus_, "CONSUMER.CREATE." + stream, {{"stream_name", stream}, {"config", config}}));
}

void JetStream::pull(const std::string& stream, const std::string& consumer, int count, Millis timeout,
                     const Bus::Inbox& inbox) {
  bus_.publish("$JS.API.CONSUMER.MSG.NEXT." + stream + "." + consumer,
               json{{"batch", count}, {"expires", nanoseconds(timeout)}}.dump(), inbox.subject);
}

}  // namespace receiptd::uplink
