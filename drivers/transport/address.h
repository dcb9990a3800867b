#pragma once
#include <string>

namespace receiptd::transport {

struct Endpoint {
  std::string host;
  int port = 0;
  std::string text() const;
  bool operator==(const Endpoint&) const = default;
};

/// "host:port", "[::1]:port", ":port" for all interfaces, or a bare port for loopback. Throws Problem.
Endpoint parse_endpoint(const std::string& text, int default_port);

/// Where a printer is, from its URI.
struct Address {
  enum class Kind { tcp, serial, usb, file, emulated };
  enum class Parity { none, even, odd };
  enum class Flow { none, rtscts, dtrdsr, xonxoff };

  Kind kind = Kind::emulated;
  std::string uri;
  Endpoint endpoint;
  /// Serial, file, and USB by device node.
  std::string path;

  int baud = 9600;
  int data_bits = 8;
  int stop_bits = 1;
  Parity parity = Parity::none;
  Flow flow = Flow::none;

  /// USB by identity: four lower-case hex digits each.
  std::string vendor_id;
  std::string product_id;
  std::string serial_number;
  std::string usb_port;

  int speed_mm_per_s = 0;
};

/// Throws Problem `invalid_uri`.
Address parse_address(const std::string& uri);

/// The termios constant, or 0 for a rate that has none.
unsigned baud_constant(int baud);

}  // namespace receiptd::transport
