#include "tests/sim/rig/station.h"

#include <fmt/core.h>

#include "support/text.h"
#include "tests/sim/rig/reader.h"

namespace receiptd::sim {

class Station::Plug final : public transport::Link {
 public:
  Plug(Station& station, transport::LinkListener& listener) : station_(station), listener_(listener) {}

  void open() override {
    note("open");
    connection_ = std::make_shared<Connection>(Connection{&listener_});
    station_.world_.after(station_.world_.time(1ms, 3ms),
                          [&station = station_, connection = connection_] { station.connect(connection); });
  }

  void write(std::string data) override {
    if (station_.world_.tracing) note(fmt::format("write {}: {}", data.size(), to_hex(data.substr(0, 32), " ")));
    if (station_.whole_packets) station_.writes.push_back(data);
    connection_->outbound += data;
    station_.wake(station_.world_.now() + 1ms);
  }

  void drain() override {
    connection_->drain_wanted = true;
    station_.wake(station_.world_.now() + 1ms);
  }

  void close(bool abort) override {
    if (!connection_ || !connection_->listener) return;
    note(abort ? "abort" : "close");
    connection_->listener = nullptr;
    // The kernel goes on sending what it has, which in a crash is any part of what was written.
    std::string& outbound = connection_->outbound;
    if (abort || (!connection_->accepted))
      outbound.clear();
    else if (connection_->drain_wanted)
      outbound.resize(station_.world_.number(0, static_cast<int>(outbound.size())));
    station_.wake(station_.world_.now() + 1ms);
  }

 private:
  void note(const std::string& what) const { station_.world_.trace(station_.settings.name, what); }

  Station& station_;
  transport::LinkListener& listener_;
  std::shared_ptr<Connection> connection_;
};

Station::Station(World& world, config::Printer printer_settings, int speed_mm_per_s, size_t card_bytes)
    : settings(std::move(printer_settings)),
      // Behind a card, a TSP100 gets no page buffer, so that both the best and the worst case are tried.
      printer(with_reader(*settings.profile),
              {.speed_mm_per_s = speed_mm_per_s,
               .buffer_bytes = static_cast<size_t>(card_bytes > 0 ? settings.profile->buffer_bytes : 0),
               .xon_xoff = settings.address.flow == transport::Address::Flow::xonxoff,
               .network = is_network()}),
      world_(world),
      card_bytes_(is_network() ? card_bytes : 0) {}

std::shared_ptr<transport::Link> Station::make_link(transport::LinkListener& listener) {
  return std::make_shared<Plug>(*this, listener);
}

void Station::connect(const std::shared_ptr<Connection>& connection) {
  if (!connection->listener) return;
  if (!is_serial() && !printer.reachable())
    return std::exchange(connection->listener, nullptr)->on_failure({"no route"});
  connection->accepted = true;
  ++connections_made;
  connections_.push_back(connection);
  wake(world_.now() + 1ms);
  connection->listener->on_open();
}

void Station::set(const std::string& fault, bool on) {
  world_.trace(settings.name, fmt::format("FAULT {} {}", fault, on ? "on" : "off"));
  const int outages = printer.outages();
  printer.change_faults({{fault, on}}, world_.now());
  if (fault == "power_off" || fault == "power_cycle") card_.clear();
  // A printer that has restarted resets the connection when it next hears of it; else keep-alive probes time out.
  if (printer.outages() != outages && !is_serial())
    reset_connections(is_network() ? world_.time(1ms, 6s) : 1ms, is_network() && world_.chance(30));
  if (on_activity) on_activity();
  wake(world_.now());
}

void Station::stall(Millis span) {
  world_.trace(settings.name, fmt::format("FAULT stall {} ms", span.count()));
  stalled_until_ = world_.now() + span;
}

void Station::reset_connections(Millis noticed_after, bool by_printer) {
  world_.trace(settings.name, "FAULT connection lost");
  for (const auto& connection : std::exchange(connections_, {})) {
    world_.after(noticed_after, [connection, by_printer] {
      const bool all_sent = !connection->drain_wanted || connection->outbound.empty();
      if (connection->listener)
        std::exchange(connection->listener, nullptr)
            ->on_failure({.detail = "the link broke", .hung_up = by_printer && all_sent});
    });
  }
}

/// What the printer had said still arrives. What it had not taken is lost.
void Station::hang_up() {
  world_.trace(settings.name, "hangs up");
  if (!is_quiet() && on_bytes_lost) on_bytes_lost();
  const auto connection = connections_.front();
  connections_.pop_front();
  const bool all_sent = connection->outbound.empty();
  const bool all_taken = all_sent && std::exchange(card_, {}).empty();
  card_.clear();
  const bool hung_up = all_sent || !connection->drain_wanted;
  if (connection->listener && !connection->inbound.empty()) connection->listener->on_data(connection->inbound);
  if (connection->listener && all_taken && connection->drain_wanted) connection->listener->on_drained();
  if (connection->listener)
    std::exchange(connection->listener, nullptr)
        ->on_failure({.detail = "the printer closed the connection", .hung_up = hung_up});
  wake(world_.now() + 1ms);
}

void Station::say(const std::string& bytes) {
  connections_.at(0)->inbound += bytes;
  wake(world_.now());
}

void Station::wake(Instant when) {
  if (when >= wake_at_) return;
  wake_at_ = when;
  world_.at(when, [this, when] {
    if (wake_at_ != when) return;
    wake_at_ = kNever;
    pump();
  });
}

void Station::carry(Connection& connection) {
  const Instant now = world_.now();
  if (connection.outbound.empty()) return;
  if (now < line_free_at_) return wake(line_free_at_);
  const size_t space = card_bytes_ + printer.room() - std::min(card_.size(), card_bytes_ + printer.room());
  const size_t burst = is_serial()     ? world_.number(1, settings.address.baud / 200)
                       : whole_packets ? SIZE_MAX
                                       : world_.number(1, world_.chance(20) ? 16 : 3000);
  const size_t count = std::min({space, burst, connection.outbound.size()});
  if (count == 0) return;
  if (connection.drain_wanted) carried_at = now;
  card_.append(connection.outbound, 0, count);
  connection.outbound.erase(0, count);
  line_free_at_ = now + Millis(is_serial() ? count * 10'000 / settings.address.baud : 0);
  if (connection.outbound.empty()) return;
  wake(std::max(line_free_at_, now + 1ms));
  if (connection.listener) connection.listener->on_progress();
}

void Station::pump() {
  const Instant now = world_.now();
  printer.advance(now);
  while (!connections_.empty() && !connections_.front()->listener && connections_.front()->outbound.empty())
    connections_.pop_front();
  const auto served = connections_.empty() ? nullptr : connections_.front();
  if (served && is_network() && !std::exchange(served->served, true)) printer.connected(now);
  const bool stalled = is_stalled();
  if (served && !stalled && printer.take_hang_up()) {
    served->inbound += printer.take_replies();
    return hang_up();
  }
  if (served && !stalled) carry(*served);

  // An unplugged card keeps what it has taken; an unplugged serial line loses it.
  const size_t count = printer.reachable() || is_serial() ? std::min(card_.size(), printer.room()) : 0;
  if (count > 0) {
    if (printer.reachable()) received.append(card_, 0, count);
    printer.receive(std::string_view(card_).substr(0, count), now);
    card_.erase(0, count);
    if (!card_.empty()) wake(now + 1ms);
  }
  if (on_activity) on_activity();
  const std::string replies = printer.take_replies();
  wake(printer.next_step());
  if (served) served->inbound += replies;
  if (served && stalled) return wake(stalled_until_);
  if (printer.take_hang_up() && served && is_network()) return hang_up();
  if (!served) return;
  if (!served->listener) return served->outbound.empty() ? wake(now + 1ms) : void();

  if (served->outbound.empty() && std::exchange(served->drain_wanted, false)) served->listener->on_drained();
  if (served->inbound.empty() || !served->listener) return;
  const std::string piece = served->inbound.substr(0, world_.chance(30) ? world_.number(1, 5) : 1024);
  served->inbound.erase(0, piece.size());
  if (!served->inbound.empty()) wake(now + 1ms);
  if (world_.tracing) world_.trace(settings.name, "read " + to_hex(piece, " "));
  served->listener->on_data(piece);
}

}  // namespace receiptd::sim
