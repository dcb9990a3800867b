#pragma once
#include <boost/asio/ip/tcp.hpp>

#include "drivers/transport/address.h"
#include "support/loop.h"

namespace receiptd::api {

/// A listening socket.
class Listener {
 public:
  using Socket = boost::asio::ip::tcp::socket;
  /// Is given the caller's IP address too.
  using Admit = std::function<void(Socket, const std::string&)>;

  /// Takes over `inherited_socket` unless it is -1. Throws Problem `cannot_listen`, whose detail ends with `cure`.
  Listener(Loop& loop, const transport::Endpoint& endpoint, const std::string& cure, int inherited_socket = -1);

  transport::Endpoint endpoint() const;
  /// `admit` is not called once the listener is closed or destroyed.
  void start(Admit admit);
  void close();

 private:
  void accept();

  boost::asio::ip::tcp::acceptor acceptor_;
  Timer pause_;
  std::shared_ptr<Admit> admit_;
};

}  // namespace receiptd::api
