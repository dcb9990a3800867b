#pragma once
#include "api/http/message.h"
#include "api/http/tls.h"
#include "config/settings.h"
#include "support/loop.h"

namespace receiptd::api {

/// Accepts HTTP connections and keeps them within their limits.
class Server {
 public:
  /// Takes over `inherited_socket` unless it is -1. Throws Problem `cannot_listen`.
  Server(Loop& loop, Handler& handler, const transport::Endpoint& endpoint, int inherited_socket);
  ~Server();

  /// Open connections keep the certificate that they began with.
  void configure(const config::Server& settings, std::shared_ptr<Tls> tls);
  transport::Endpoint endpoint() const;
  void start();
  /// Listens on another address, or if that fails goes back to its own and throws Problem. Connections stay open.
  void move_to(const transport::Endpoint& endpoint);
  /// Takes no more requests.
  void stop();
  /// Some request still awaits its answer, or the answer its last byte.
  bool busy() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace receiptd::api
