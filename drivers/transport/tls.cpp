#include <openssl/err.h>
#include <openssl/ssl.h>

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/address.hpp>
#include <boost/asio/steady_timer.hpp>
#include <utility>

#include "drivers/transport/link.h"
#include "support/text.h"

namespace receiptd::transport {
namespace {

using namespace std::chrono_literals;

/// A printer's processor takes seconds over a signature.
constexpr Millis kLongestHandshake = 10s;
constexpr Millis kLongestKnock = 5s;
/// After the end of its session, a printer has this long to close the connection too.
constexpr Millis kLongestGoodbye = 200ms;

/// Printers sign their own certificates, so the fingerprint takes the place of all other checks.
SSL_CTX* client_context() {
  static const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_client_method()),
                                                                         SSL_CTX_free);
  return context.get();
}

std::string last_tls_error() {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  return reason ? reason : "no cause given";
}

/// TLS on top of a TCP link, which keeps its own rules for timeouts, draining and hanging up.
class TlsLink final : public Link, private LinkListener, public std::enable_shared_from_this<TlsLink> {
 public:
  TlsLink(boost::asio::io_context& io, const Address& address, LinkListener& listener, Millis link_timeout)
      : address_(address), listener_(listener), tcp_(make_tcp_link(io, address, *this, link_timeout)), deadline_(io) {}

  void open() override { tcp_->open(); }

  void write(std::string data) override {
    // A session that refuses this has ended, which reading reports.
    if (!is_open_ || data.empty()) return;
    SSL_write(session_.get(), data.data(), static_cast<int>(data.size()));
    send_records();
  }

  void drain() override {
    draining_ = true;
    tcp_->drain();
  }

  void close(bool abort) override {
    if (is_open_ && !abort) {
      SSL_shutdown(session_.get());
      send_records();
    }
    forget_session();
    tcp_->close(abort);
  }

 private:
  /// A plain printer would print a handshake, and open its drawer at some of the bytes. So a port is first sent status
  /// requests, which a printer answers or ignores, and at which a TLS server hangs up.
  void knock() {
    knocking_ = true;
    fail_after(kLongestKnock, {handshake_failure("it ignores what is not TLS, as a plain printer does")});
    tcp_->write(bytes({0x10, 0x04, 0x01, 0x10, 0x04, 0x01}));
  }

  void call_again() {
    close(true);
    knocked_ = true;
    open();
  }

  void on_open() override {
    if (!std::exchange(knocked_, false) && !speaks_tls_) return knock();
    session_.reset(SSL_new(client_context()));
    SSL_set_bio(session_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    SSL_set_min_proto_version(session_.get(), TLS1_2_VERSION);
    boost::system::error_code is_name;
    boost::asio::ip::make_address(address_.endpoint.host, is_name);
    if (is_name) SSL_set_tlsext_host_name(session_.get(), address_.endpoint.host.c_str());
    fail_after(kLongestHandshake, {handshake_failure("no answer")});
    shake_hands();
  }

  void on_data(std::string_view data) override {
    constexpr char kAlert = 0x15;
    if (knocking_) return data[0] == kAlert ? call_again() : fail({handshake_failure("it answers as a plain printer")});
    BIO_write(SSL_get_rbio(session_.get()), data.data(), static_cast<int>(data.size()));
    const auto self = shared_from_this();
    if (!is_open_) shake_hands();
    if (is_open_) read_records();
  }

  void on_progress() override {
    if (is_open_) listener_.on_progress();
  }

  void on_drained() override {
    draining_ = false;
    listener_.on_drained();
  }

  void on_failure(const Failure& failure) override {
    if (knocking_) return call_again();
    const bool in_handshake = session_ && !is_open_;
    forget_session();
    listener_.on_failure(in_handshake ? Failure{handshake_failure(failure.detail)} : failure);
  }

  std::string handshake_failure(const std::string& cause) const {
    return "cannot start TLS with " + address_.endpoint.text() + " (" + cause +
           "); check that this port speaks TLS 1.2 or later";
  }

  void shake_hands() {
    ERR_clear_error();
    const int result = SSL_connect(session_.get());
    if (result != 1 && SSL_get_error(session_.get(), result) != SSL_ERROR_WANT_READ)
      return fail({handshake_failure(last_tls_error())});
    send_records();
    if (result != 1) return;

    speaks_tls_ = true;
    const std::string seen = peer_fingerprint();
    if (seen.empty() || seen != address_.fingerprint) {
      const char* cause = address_.fingerprint.empty() ? "the URI has no fingerprint"
                                                       : "the printer's certificate is not the pinned one";
      return fail({std::string(cause) +
                       ", so nothing is sent; if this is the right printer, end its URI with ?fingerprint=" + seen,
                   "untrusted_certificate"});
    }
    ++deadlines_;
    is_open_ = true;
    listener_.on_open();
  }

  std::string peer_fingerprint() const {
    std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
    unsigned size = 0;
    if (const X509* certificate = SSL_get0_peer_certificate(session_.get()))
      X509_digest(certificate, EVP_sha256(), digest.data(), &size);
    return to_hex({reinterpret_cast<const char*>(digest.data()), size});
  }

  /// Replies that came together stay together, since their grouping shows which belong to one question.
  void read_records() {
    std::string data;
    std::array<char, 1024> buffer{};
    int count = 0;
    ERR_clear_error();
    while ((count = SSL_read(session_.get(), buffer.data(), buffer.size())) > 0) data.append(buffer.data(), count);
    const int error = SSL_get_error(session_.get(), count);
    if (error == SSL_ERROR_ZERO_RETURN)
      fail_after(kLongestGoodbye, {.detail = "the printer closed the connection", .hung_up = !draining_});
    else if (error != SSL_ERROR_WANT_READ)
      fail_after(0ms, {"the TLS session broke: " + last_tls_error()});
    send_records();
    if (!data.empty()) listener_.on_data(data);
  }

  void send_records() {
    BIO* output = SSL_get_wbio(session_.get());
    std::string records(BIO_ctrl_pending(output), '\0');
    if (BIO_read(output, records.data(), static_cast<int>(records.size())) > 0) tcp_->write(std::move(records));
  }

  void fail_after(Millis span, Failure failure) {
    deadline_.expires_after(span);
    deadline_.async_wait(
        [weak = weak_from_this(), number = ++deadlines_, failure = std::move(failure)](boost::system::error_code) {
          if (const auto self = weak.lock(); self && self->deadlines_ == number) self->fail(failure);
        });
  }

  void fail(const Failure& failure) {
    close(true);
    listener_.on_failure(failure);
  }

  void forget_session() {
    session_.reset();
    is_open_ = draining_ = knocking_ = knocked_ = false;
    ++deadlines_;
  }

  const Address address_;
  LinkListener& listener_;
  std::shared_ptr<Link> tcp_;
  std::unique_ptr<SSL, decltype(&SSL_free)> session_{nullptr, SSL_free};
  /// The handshake is over, and the fingerprint was right.
  bool is_open_ = false;
  bool draining_ = false;
  bool speaks_tls_ = false;
  bool knocking_ = false;
  bool knocked_ = false;
  boost::asio::steady_timer deadline_;
  /// Only the latest deadline counts.
  uint64_t deadlines_ = 0;
};

}  // namespace

std::shared_ptr<Link> make_tls_link(boost::asio::io_context& io, const Address& address, LinkListener& listener,
                                    Millis link_timeout) {
  return std::make_shared<TlsLink>(io, address, listener, link_timeout);
}

}  // namespace receiptd::transport
