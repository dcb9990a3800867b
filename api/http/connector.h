#pragma once
#include <list>
#include <set>

#include "support/resolver.h"

namespace receiptd::api {

/// Connects to a host. Its addresses start a moment apart and the first to accept wins, as in RFC 8305, so a dead
/// address costs only that moment.
class Connector {
 public:
  using Socket = boost::asio::ip::tcp::socket;

  explicit Connector(Loop& loop) : loop_(loop), timer_(loop) {}

  /// Gives the socket, or Problem `unreachable`. `done` is not called once the connector is cancelled or destroyed.
  void connect(Resolver::Addresses addresses, Done<Socket> done);
  void cancel();
  /// The last winner accepted and then failed, so the other addresses go first from now on.
  void demote_winner() { demoted_.insert(winner_); }

 private:
  void try_next();

  Loop& loop_;
  Timer timer_;
  Resolver::Addresses untried_;
  std::list<std::shared_ptr<Socket>> attempts_;
  Done<Socket> done_;
  Socket::endpoint_type winner_;
  std::set<Socket::endpoint_type> demoted_;
};

}  // namespace receiptd::api
