#include "api/http/client.h"

#include <fmt/core.h>

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/url/parse.hpp>

#include "api/http/wire.h"
#include "support/crypto.h"

namespace receiptd::api {

namespace http = boost::beast::http;
using boost::asio::ip::tcp;
using boost::system::error_code;

struct Client::State : std::enable_shared_from_this<State> {
  explicit State(Loop& loop) : resolver(loop), timer(loop) {}

  /// Runs `next` only if this is still the connection in use.
  template <class Next>
  auto then(Next next) {
    return [self = shared_from_this(), used = wire, next](error_code error, const auto& result) {
      if (self->wire != used) return;
      error ? self->broke(error) : next(result);
    };
  }

  void connect() {
    reused = false;
    wire = std::make_shared<Wire>(tcp::socket(resolver.get_executor()), tls);
    resolver.async_resolve(host, port, then([this](const tcp::resolver::results_type& found) {
                             boost::asio::async_connect(wire->socket(), found, then([this](const tcp::endpoint&) {
                                                          wire->handshake(host, then([this](size_t) { write(); }));
                                                        }));
                           }));
  }

  void write() {
    input.clear();
    parser.emplace().eager(true);
    wire->write(request, then([this](size_t) { read(); }));
  }

  void read() {
    wire->read(chunk, then([this](size_t size) { take({chunk.data(), size}); }));
  }

  void take(std::string_view data) {
    input += data;
    error_code error;
    while (!input.empty() && !error && !parser->is_done()) {
      input.erase(0, parser->put(boost::asio::buffer(input), error));
      if (parser->is_done() && parser->get().result_int() < 200) parser.emplace().eager(true);
    }
    if (parser->is_done()) return succeed(parser->keep_alive());
    if (error && error != http::error::need_more) return broke(error);
    read();
  }

  void broke(error_code error) {
    // The status is what counts, even when the body ends badly or with the connection.
    if (parser && parser->is_header_done()) return succeed(false);
    // The other side may have closed the connection while it was idle.
    if (reused) return connect();
    finish(Problem("unreachable", error.message()), false);
  }

  void succeed(bool keep) {
    finish(Response{static_cast<int>(parser->get().result_int()), std::move(parser->get().body())}, keep);
  }

  void finish(Result<Response> result, bool keep) {
    timer.cancel();
    parser.reset();
    if (!keep) hang_up();
    std::exchange(done, {})(std::move(result));
  }

  void hang_up() {
    if (wire) std::exchange(wire, {})->close();
  }

  std::string host, port, target, fixed_headers;
  std::shared_ptr<Tls> tls;
  tcp::resolver resolver;
  Timer timer;
  std::shared_ptr<Wire> wire;
  bool reused = false;
  std::string request, input;
  std::array<char, 16 << 10> chunk;
  std::optional<http::response_parser<http::string_body>> parser;
  Done<Response> done;
};

Client::Client(Loop& loop, const std::string& url, const std::string& ca_file) : state_(std::make_shared<State>(loop)) {
  const auto parsed = boost::urls::parse_uri(url);
  // The URL stays out of the message, since it may hold a secret.
  if (!parsed || (parsed->scheme() != "http" && parsed->scheme() != "https") || parsed->encoded_host().empty())
    throw Problem("invalid_config", "the URL is not valid; write it like http://host:port/path");
  if (parsed->scheme() == "https") state_->tls = client_tls(ca_file);
  state_->host = parsed->host_address();
  state_->port = parsed->has_port() ? std::string(parsed->port()) : state_->tls ? "443" : "80";
  state_->target = std::string(parsed->encoded_target());
  state_->fixed_headers = "Host: " + std::string(parsed->encoded_host_and_port()) + "\r\nUser-Agent: receiptd\r\n";
  if (parsed->has_userinfo())
    state_->fixed_headers += "Authorization: Basic " + base64_encode(parsed->userinfo()) + "\r\n";
}

Client::~Client() {
  state_->timer.cancel();
  state_->hang_up();
  state_->done = {};
}

void Client::send(const Call& call, Done<Response> done) {
  State& state = *state_;
  std::string target = state.target;
  if (!call.suffix.empty() && target.ends_with('/')) target.pop_back();
  target += call.suffix;
  state.request = fmt::format("{} {}{} HTTP/1.1\r\n{}{}Content-Length: {}\r\n\r\n{}", call.method,
                              target.starts_with('/') ? "" : "/", target, state.fixed_headers, call.headers,
                              call.body.size(), call.body);
  state.done = std::move(done);
  state.timer.after(call.timeout,
                    [self = state_] { self->finish(Problem("unreachable", "no answer in time"), false); });
  state.reused = true;
  state.wire ? state.write() : state.connect();
}

}  // namespace receiptd::api
