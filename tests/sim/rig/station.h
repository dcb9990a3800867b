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
/// A USB link breaks at once.
class Station {
 public:
  /// `card_bytes` is the buffer of a network card: what it has taken is printed even if the connection is reset.
  Station(World& world, config::Printer settings, int speed_mm_per_s, size_t card_bytes);

  std::shared_ptr<transport::Link> make_link(transport::LinkListener& listener);

  void set(const std::string& fault, bool on = true);
  /// Nothing moves in either direction, and nothing is lost.
  void stall(Millis span);
  /// `by_printer` is a reset that the printer sent, as opposed to a timeout.
  void reset_connections(Millis noticed_after = 0ms, bool by_printer = false);
  /// Bytes that reach the host as if the printer had sent them.
  void say(const std::string& bytes);

  bool is_serial() const { return settings.address.kind == transport::Address::Kind::serial; }
  bool is_network() const { return settings.address.kind == transport::Address::Kind::tcp; }
  bool is_stalled() const { return world_.now() < stalled_until_; }
  /// Nothing is on its way to the printer.
  bool is_quiet() const { return card_.empty() && (connections_.empty() || connections_.front()->outbound.empty()); }
  bool has(const std::string& fault) const { return printer.faults().*emulator::Faults::by_name().at(fault); }
  bool is_connected() const { return !connections_.empty(); }
  const std::string& paper() { return printer.paper().text; }

  config::Printer settings;
  emulator::Printer printer;
  /// Every byte that reached the printer.
  std::string received;
  /// What the host wrote, call by call. It is kept only with `whole_packets`.
  std::vector<std::string> writes;
  /// A network or USB write arrives in one piece if there is room, and not in random ones.
  bool whole_packets = false;
  /// When a byte of a job, a cut or padding last left the host.
  Instant carried_at{0};
  int connections_made = 0;
  /// Called whenever the printer may have done something.
  std::function<void()> on_activity;
  /// Called when the printer hangs up while bytes are on their way to it.
  std::function<void()> on_bytes_lost;

 private:
  class Plug;
  struct Connection {
    /// Null once the host has let go.
    transport::LinkListener* listener = nullptr;
    bool accepted = false;
    bool served = false;
    std::string outbound;
    std::string inbound;
    bool drain_wanted = false;
  };

  void connect(const std::shared_ptr<Connection>& connection);
  void wake(Instant when);
  void pump();
  void hang_up();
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
