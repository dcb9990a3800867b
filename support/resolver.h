#pragma once
#include <boost/asio/ip/tcp.hpp>
#include <memory>
#include <string>
#include <vector>

#include "support/loop.h"
#include "support/result.h"

namespace receiptd {

/// Looks up host names. Each lookup has a thread of its own, because Asio's resolver runs all of a loop's lookups on
/// one thread, where a slow name holds up the others and the daemon's exit.
class Resolver {
 public:
  using Addresses = std::vector<boost::asio::ip::tcp::endpoint>;

  explicit Resolver(Loop& loop) : loop_(loop) {}
  ~Resolver() { cancel(); }
  Resolver(const Resolver&) = delete;

  /// Gives at least one address, or Problem `unreachable`, later and on the loop. A lookup that is replaced, cancelled
  /// or destroyed never answers, and none keeps the loop running.
  void resolve(const std::string& host, uint16_t port, Done<Addresses> done);
  void cancel();

 private:
  struct Lookup;
  Loop& loop_;
  std::shared_ptr<Lookup> lookup_;
};

}  // namespace receiptd
