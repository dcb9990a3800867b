#include "support/resolver.h"

#include <netdb.h>

#include <boost/asio/io_context.hpp>
#include <cstring>
#include <mutex>
#include <thread>

namespace receiptd {
namespace {

Result<Resolver::Addresses> look_up(const std::string& host, uint16_t port) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* list = nullptr;
  if (const int status = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &list))
    return Problem("unreachable", "cannot find " + host + ": " + gai_strerror(status));
  Resolver::Addresses addresses;
  for (const addrinfo* entry = list; entry; entry = entry->ai_next)
    std::memcpy(addresses.emplace_back().data(), entry->ai_addr, entry->ai_addrlen);
  freeaddrinfo(list);
  return addresses;
}

}  // namespace

/// The thread may outlive the loop, so it posts only while `done` is set.
struct Resolver::Lookup {
  std::mutex mutex;
  Done<Addresses> done;

  Done<Addresses> take() {
    const std::lock_guard lock(mutex);
    return std::exchange(done, {});
  }

  static void answer(const std::shared_ptr<Lookup>& lookup, Loop& loop, const Result<Addresses>& found) {
    const std::lock_guard lock(lookup->mutex);
    if (!lookup->done) return;
    receiptd::post(loop, [lookup, found] {
      if (const auto done = lookup->take()) done(found);
    });
  }
};

void Resolver::resolve(const std::string& host, uint16_t port, Done<Addresses> done) {
  cancel();
  lookup_ = std::make_shared<Lookup>();
  lookup_->done = std::move(done);
  boost::system::error_code not_numeric;
  const auto address = boost::asio::ip::make_address(host, not_numeric);
  if (!not_numeric) return Lookup::answer(lookup_, loop_, Addresses{{address, port}});
  const auto no_thread = attempt([&] {
    std::thread([lookup = lookup_, &loop = loop_, host, port] {
      Lookup::answer(lookup, loop, look_up(host, port));
    }).detach();
  });
  if (no_thread) Lookup::answer(lookup_, loop_, Problem("unreachable", no_thread->detail));
}

void Resolver::cancel() {
  if (lookup_) std::exchange(lookup_, {})->take();
}

}  // namespace receiptd
