#include "api/http/wire.h"

#include <boost/asio/ssl.hpp>
#include <boost/asio/write.hpp>

#include "support/files.h"
#include "support/problem.h"

namespace receiptd::api {

namespace asio = boost::asio;
using boost::system::error_code;

struct Tls {
  Tls() { SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION); }
  asio::ssl::context context{asio::ssl::context::tls};
};

namespace {

void check(const error_code& error, const std::string& what) {
  if (error) throw Problem("invalid_config", what + " (" + error.message() + ")");
}

}  // namespace

std::shared_ptr<Tls> server_tls(const std::string& certificate_file, const std::string& key_file) {
  auto tls = std::make_shared<Tls>();
  error_code error;
  // Otherwise OpenSSL asks the terminal for an encrypted key's password.
  tls->context.set_password_callback([](size_t, auto) { return std::string(); });
  tls->context.use_certificate_chain(asio::buffer(read_file(certificate_file)), error);
  check(error, "`tls_cert`: " + certificate_file + " is not a PEM certificate");
  tls->context.use_private_key(asio::buffer(read_file(key_file)), asio::ssl::context::pem, error);
  if (!error && SSL_CTX_check_private_key(tls->context.native_handle()) != 1) error = asio::error::invalid_argument;
  check(error, "`tls_key`: " + key_file + " is not the certificate's key, in PEM with no password");
  return tls;
}

std::shared_ptr<Tls> client_tls(const std::string& ca_file) {
  auto tls = std::make_shared<Tls>();
  error_code error;
  if (ca_file.empty())
    tls->context.set_default_verify_paths(error);
  else
    tls->context.add_certificate_authority(asio::buffer(read_file(ca_file)), error);
  check(error, "cannot load the certificate authorities " + ca_file);
  tls->context.set_verify_mode(asio::ssl::verify_peer);
  return tls;
}

struct Wire::Secure {
  Secure(std::shared_ptr<Tls> settings, asio::ip::tcp::socket& socket)
      : tls(std::move(settings)), stream(socket, tls->context) {}
  std::shared_ptr<Tls> tls;
  asio::ssl::stream<asio::ip::tcp::socket&> stream;
};

Wire::Wire(asio::ip::tcp::socket socket, std::shared_ptr<Tls> tls)
    : socket_(std::move(socket)), secure_(tls ? std::make_unique<Secure>(std::move(tls), socket_) : nullptr) {}

Wire::~Wire() = default;

void Wire::handshake(const std::string& host, Handler done) {
  error_code error;
  socket_.set_option(asio::ip::tcp::no_delay(true), error);
  if (!secure_) return done({}, 0);
  if (!host.empty()) {
    asio::ip::make_address(host, error);
    if (error) SSL_set_tlsext_host_name(secure_->stream.native_handle(), host.c_str());
    secure_->stream.set_verify_callback(asio::ssl::host_name_verification(host));
  }
  secure_->stream.async_handshake(host.empty() ? asio::ssl::stream_base::server : asio::ssl::stream_base::client,
                                  [done = std::move(done)](error_code result) { done(result, 0); });
}

void Wire::read(std::span<char> buffer, Handler done) {
  if (secure_)
    secure_->stream.async_read_some(asio::buffer(buffer.data(), buffer.size()), std::move(done));
  else
    socket_.async_read_some(asio::buffer(buffer.data(), buffer.size()), std::move(done));
}

void Wire::write(std::string_view data, Handler done) {
  if (secure_)
    asio::async_write(secure_->stream, asio::buffer(data), std::move(done));
  else
    asio::async_write(socket_, asio::buffer(data), std::move(done));
}

void Wire::stop_sending() {
  error_code ignored;
  socket_.shutdown(asio::socket_base::shutdown_send, ignored);
}

void Wire::close() {
  error_code ignored;
  socket_.close(ignored);
}

}  // namespace receiptd::api
