#include "daemon/uplink/requests.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/uplink/names.h"
#include "support/crypto.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;
using nlohmann::json;

constexpr Millis kStepTimeout = 5s;
/// This is far longer than a step, so that no site starts to act after its hub has answered.
constexpr Millis kAnswerTimeout = 30s;
constexpr const char* kReady = "ready";

/// A message is a line of JSON and then the body, which may be a picture.
std::string pack(JsonWriter& head, const std::string& body) { return head.finish() + "\n" + body; }

std::pair<json, std::string> unpack(const std::string& data) {
  const size_t end = data.find('\n');
  return {json::parse(data.substr(0, end)), end == std::string::npos ? "" : data.substr(end + 1)};
}

std::string pack(const api::SiteAnswer& answer) {
  JsonWriter head;
  head.number("status", answer.status).text("type", answer.content_type).flag("replayed", answer.replayed);
  if (answer.warnings) head.number("warnings", *answer.warnings);
  return pack(head, answer.body);
}

api::SiteAnswer answer_in(const std::string& data) {
  api::SiteAnswer answer{.status = 0};
  attempt([&] {
    const auto [head, body] = unpack(data);
    answer = {head.at("status"), body, head.at("type"), head.at("replayed")};
    if (head.contains("warnings")) answer.warnings = head["warnings"].get<int>();
  });
  return answer;
}

}  // namespace

api::SiteAnswer ask_site(Bus& bus, const std::string& site, const api::SiteRequest& request) {
  const std::string token = random_hex(12);
  JsonWriter head;
  head.text("token", token).text("method", request.method).text("target", request.target).text("id", request.id);
  const std::string data = pack(head.number("scopes", request.scopes), request.body);
  if (std::ssize(data) > bus.max_payload())
    throw Problem("body_too_large", fmt::format("NATS takes {} bytes a message; scale the picture down, or raise its "
                                                "`max_payload`",
                                                bus.max_payload()));
  Bus::Inbox replies(bus, reply_subject(site, token));
  bus.publish(request_subject(site), data, replies.subject);
  const auto ready = replies.next(kStepTimeout + bus.travel_time(data.size()));
  if (!ready || ready->data != kReady)
    throw Problem("site_offline", "the site " + quote(site) + " does not answer, so nothing was done");

  std::optional<Message> reply;
  attempt([&] {
    bus.publish(go_subject(site, token), "go");
    reply = replies.next(kAnswerTimeout);
  });
  if (!reply)
    throw Problem("site_timeout", "the site " + quote(site) +
                                      " went silent, so it may or may not have acted; look, or try again with the "
                                      "same Idempotency-Key");
  // Two daemons have answered, and the hub learns only from their heartbeats that they share a name.
  if (reply->data == kReady) throw Problem("duplicate_name", "two machines are called " + quote(site) + "; rename one");
  return answer_in(reply->data);
}

void answer_hub(Bus& bus, const std::string& site, const Message& message,
                const std::function<api::SiteAnswer(api::SiteRequest)>& act) {
  std::string token;
  api::SiteRequest request;
  const auto nonsense = attempt([&] {
    const auto [head, body] = unpack(message.data);
    token = head.at("token");
    request = {head.at("method"), head.at("target"), body, head.at("id"), head.at("scopes")};
  });
  // The server can be made to send a message to any subject, but only a hub can answer "ready".
  if (nonsense || !is_plain_name(token) || !is_plain_name(request.id)) return;
  Bus::Inbox go(bus, go_subject(site, token));
  const Instant deadline = since_boot() + kStepTimeout + bus.travel_time(0);
  // If the hub has given up, the server says so at once, and the requests behind this one do not go stale too.
  bus.publish(reply_subject(site, token), kReady, go.subject);
  const auto word = go.next(deadline - since_boot());
  if (!word || word->data != "go" || since_boot() > deadline) return;

  std::string reply = pack(act(std::move(request)));
  if (std::ssize(reply) > bus.max_payload()) {
    JsonWriter problem;
    problem.text("type", "about:blank").text("title", "Payload Too Large").number("status", 413);
    problem.text("code", "body_too_large").text("detail", "the answer is too large for NATS; ask for less");
    reply = pack({413, problem.finish()});
  }
  bus.publish(reply_subject(site, token), reply);
}

}  // namespace receiptd::uplink
