#pragma once
#include <memory>
#include <string>
#include <string_view>

#include "drivers/transport/address.h"
#include "support/time.h"

namespace boost::asio {
class io_context;
}
namespace receiptd::emulator {
class Printer;
}

namespace receiptd::transport {

struct Failure {
  std::string detail;
  /// As a printer's `reasons` spell it.
  const char* reason = "unreachable";
  /// The printer itself ended the connection, and all that was to be drained had been sent by then.
  bool hung_up = false;
};

/// Told what happens on a link. Never called from inside one of the link's own methods, nor after `close`.
class LinkListener {
 public:
  virtual ~LinkListener() = default;
  virtual void on_open() = 0;
  virtual void on_data(std::string_view data) = 0;
  /// A slow link took some more bytes.
  virtual void on_progress() = 0;
  /// All that was written has left this machine.
  virtual void on_drained() = 0;
  /// It could not be opened, or it broke. The link is closed.
  virtual void on_failure(const Failure& failure) = 0;
};

/// A byte stream to a printer that can be opened again and again. No method blocks.
class Link {
 public:
  virtual ~Link() = default;
  virtual void open() = 0;
  virtual void write(std::string data) = 0;
  /// Asks for one `on_drained`.
  virtual void drain() = 0;
  /// `abort` throws away what has not left yet, so that it cannot print later by surprise.
  virtual void close(bool abort) = 0;

  /// Only a virtual printer has one. Call `poke` after changing it.
  virtual emulator::Printer* emulated() { return nullptr; }
  virtual void poke() {}
};

/// The link fails when the printer has been out of reach for `link_timeout`.
std::shared_ptr<Link> make_tcp_link(boost::asio::io_context& io, const Address& address, LinkListener& listener,
                                    Millis link_timeout = std::chrono::seconds(20));
/// The same inside TLS. It opens only to a printer whose certificate has the address's fingerprint.
std::shared_ptr<Link> make_tls_link(boost::asio::io_context& io, const Address& address, LinkListener& listener,
                                    Millis link_timeout);
std::shared_ptr<Link> make_serial_link(boost::asio::io_context& io, const Address& address, LinkListener& listener);
std::shared_ptr<Link> make_usb_link(boost::asio::io_context& io, const Address& address, LinkListener& listener);
std::shared_ptr<Link> make_file_link(boost::asio::io_context& io, const Address& address, LinkListener& listener);
std::shared_ptr<Link> make_virtual_link(boost::asio::io_context& io, std::unique_ptr<emulator::Printer> printer,
                                        LinkListener& listener);

}  // namespace receiptd::transport
