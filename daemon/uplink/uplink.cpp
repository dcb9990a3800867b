#include "daemon/uplink/uplink.h"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "daemon/uplink/names.h"
#include "queue/cursor.h"
#include "support/json_writer.h"

namespace receiptd::uplink {

using namespace std::chrono_literals;

constexpr const char* kCursorName = "uplink";

Uplink::Uplink(Loop& loop, api::Spooler& spooler, queue::Executor& store, config::Uplink settings)
    : loop_(loop),
      spooler_(spooler),
      store_(store),
      settings_(std::move(settings)),
      bus_(settings_.nats, "receiptd " + settings_.site, "receiptd.inbox." + settings_.site) {
  // The cursor is opened now, so that events from before the first connection are kept for it.
  store_.submit({[](queue::Store& queue) { queue.open_cursor(kCursorName); }});
  events_.start([this] { send_events(); });
  heartbeats_.start([this] { send_heartbeat(); });
  jobs_.start([this] { take_jobs(); });
}

Uplink::~Uplink() {
  for (RetryLoop* thread : {&events_, &heartbeats_, &jobs_}) thread->stop();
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
  json.number("heartbeat_ms", settings_.heartbeat.count()).flag("needs_consumer", needs_consumer_);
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

}  // namespace receiptd::uplink
