#pragma once
#include <deque>

#include "config/settings.h"
#include "drivers/emulator/printer.h"
#include "drivers/transport/link.h"
#include "tests/sim/rig/world.h"

namespace receiptd::sim {

/// An emulated printer and the cable to it.
///
/// A network connection dies with the printer's power or cable, which the host learns only later; connections are
/// served one at a time, and replies go to whichever is being served. A serial line never breaks: bytes just vanish.
class Station {
 public:
  /// `card_bytes` is the buffer of a network card: what it has taken is printed even if the connection is reset.
  Station(World& world, config::Printer settings, int speed_mm_per_s, size_t card_bytes);

  std::shared_ptr<transport::Link> make_link(transport::LinkListener& listener);

  void set(const std::string& fault, bool on = true);
  /// Nothing moves in either direction, and nothing is lost.
  void stall(Millis span);
  void reset_connections(Millis noticed_after = 0ms);
  /// Bytes that reach the host as if the printer had sent them.
  void say(const std::string& bytes);

  bool is_serial() const { return settings.address.kind == transport::Address::Kind::serial; }
  bool is_connected() const { return !connections_.empty(); }
  const std::string& paper() { return printer.paper().text; }

  config::Printer settings;
  emulator::Printer printer;
  /// Every byte that reached the printer.
  std::string received;
  int connections_made = 0;
  /// Called whenever the printer may have done something.
  std::function<void()> on_activity;

 private:
  class Plug;
  struct Connection {
    /// Null once the host has let go.
    transport::LinkListener* listener = nullptr;
    bool accepted = false;
    std::string outbound;
    std::string inbound;
    bool drain_wanted = false;
  };

  void connect(const std::shared_ptr<Connection>& connection);
  void wake(Instant when);
  void pump();
  void carry(Connection& connection);

  World& world_;
  size_t card_bytes_;
  std::string card_;
  std::deque<std::shared_ptr<Connection>> connections_;
  Instant wake_at_ = kNever;
  Instant stalled_until_{0};
  Instant line_free_at_{0};
};

}  // namespace receiptd::sim
