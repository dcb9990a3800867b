#include "api/events/feed.h"

#include <fmt/core.h>

#include "support/text.h"

namespace receiptd::api {
namespace {

/// Under load each reader gets one write in this time, however many events there are.
constexpr Millis kBatchTime{20};
/// A reader this far behind is dropped. It loses nothing, since it can resume.
constexpr size_t kLargestBacklog = 1 << 20;

std::string frame(const queue::Event& event) {
  return fmt::format("{}event: {}\ndata: {}\n\n", event.id ? fmt::format("id: {}\n", event.id) : "", event.type,
                     event.data);
}

std::string gap_until(int64_t id) {
  return fmt::format("id: {}\nevent: gap\ndata: {}\n\n", id,
                     R"({"detail":"some events are no longer kept; read the jobs and printers afresh"})");
}

}  // namespace

Response Feed::open(const Request& request, Filter sees) {
  // A browser that reconnects repeats the URL, and has the newer id in the header.
  std::string given = request.header("last-event-id");
  if (given.empty()) given = request.parameter("last_event_id");
  const auto resume = given.empty() ? newest_ : parse_number<int64_t>(given).value_or(-1);
  if (resume < 0) refuse_parameter("Last-Event-ID", given, "give the id of an event");

  Response response{200, fmt::format("retry: 1000\nid: {}\n\n", resume), "text/event-stream"};
  response.stream = [this, resume, sees = std::move(sees)](std::shared_ptr<Stream> stream) {
    forget_closed();
    if (resume > newest_) stream->send(gap_until(newest_));
    catch_up(
        readers_.emplace_back(std::make_shared<Reader>(Reader{std::move(stream), sees, std::min(resume, newest_)})));
    if (!heartbeat_timer_.pending()) heartbeat_timer_.after(heartbeat, [this] { beat(); });
  };
  return response.with("X-Accel-Buffering", "no");
}

void Feed::catch_up(const ReaderPointer& reader) {
  reader->live = reader->position >= newest_;
  if (reader->live || !reader->stream->is_open()) return;
  history_(reader->position, [this, reader, known = newest_](Result<std::vector<queue::Event>> events) {
    if (!events) return reader->stream->close();
    std::string text;
    for (const auto& event : *events) {
      const int64_t lost_until = event.data.empty() ? event.id : event.id - 1;
      if (lost_until > reader->position) text += gap_until(lost_until);
      if (!event.data.empty() && reader->sees(event)) text += frame(event);
      reader->position = event.id;
    }
    if (events->empty()) text = gap_until(reader->position = known);
    reader->stream->send(text);
    reader->stream->when_drained([this, reader] { catch_up(reader); });
  });
}

void Feed::publish(const queue::Event& event) {
  newest_ = std::max(newest_, event.id);
  if (readers_.empty() || event.data.empty()) return;
  batch_.push_back(event);
  if (!batch_timer_.pending()) batch_timer_.after(kBatchTime, [this] { flush(); });
}

void Feed::flush() {
  auto batch = std::exchange(batch_, {});
  // Each event is framed once, however many readers there are.
  for (auto& event : batch) event.data = frame(event);
  for (const auto& reader : readers_) {
    if (!reader->live) continue;
    if (reader->stream->backlog() > kLargestBacklog) reader->stream->close();
    std::string text;
    for (const auto& event : batch) {
      if ((event.id == 0 || event.id > reader->position) && reader->sees(event)) text += event.data;
    }
    reader->stream->send(text);
    reader->position = std::max(reader->position, newest_);
  }
  forget_closed();
}

void Feed::beat() {
  for (const auto& reader : readers_) reader->stream->send(": heartbeat\n\n");
  if (readers() > 0) heartbeat_timer_.after(heartbeat, [this] { beat(); });
}

void Feed::forget_closed() {
  readers_.remove_if([](const ReaderPointer& reader) { return !reader->stream->is_open(); });
}

size_t Feed::readers() {
  forget_closed();
  return readers_.size();
}

void Feed::close_all() {
  for (const auto& reader : readers_) reader->stream->close();
  readers_.clear();
}

}  // namespace receiptd::api
