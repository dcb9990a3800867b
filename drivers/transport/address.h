#pragma once
#include <string>

namespace receiptd::transport {

inline constexpr int kRawPort = 9100;
inline constexpr int kTlsPort = 9143;
inline constexpr int kIppPort = 631;

struct Endpoint {
  std::string host;
  int port = 0;
  std::string text() const;
  bool operator==(const Endpoint&) const = default;
};

/// "host:port", "[::1]:port", ":port" for all interfaces, or a bare port for loopback. Throws Problem.
Endpoint parse_endpoint(const std::string& text, int default_port);

/// What the rest of the program may know about a kind of link.
struct Traits {
  bool two_way = true;
  /// A printer reads the bytes as they come, so one that is left inside a command needs padding.
  bool reaches_printer = true;
  /// Other programs may be waiting for the same port.
  bool shared = false;
  /// The link stays up through a power cut, so only a full count of replies shows that nothing was lost.
  bool hides_power_cuts = false;
  bool encrypted = false;
};

/// Where a printer is, from its URI.
struct Address {
  enum class Kind { tcp, tls, serial, usb, file, emulated };
  enum class Parity { none, even, odd };
  enum class Flow { none, rtscts, dtrdsr, xonxoff };

  Kind kind = Kind::emulated;
  std::string uri;
  Endpoint endpoint;
  /// The SHA-256 of a TLS printer's certificate, in lower-case hex, or empty.
  std::string fingerprint;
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

  Traits traits() const;
};

/// Throws Problem `invalid_uri`.
Address parse_address(const std::string& uri);

/// The termios constant, or 0 for a rate that has none.
unsigned baud_constant(int baud);

}  // namespace receiptd::transport
