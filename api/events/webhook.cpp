#include "api/events/webhook.h"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "queue/cursor.h"
#include "support/crypto.h"
#include "support/json_writer.h"

namespace receiptd::api {

using namespace std::chrono_literals;

void Webhook::use(std::unique_ptr<Client> client) {
  next_client_ = std::move(client);
  if (failing() && timer_.pending()) timer_.after(0ms, [this] { deliver(); });
  wake();
}

void Webhook::wake() {
  woken_ = true;
  if (!std::exchange(working_, true)) fetch();
}

void Webhook::fetch() {
  constexpr int kBatch = 50;
  woken_ = false;
  store_.run([name = cursor_name(),
              reached = position_](queue::Store& store) { return advance_cursor(store, name, reached, kBatch); },
             [weak = weak_from_this()](Result<queue::EventBatch> batch) {
               const auto self = weak.lock();
               if (!self) return;
               if (!batch) return self->timer_.after(1s, [webhook = self.get()] { webhook->fetch(); });
               self->position_ = batch->position;
               self->instance_ = batch->instance;
               self->events_.assign(batch->events.begin(), batch->events.end());
               self->working_ = !self->events_.empty() || self->woken_;
               if (!self->working_) return;
               if (!self->events_.empty() && self->events_.front().id != batch->position + 1)
                 spdlog::warn("webhook {}: some events were purged before they could be delivered",
                              self->settings_.name);
               self->deliver();
             });
}

bool Webhook::wants(const queue::Event& event) const {
  const auto matches = [&](const std::string& wanted) {
    return wanted == event.type || wanted == event.type + "." + event.state;
  };
  return !event.data.empty() &&
         (settings_.events.empty() || std::any_of(settings_.events.begin(), settings_.events.end(), matches));
}

void Webhook::deliver() {
  for (; !events_.empty() && !wants(events_.front()); events_.pop_front()) position_ = events_.front().id;
  // The pause lets events gather, so that the cursor costs no commit for each.
  if (events_.empty()) return timer_.after(5ms, [this] { fetch(); });
  const queue::Event& event = events_.front();
  JsonWriter json;
  json.text("id", std::to_string(event.id))
      .text("instance", instance_)
      .text("type", event.type)
      .text("at", rfc3339(event.at));
  const std::string body = json.raw("data", event.data).finish();
  const int64_t now_s = unix_ms() / 1000;
  const std::string headers =
      fmt::format("Content-Type: application/json\r\nReceiptd-Event-Id: {}\r\nReceiptd-Signature: t={},v1={}\r\n",
                  event.id, now_s, hmac_sha256_hex(settings_.secret, fmt::format("{}.{}", now_s, body)));
  if (next_client_) client_ = std::move(next_client_);
  // Only the status counts. The short wait for the body lets the connection be used again.
  client_->send({"POST", "", headers, body, 10s, 500ms}, [this](Result<Response> response) {
    on_outcome(!response                     ? response.problem().detail
               : response->status / 100 == 2 ? ""
                                             : fmt::format("it answered {}", response->status));
  });
}

void Webhook::on_outcome(const std::string& failure) {
  if (!failure.empty()) {
    if (failures_ == 0) spdlog::warn("webhook {} fails, and will be tried until it works: {}", settings_.name, failure);
    return timer_.after(std::min<Millis>(60s, 250ms * (1 << std::min(failures_++, 8))), [this] { deliver(); });
  }
  if (std::exchange(failures_, 0) > 0) spdlog::info("webhook {} works again", settings_.name);
  position_ = events_.front().id;
  events_.pop_front();
  deliver();
}

}  // namespace receiptd::api
