#include "api/http/client.h"

#include <fmt/core.h>

#include <boost/asio/io_context.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/url/parse.hpp>

#include "api/http/connector.h"
#include "api/http/wire.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::api {

namespace http = boost::beast::http;
using boost::asio::ip::tcp;
using boost::system::error_code;

struct Client::State : std::enable_shared_from_this<State> {
  explicit State(Loop& loop) : resolver(loop), connector(loop), timer(loop) {}

  /// Runs `next` only if this is still the connection in use.
  template <class Next>
  auto then(Next next) {
    return [self = shared_from_this(), used = wire, next](error_code error, size_t size) {
      if (self->wire != used) return;
      error ? self->on_broken(error.message()) : next(size);
    };
  }

  void allow(Millis time) {
    timer.after(time, [self = shared_from_this()] { self->give_up("no answer in time"); });
  }

  void connect() {
    // The system's resolver may wait for several dead servers in turn, and still succeed.
    constexpr std::chrono::seconds kLookupTimeout{60};
    hang_up();
    reused = false;
    allow(kLookupTimeout);
    resolver.resolve(host, port, [self = shared_from_this()](Result<Resolver::Addresses> found) {
      if (!found) return self->give_up(found.problem().detail);
      self->allow(self->timeout);
      self->connector.connect(*found, [self](Result<tcp::socket> socket) {
        socket ? self->handshake(std::move(*socket)) : self->give_up(socket.problem().detail);
      });
    });
  }

  void handshake(tcp::socket socket) {
    wire = std::make_shared<Wire>(std::move(socket), tls);
    wire->handshake(host, then([this](size_t) { write(); }));
  }

  void write() {
    input.clear();
    expect_answer();
    wire->write(request, then([this](size_t) { read(); }));
  }

  void expect_answer() {
    status = 0;
    parser.emplace().eager(true);
    parser->header_limit(kLargestAnswerHead);
  }

  void read() {
    wire->read(chunk, then([this](size_t size) {
                 input.append(chunk.data(), size);
                 // Beast throws for a field that it cannot hold.
                 if (const auto problem = attempt([this] { parse(); })) return on_broken(problem->detail);
                 parser->is_done() ? succeed(parser->keep_alive() && input.empty()) : read();
               }));
  }

  void parse() {
    constexpr std::string_view kStatusLine = "HTTP/1.1 200";
    while (!input.empty() && !parser->is_done()) {
      // The status is read apart from the rest, so that it counts whatever follows it.
      if (status == 0) {
        if (input.size() < kStatusLine.size()) return;
        if (input.starts_with("HTTP/1."))
          status = parse_number<int>(input.substr(kStatusLine.find(' ') + 1, 3)).value_or(0);
        if (status == 0) throw Problem("unreachable", "the answer is not HTTP");
        if (status >= 200 && body_timeout) allow(*body_timeout);
      }
      error_code error;
      input.erase(0, parser->put(boost::asio::buffer(input), error));
      if (error == http::error::need_more && input.size() <= kLargestAnswerHead) return;
      if (error) throw Problem("unreachable", error.message());
      if (parser->is_done() && status < 200) expect_answer();
    }
  }

  void on_broken(const std::string& cause) {
    // The other side may have closed the connection while it was idle.
    reused&& status == 0 ? connect() : give_up(cause);
  }

  void give_up(const std::string& cause) {
    if (status >= 200) return succeed(false);
    if (wire) connector.demote_winner();
    finish(Problem("unreachable", cause), false);
  }

  void succeed(bool keep) { finish(Response{status, std::move(parser->get().body())}, keep); }

  void finish(Result<Response> result, bool keep) {
    timer.cancel();
    parser.reset();
    status = 0;
    if (!keep) hang_up();
    std::exchange(done, {})(std::move(result));
  }

  void hang_up() {
    resolver.cancel();
    connector.cancel();
    if (wire) std::exchange(wire, {})->close();
  }

  static constexpr uint32_t kLargestAnswerHead = 256 << 10;

  std::string host, target, fixed_headers;
  uint16_t port = 0;
  std::shared_ptr<Tls> tls;
  Resolver resolver;
  Connector connector;
  Timer timer;
  std::shared_ptr<Wire> wire;
  bool reused = false;

  // These belong to the call under way.
  Millis timeout{0};
  std::optional<Millis> body_timeout;
  std::string request, input;
  std::array<char, 16 << 10> chunk;
  std::optional<http::response_parser<http::string_body>> parser;
  int status = 0;
  Done<Response> done;
};

Client::Client(Loop& loop, const std::string& url, const std::string& ca_file) : state_(std::make_shared<State>(loop)) {
  const auto parsed = boost::urls::parse_uri(url);
  // The URL stays out of the message, since it may hold a secret.
  if (!parsed || (parsed->scheme() != "http" && parsed->scheme() != "https") || parsed->encoded_host().empty())
    throw Problem("invalid_config", "the URL is not valid; write it like http://host:port/path");
  if (parsed->scheme() == "https") state_->tls = client_tls(ca_file);
  state_->host = parsed->host_address();
  state_->port = !parsed->port().empty() ? parsed->port_number() : state_->tls ? 443 : 80;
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
  state.timeout = call.timeout;
  state.body_timeout = call.body_timeout;
  state.allow(call.timeout);
  state.reused = true;
  state.wire ? state.write() : state.connect();
}

}  // namespace receiptd::api
