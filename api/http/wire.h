#pragma once
#include <boost/asio/ip/tcp.hpp>
#include <functional>
#include <span>

#include "api/http/tls.h"

namespace receiptd::api {

/// A TCP stream with or without TLS, so that the HTTP code above it exists once. Handlers must keep it alive.
class Wire {
 public:
  using Handler = std::function<void(boost::system::error_code, size_t)>;

  Wire(boost::asio::ip::tcp::socket socket, std::shared_ptr<Tls> tls);
  ~Wire();

  /// Acts as a client of `host`, or as a server when that is empty.
  void handshake(const std::string& host, Handler done);
  void read(std::span<char> buffer, Handler done);
  void write(std::string_view data, Handler done);
  void stop_sending();
  void close();
  boost::asio::ip::tcp::socket& socket() { return socket_; }

 private:
  struct Secure;
  boost::asio::ip::tcp::socket socket_;
  std::unique_ptr<Secure> secure_;
};

}  // namespace receiptd::api
