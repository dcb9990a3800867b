#include "api/http/connector.h"

#include <boost/asio/io_context.hpp>

namespace receiptd::api {

void Connector::connect(Resolver::Addresses addresses, Done<Socket> done) {
  cancel();
  const auto is_trusted = [this](const auto& address) { return !demoted_.contains(address); };
  if (std::stable_partition(addresses.begin(), addresses.end(), is_trusted) == addresses.begin()) demoted_.clear();
  untried_ = std::move(addresses);
  done_ = std::move(done);
  try_next();
}

void Connector::cancel() {
  timer_.cancel();
  attempts_.clear();
  done_ = {};
}

void Connector::try_next() {
  constexpr Millis kHeadStart{250};
  if (untried_.empty()) return;
  const auto address = untried_.front();
  untried_.erase(untried_.begin());
  timer_.after(kHeadStart, [this] { try_next(); });
  const auto& started = attempts_.emplace_back(std::make_shared<Socket>(loop_));
  started->async_connect(address, [this, address, weak = std::weak_ptr(started)](boost::system::error_code error) {
    const auto socket = weak.lock();
    if (!socket) return;
    attempts_.remove(socket);
    if (error && !(untried_.empty() && attempts_.empty())) return try_next();
    const auto done = std::move(done_);
    cancel();
    if (error) return done(Problem("unreachable", error.message()));
    winner_ = address;
    done(std::move(*socket));
  });
}

}  // namespace receiptd::api
