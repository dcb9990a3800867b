#include "daemon/uplink/jetstream.h"

#include <nlohmann/json.hpp>

#include "daemon/uplink/names.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;
using nlohmann::json;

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

std::map<std::string, std::string> headers_in(const std::string& block) {
  std::map<std::string, std::string> headers;
  for (const std::string& line : split(block, '\n')) {
    const size_t colon = line.find(':');
    if (colon != std::string::npos) headers[line.substr(0, colon)] = trim(std::string_view(line).substr(colon + 1));
  }
  return headers;
}

std::optional<Message> get_message(Bus& bus, const std::string& stream, const json& which) {
  const json answer = ask(bus, "STREAM.MSG.GET." + stream, which, JSNoMessageFoundErr);
  if (answer.is_null()) return std::nullopt;
  const json& stored = answer.at("message");
  return Message{stored.value("subject", ""), base64_decode(stored.value("data", "")).value_or(""),
                 headers_in(base64_decode(stored.value("hdrs", "")).value_or("")), stored.at("seq").get<int64_t>(),
                 unix_ms_of(stored.value("time", ""))};
}

ConsumerState consumer_state(const json& info) {
  const json& delivered = info.at("delivered");
  return {info.value("name", ""), unix_ms_of(info.value("created", "")), unix_ms_of(delivered.value("last_active", "")),
          delivered.at("stream_seq"), delivered.at("consumer_seq")};
}

}  // namespace

std::optional<StreamState> JetStream::find_stream(const std::string& stream, const std::string& subjects) {
  const json info = ask(bus_, "STREAM.INFO." + stream, subjects.empty() ? json() : json{{"subjects_filter", subjects}},
                        JSStreamNotFoundErr);
  if (info.is_null()) return std::nullopt;
  const json& config = info.at("config");
  const json& state = info.at("state");
  return StreamState{config.dump(),
                     info.at("created"),
                     config.at("max_bytes"),
                     Millis(config.at("max_age").get<int64_t>() / nanoseconds(1ms)),
                     state.at("messages"),
                     state.at("bytes"),
                     state.at("first_seq"),
                     state.at("last_seq"),
                     unix_ms_of(state.value("first_ts", "")),
                     state.value("subjects", std::map<std::string, int64_t>())};
}

StreamState JetStream::stream(const std::string& stream, const std::string& subjects) {
  auto found = find_stream(stream, subjects);
  if (!found) throw Problem("hub_unavailable", "JetStream has no stream " + stream + " yet");
  return std::move(*found);
}

void JetStream::put_stream(const std::string& stream, const std::string& config, bool exists) {
  ask(bus_, (exists ? "STREAM.UPDATE." : "STREAM.CREATE.") + stream, json::parse(config));
}

int64_t JetStream::store(const Message& message) {
  const int64_t sequence = answer_to(bus_, message).value("seq", int64_t{0});
  // Clusters of 2.10.14 to 2.10.29 note an id before they know that they can store its message. For two minutes they
  // then call each retry a duplicate, of the message with sequence 0.
  if (sequence == 0) throw Problem("not_stored", "NATS has not stored an earlier try, and takes no other just yet");
  return sequence;
}

bool JetStream::store_first(Message message) {
  message.headers["Nats-Expected-Last-Subject-Sequence"] = "0";
  return !answer_to(bus_, message, JSStreamWrongLastSequenceErr).is_null();
}

void JetStream::erase(const std::string& stream, const std::string& subject) {
  ask(bus_, "STREAM.PURGE." + stream, {{"filter", subject}});
}

bool JetStream::erase(const std::string& stream, int64_t sequence) {
  const auto problem = attempt([&] {
    ask(bus_, "STREAM.MSG.DELETE." + stream, {{"seq", sequence}, {"no_erase", true}});
  });
  if (!problem) return true;
  // Versions word "not found" differently, so the stream is asked.
  if (!problem->detail.starts_with("JetStream") || get_message(bus_, stream, {{"seq", sequence}}))
    throw Problem(*problem);
  return false;
}

std::optional<Message> JetStream::last_on(const std::string& stream, const std::string& subject) {
  return get_message(bus_, stream, {{"last_by_subj", subject}});
}

std::optional<Message> JetStream::first_from(const std::string& stream, int64_t sequence, const std::string& subjects) {
  return get_message(bus_, stream, {{"seq", sequence}, {"next_by_subj", subjects}});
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

void JetStream::delete_job_consumer(const std::string& site) {
  ask(bus_, std::string("CONSUMER.DELETE.") + kJobStream + "." + site, nullptr, JSConsumerNotFoundErr);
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
