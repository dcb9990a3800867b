#include <linux/sockios.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <boost/asio/post.hpp>

#include "drivers/transport/descriptor_link.h"

namespace receiptd::transport {
namespace {

using namespace std::chrono_literals;
using Stream = boost::asio::posix::stream_descriptor;
using Candidates = std::shared_ptr<addrinfo>;

int resolve(const Endpoint& endpoint, int flags, Candidates& found) {
  const addrinfo hints{.ai_flags = flags, .ai_socktype = SOCK_STREAM};
  addrinfo* list = nullptr;
  const int status = getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &list);
  if (status == 0) found = Candidates(list, freeaddrinfo);
  return status;
}

void set_option(int socket, int level, int name, int value) { setsockopt(socket, level, name, &value, sizeof value); }

/// Reads until the printer closes its side. A status byte that met a closed socket would draw a reset, and the
/// printer would lose what it had not read yet.
struct Farewell : std::enable_shared_from_this<Farewell> {
  Farewell(boost::asio::io_context& io, int socket) : stream(io, socket), deadline(io, 120s) {}

  void run() {
    deadline.async_wait([weak = weak_from_this()](boost::system::error_code) {
      if (const auto self = weak.lock()) self->stream.close();
    });
    read();
  }

  void read() {
    stream.async_read_some(boost::asio::buffer(discarded),
                           [self = shared_from_this()](boost::system::error_code error, size_t) {
                             if (!error) self->read();
                           });
  }

  Stream stream;
  boost::asio::steady_timer deadline;
  std::array<char, 256> discarded{};
};

class TcpLink final : public DescriptorLink {
 public:
  TcpLink(boost::asio::io_context& io, const Address& address, LinkListener& listener)
      : DescriptorLink(io, address, listener) {
    resolve(address.endpoint, AI_NUMERICHOST, numeric_);
  }

  void open() override {
    if (numeric_) return boost::asio::post(io_, while_open([this] { connect(numeric_, numeric_.get(), 0); }));
    const auto found = std::make_shared<Candidates>();
    in_background(
        [found, endpoint = address_.endpoint] {
          if (const int status = resolve(endpoint, 0, *found))
            throw OpenError{{"cannot find " + endpoint.host + ": " + gai_strerror(status)}};
        },
        [this, found] { connect(*found, found->get(), 0); });
  }

 private:
  void connect(const Candidates& list, const addrinfo* candidate, int last_error) {
    if (!candidate) return fail({"cannot connect to " + address_.endpoint.text() + ": " + system_message(last_error)});
    Descriptor socket(::socket(candidate->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket || (::connect(socket.get(), candidate->ai_addr, candidate->ai_addrlen) != 0 && errno != EINPROGRESS))
      return connect(list, candidate->ai_next, errno);
    set_option(socket.get(), IPPROTO_TCP, TCP_NODELAY, 1);
    // The kernel gives up on a connection attempt after 3 s, and on a silent idle peer after 6 s.
    set_option(socket.get(), IPPROTO_TCP, TCP_SYNCNT, 1);
    set_option(socket.get(), SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket.get(), IPPROTO_TCP, TCP_KEEPIDLE, 2);
    set_option(socket.get(), IPPROTO_TCP, TCP_KEEPINTVL, 1);
    set_option(socket.get(), IPPROTO_TCP, TCP_KEEPCNT, 4);
    stream_.assign(socket.release());
    stream_.async_wait(Stream::wait_write, while_open([this, list, candidate] {
                         int error = 0;
                         socklen_t size = sizeof error;
                         getsockopt(stream_.native_handle(), SOL_SOCKET, SO_ERROR, &error, &size);
                         if (error == 0) return start();
                         stream_.close();
                         connect(list, candidate->ai_next, error);
                       }));
  }

  bool holds_output() override {
    int unacknowledged = 0;
    ioctl(stream_.native_handle(), SIOCOUTQ, &unacknowledged);
    if (unacknowledged == 0) return false;
    // TCP_USER_TIMEOUT would also end the link to a printer that is merely full and waiting for paper.
    constexpr int kMostUnanswered = 5;
    tcp_info info{};
    socklen_t size = sizeof info;
    getsockopt(stream_.native_handle(), IPPROTO_TCP, TCP_INFO, &info, &size);
    const bool retried_in_vain = info.tcpi_retransmits >= kMostUnanswered && info.tcpi_last_ack_recv > 5000;
    if (retried_in_vain || info.tcpi_probes >= kMostUnanswered)
      throw OpenError{{"the printer is no longer on the network"}};
    return true;
  }

  void dispose(Descriptor socket, bool abort) override {
    if (abort) {
      const linger at_once{1, 0};
      setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    } else if (shutdown(socket.get(), SHUT_WR) == 0) {
      const auto farewell = std::make_shared<Farewell>(io_, socket.release());
      farewell->run();
      farewells_.push_back(farewell);
      // A printer that never closes its side must not collect descriptors.
      constexpr size_t kMostFarewells = 4;
      std::erase_if(farewells_, [](const auto& old) { return old.expired(); });
      if (farewells_.size() <= kMostFarewells) return;
      // The oldest is the one that a slow printer is still reading.
      farewells_[1].lock()->stream.close();
      farewells_.erase(farewells_.begin() + 1);
    }
  }

  Candidates numeric_;
  std::vector<std::weak_ptr<Farewell>> farewells_;
};

}  // namespace

std::shared_ptr<Link> make_tcp_link(boost::asio::io_context& io, const Address& address, LinkListener& listener) {
  return std::make_shared<TcpLink>(io, address, listener);
}

}  // namespace receiptd::transport
