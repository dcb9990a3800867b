#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <boost/asio/post.hpp>

#include "drivers/transport/descriptor_link.h"
#include "support/resolver.h"

namespace receiptd::transport {
namespace {

using namespace std::chrono_literals;
using Stream = boost::asio::posix::stream_descriptor;

/// After this long without an answer from the name service, the printer's last address is tried.
constexpr Millis kLongestLookup = 300ms;
constexpr Millis kLongestRoundTrip = 500ms;

/// Reads until the printer closes its side. A status byte that met a closed socket would draw a reset, and the
/// printer would lose what it had not read yet.
struct ClosingSocket : std::enable_shared_from_this<ClosingSocket> {
  ClosingSocket(boost::asio::io_context& io, int socket) : stream(io, socket), deadline(io, 120s) {}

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
  TcpLink(boost::asio::io_context& io, const Address& address, LinkListener& listener, Millis link_timeout)
      : DescriptorLink(io, address, listener), link_timeout_(link_timeout), resolver_(io) {}

  void open() override {
    boost::system::error_code not_numeric;
    const auto numeric = boost::asio::ip::make_address(address_.endpoint.host, not_numeric);
    const auto proceed = while_open([this] {
      if (stream_.is_open()) return;
      known_.empty() ? fail({lookup_error_}) : connect(known_, 0, 0);
    });
    if (!not_numeric) {
      known_ = {{numeric, static_cast<uint16_t>(address_.endpoint.port)}};
      return boost::asio::post(io_, proceed);
    }
    if (!known_.empty()) {
      write_timer_.expires_after(kLongestLookup);
      write_timer_.async_wait(proceed);
    }
    // A lookup that is still running serves this try too.
    if (std::exchange(after_lookup_, proceed)) return;
    resolver_.resolve(address_.endpoint.host, address_.endpoint.port, [this](Result<Resolver::Addresses> found) {
      if (found)
        known_ = std::move(*found);
      else
        lookup_error_ = found.problem().detail;
      std::exchange(after_lookup_, nullptr)();
    });
  }

 private:
  void connect(const Resolver::Addresses& addresses, size_t index, int last_error) {
    if (index == addresses.size())
      return fail({"cannot connect to " + address_.endpoint.text() + ": " + system_message(last_error)});
    const auto& target = addresses[index];
    Descriptor socket(::socket(target.protocol().family(), SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket || (::connect(socket.get(), target.data(), target.size()) != 0 && errno != EINPROGRESS))
      return connect(addresses, index + 1, errno);
    set_options(socket.get());
    stream_.assign(socket.release());
    stream_.async_wait(Stream::wait_write, while_open([this, addresses, index] {
                         int error = 0;
                         socklen_t size = sizeof error;
                         getsockopt(stream_.native_handle(), SOL_SOCKET, SO_ERROR, &error, &size);
                         if (error == 0) return start();
                         stream_.close();
                         connect(addresses, index + 1, error);
                       }));
  }

  /// The kernel gives up on a connection attempt after 3 s, and on a silent idle printer after the link's timeout.
  void set_options(int socket) const {
    constexpr int64_t kMostProbes = 120;
    constexpr int64_t kLongestInterval = 32767;
    const int64_t seconds = std::chrono::ceil<std::chrono::seconds>(link_timeout_).count();
    const int64_t interval = std::min(seconds / kMostProbes + 1, kLongestInterval);
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(socket, IPPROTO_TCP, TCP_SYNCNT, 1);
    set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 2);
    set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, static_cast<int>(interval));
    set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, static_cast<int>(std::min(seconds / interval + 1, kMostProbes)));
  }

  bool is_hang_up(int error_number) const override {
    return error_number == 0 || error_number == ECONNRESET || error_number == EPIPE;
  }

  bool has_unsent_output() override {
    int unsent = 0;
    ioctl(stream_.native_handle(), SIOCOUTQNSD, &unsent);
    return unsent > 0;
  }

  size_t held_output() override {
    int unacknowledged = 0;
    ioctl(stream_.native_handle(), SIOCOUTQ, &unacknowledged);
    // TCP_USER_TIMEOUT would also end the link to a printer that is merely full and waiting for paper.
    tcp_info info{};
    socklen_t size = sizeof info;
    getsockopt(stream_.native_handle(), IPPROTO_TCP, TCP_INFO, &info, &size);
    // The kernel tries again less and less often, so only a try that failed after the timeout counts.
    const int tries = unacknowledged == 0 ? 0 : info.tcpi_retransmits + info.tcpi_probes;
    const Millis silence(info.tcpi_last_ack_recv);
    if (std::exchange(tries_, tries) != tries) silence_at_last_try_ = silence;
    if (tries > 1 && silence_at_last_try_ >= link_timeout_ && silence - silence_at_last_try_ >= kLongestRoundTrip)
      throw OpenError{{"the printer is no longer on the network"}};
    return unacknowledged;
  }

  void dispose(Descriptor socket, bool abort) override {
    if (abort) {
      const linger at_once{1, 0};
      setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    } else if (shutdown(socket.get(), SHUT_WR) == 0) {
      const auto closing = std::make_shared<ClosingSocket>(io_, socket.release());
      closing->run();
      closing_.push_back(closing);
      // A printer that never closes its side must not collect descriptors.
      constexpr size_t kMostClosing = 4;
      std::erase_if(closing_, [](const auto& old) { return old.expired(); });
      if (closing_.size() <= kMostClosing) return;
      // The oldest is the one that a slow printer is still reading.
      closing_[1].lock()->stream.close();
      closing_.erase(closing_.begin() + 1);
    }
  }

  const Millis link_timeout_;
  Resolver resolver_;
  /// What the last lookup that succeeded gave.
  Resolver::Addresses known_;
  std::string lookup_error_;
  /// It is set while a lookup is running.
  std::function<void()> after_lookup_;
  int tries_ = 0;
  Millis silence_at_last_try_{0};
  std::vector<std::weak_ptr<ClosingSocket>> closing_;
};

}  // namespace

std::shared_ptr<Link> make_tcp_link(boost::asio::io_context& io, const Address& address, LinkListener& listener,
                                    Millis link_timeout) {
  return std::make_shared<TcpLink>(io, address, listener, link_timeout);
}

}  // namespace receiptd::transport
