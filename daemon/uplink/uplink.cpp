#include "daemon/uplink/uplink.h"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "daemon/uplink/names.h"
#include "daemon/uplink/requests.h"
#include "queue/cursor.h"
#include "support/crypto.h"
#include "support/json_writer.h"

namespace receiptd::uplink {

using namespace std::chrono_literals;

constexpr const char* kCursorName = "uplink";

Uplink::Uplink(Loop& loop, api::Spooler& spooler, queue::Executor& store, config::Uplink settings, Serve serve)
    : loop_(loop),
      spooler_(spooler),
      store_(store),
      settings_(std::move(settings)),
      serve_(std::move(serve)),
      run_(random_hex(6)),
      bus_({settings_.nats, "receiptd " + settings_.site, inbox_prefix(settings_.site)}),
      // After a lost connection too, the hub should hear from the site at once.
      puller_(loop, spooler, bus_, settings_, [this] { heartbeats_.wake(); }) {
  // The cursor is opened now, so that events from before the first connection are kept for it.
  store_.submit({[](queue::Store& queue) { queue.open_cursor(kCursorName); }});
  store_.run([](queue::Store& queue) { return queue.instance(); },
             [this](Result<std::string> name) { instance_ = name ? *name : ""; });
  events_.start([this] { send_events(); });
  heartbeats_.start([this] { send_heartbeat(); });
  requests_.start([this] { take_request(); });
}

Uplink::~Uplink() {
  for (RetryLoop* thread : {&events_, &heartbeats_, &requests_}) thread->stop();
  puller_.stop();
  bus_.close();
}

std::vector<std::string> Uplink::cursor_names() const { return {kCursorName}; }

void Uplink::on_commit(const queue::Changes&) {
  events_.wake();
  heartbeats_.wake();
}

/// Each event is acknowledged before the next is sent, which keeps them in order. The id lets the stream drop a repeat.
void Uplink::send_events() {
  const auto read = [reached = position_](queue::Store& store) {
    return advance_cursor(store, kCursorName, reached, 100);
  };
  const auto batch = events_.await<queue::EventBatch>([&](auto done) { store_.run(read, std::move(done)); });
  if (batch.events.empty()) return events_.wait(1min);
  for (const auto& event : batch.events) {
    if (std::ssize(event.data) + kRoomForHeaders > bus_.max_payload()) {
      spdlog::warn("event {} is not sent: it is larger than the NATS server's max_payload", event.id);
    } else if (!event.data.empty()) {
      jetstream_.store(
          {event_subject(settings_.site, event.type, event.remote_id.empty() ? event.subject : event.remote_id),
           event.data,
           {{kIdHeader, fmt::format("{}.{}.{}", settings_.site, batch.instance, event.id)}}});
    }
    position_ = event.id;
  }
}

std::string Uplink::heartbeat_json() const {
  JsonWriter json;
  json.number("heartbeat_ms", settings_.heartbeat.count()).flag("needs_consumer", puller_.needs_consumer());
  json.number("protocol", kProtocol)
      .text("run", run_)
      .text("queue", instance_)
      .texts("scopes", api::scope_names(settings_.scopes));
  if (const auto trouble = spooler_.trouble()) json.text("trouble", trouble->code);
  json.raw_list("printers", spooler_.printers(),
                [this](const api::PrinterSummary& printer) { return spooler_.printer_json(printer.name, false); });
  return json.finish();
}

void Uplink::send_heartbeat() {
  const std::string json = heartbeats_.await<std::string>(
      [this](auto done) { receiptd::post(loop_, [this, done] { done(heartbeat_json()); }); });
  jetstream_.store({site_subject(settings_.site), json});
  // A change brings the next one forward, but a busy site still sends few.
  const Millis shortest = std::min<Millis>(settings_.heartbeat, 500ms);
  heartbeats_.sleep(shortest);
  heartbeats_.wait(settings_.heartbeat - shortest);
}

/// Requests take turns, so a repeat always finds the first one done.
void Uplink::take_request() {
  // The inbox is put back only on success, so that the try after a failure opens a new one.
  std::unique_ptr<Bus::Inbox> inbox = std::move(request_inbox_);
  if (!inbox) inbox = std::make_unique<Bus::Inbox>(bus_, request_subject(settings_.site));
  if (const auto message = inbox->next(1min)) {
    answer_hub(bus_, settings_.site, *message, [this](const api::SiteRequest& request) {
      const api::Origin hub{.way = kHubRequests, .scopes = settings_.scopes};
      return requests_.await<api::SiteAnswer>(
          [&](auto done) { receiptd::post(loop_, [this, request, hub, done] { serve_(request, hub, done); }); });
    });
  }
  request_inbox_ = std::move(inbox);
}

}  // namespace receiptd::uplink
