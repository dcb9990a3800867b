#include "api/http/connection.h"

#include <fmt/core.h>

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "api/http/head.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

namespace http = boost::beast::http;
using boost::system::error_code;
using namespace std::chrono_literals;

constexpr uint32_t kLargestHead = 32 << 10;
/// The parser is given no more than this at once, because Beast throws for a trailer field of 64 KB.
constexpr size_t kMostUnparsed = 48 << 10;
/// All requests share this. Bodies up to kSmallBody are always let in, so images cannot crowd out text.
constexpr int64_t kBodyBudget = 64 << 20;
constexpr int64_t kSmallBody = 64 << 10;
constexpr Millis kIdleTime = 120s;
/// Closing with unread input resets the connection, and the client would lose the refusal.
constexpr Millis kLingerTime = 5s;
constexpr Millis kNoLimit = std::chrono::years(100);
constexpr std::string_view kAnswerStart = "HTTP/1.1 ";

}  // namespace

const char* status_text(int status) { return http::obsolete_reason(http::int_to_status(status)).data(); }

struct Connection::Parser : http::request_parser<http::string_body> {};

Connection::Connection(boost::asio::ip::tcp::socket socket, std::string peer, std::shared_ptr<Tls> tls,
                       ConnectionPool& pool)
    : pool_(pool), peer_(std::move(peer)), wire_(std::move(socket), std::move(tls)) {}

Connection::~Connection() = default;

void Connection::start(bool over_limit) {
  over_limit_ = over_limit;
  enter(Phase::fresh,
        over_limit ? std::min(kLingerTime, pool_.settings.request_timeout) : pool_.settings.request_timeout);
  wire_.handshake("", [self = shared_from_this()](error_code error, size_t) { error ? self->close() : self->read(); });
}

void Connection::enter(Phase phase, Millis time_allowed) {
  phase_ = phase;
  deadline_ = since_boot() + time_allowed;
}

void Connection::check_deadline(Instant now) {
  if (now < deadline_) return;
  if (phase_ != Phase::head && phase_ != Phase::body) return close();
  answer(problem_response(
      {"request_timeout", "the request did not arrive whole within `request_timeout`; nothing was stored"}));
}

void Connection::close() {
  if (std::exchange(phase_, Phase::closed) == Phase::closed) return;
  const auto self = shared_from_this();
  charge_body(0);
  on_drained_ = {};
  wire_.close();
  pool_.open.erase(self);
  if (on_caller_gone_) std::exchange(on_caller_gone_, {})();
}

/// A read stays open while a request is handled, which is how a caller that has left is noticed.
void Connection::read() {
  if (reading_ || peer_finished_ || !is_open() || input_.size() > kMostUnparsed) return;
  reading_ = true;
  wire_.read(chunk_, [self = shared_from_this()](error_code error, size_t size) {
    self->reading_ = false;
    if (!self->is_open()) return;
    error ? self->on_end() : self->on_input({self->chunk_.data(), size});
  });
}

void Connection::on_end() {
  peer_finished_ = true;
  // A client that has stopped sending may still be listening.
  if (!is_answering()) return close();
  if (on_caller_gone_) probe_caller();
}

void Connection::begin_wait(std::function<void()> on_caller_gone) {
  if (!is_open()) return on_caller_gone();
  request_.body = std::string();
  charge_body(0);
  on_caller_gone_ = std::move(on_caller_gone);
  if (peer_finished_) probe_caller();
}

/// Only a write tells a caller that has left from one that has just stopped sending: the first answers with a reset.
/// Every answer starts with the same bytes, so those can be sent early.
void Connection::probe_caller() {
  probed_ = true;
  wire_.socket().async_wait(boost::asio::socket_base::wait_error,
                            [self = shared_from_this()](error_code) { self->close(); });
  send(kAnswerStart);
}

void Connection::on_input(std::string_view data) {
  if (phase_ != Phase::streaming && phase_ != Phase::lingering) input_ += data;
  parse();
  read();
}

void Connection::parse() {
  if (phase_ <= Phase::idle) input_.erase(0, input_.find_first_not_of("\r\n"));
  while (phase_ <= Phase::body && !input_.empty()) {
    if (phase_ <= Phase::idle) {
      request_ = {.peer = peer_};
      keep_alive_ = false;
      parser_ = std::make_unique<Parser>();
      parser_->header_limit(kLargestHead);
      parser_->body_limit(INT64_MAX);
      enter(Phase::head, pool_.settings.request_timeout);
    }
    error_code error;
    input_.erase(0, parser_->put(boost::asio::buffer(input_, kMostUnparsed), error));
    if (error == http::error::need_more && input_.size() <= kMostUnparsed) return;
    const auto problem = attempt([&] {
      if (error == http::error::header_limit)
        throw Problem("headers_too_large", fmt::format("the headers are over {} bytes", kLargestHead));
      if (error == http::error::body_limit) throw too_large();
      if (error) throw Problem("bad_request", "this is not valid HTTP: " + error.message());
      if (phase_ == Phase::head && parser_->is_header_done()) take_head();
      if (phase_ == Phase::body) take_body();
    });
    if (problem) answer((request_.guest ? *request_.guest : pool_.handler).refuse(*problem));
  }
}

Problem Connection::too_large() const {
  return {"body_too_large",
          fmt::format("the body is over the limit of {} bytes; scale images down, or raise `max_body`",
                      pool_.settings.max_body)};
}

void Connection::take_head() {
  const auto& head = parser_->get();
  request_.method = std::string(head.method_string());
  request_.target = std::string(head.target());
  for (const auto& field : head) {
    std::string& value = request_.headers[lower(std::string(field.name_string()))];
    value.append(value.empty() ? "" : ", ").append(field.value().data(), field.value().size());
  }
  const bool is_http_1_1 = head.version() >= 11;
  check_framing(request_, is_http_1_1);
  // From here on it is known where the next request starts.
  keep_alive_ = parser_->keep_alive();
  normalize_target(request_);
  auto refusal = pool_.handler.screen(request_);
  if (over_limit_) throw Problem("too_many_connections", "`max_connections` are open; try again shortly");
  if (refusal) return answer(std::move(*refusal));
  if (parser_->content_length().value_or(0) > static_cast<uint64_t>(pool_.settings.max_body)) throw too_large();
  parser_->body_limit(pool_.settings.max_body);
  phase_ = Phase::body;
  if (parser_->is_done()) return;
  if (is_gzipped(request_)) gzip_.emplace();
  if (is_http_1_1 && lower(request_.header("expect")) == "100-continue") send("HTTP/1.1 100 Continue\r\n\r\n");
}

void Connection::charge_body(int64_t bytes) { pool_.body_bytes += bytes - std::exchange(charged_, bytes); }

void Connection::take_body() {
  std::string& received = parser_->get().body();
  const auto limit = static_cast<size_t>(pool_.settings.max_body);
  if (gzip_) gzip_->read(std::exchange(received, {}), request_.body, limit);
  if (request_.body.size() > limit) throw too_large();
  charge_body(std::ssize(gzip_ ? request_.body : received));
  if (charged_ > kSmallBody && pool_.body_bytes > std::max(kBodyBudget, pool_.settings.max_body))
    throw Problem("busy", "too many large requests are under way; try again shortly");
  if (!parser_->is_done()) return;
  if (gzip_)
    gzip_->finish();
  else
    request_.body = std::move(received);
  request_.begin_wait = std::bind_front(&Connection::begin_wait, this);
  enter(Phase::handling, kNoLimit);
  pool_.handler.handle(request_, [self = shared_from_this()](Response response) { self->answer(std::move(response)); });
}

void Connection::answer(Response response) {
  if (!is_open()) return;
  if (response.status == 503 && request_.header("accept") == "text/event-stream") response = retry_later();
  keep_alive_ = keep_alive_ && parser_->is_done() && !response.stream && !pool_.stopping && !over_limit_;
  parser_.reset();
  gzip_.reset();
  on_caller_gone_ = {};
  request_.body = std::string();
  charge_body(0);
  enter(response.stream ? Phase::streaming : Phase::answering,
        response.stream ? kNoLimit : pool_.settings.request_timeout);

  if (!response.location.empty()) response.with("Location", path_prefix(request_) + response.location);
  std::string text = fmt::format(
      "{}{} {}\r\nDate: {}\r\nConnection: {}\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n{}{}",
      std::exchange(probed_, false) ? "" : kAnswerStart, response.status, status_text(response.status),
      http_date(unix_ms()), keep_alive_ ? "keep-alive" : "close", request_.cors, response.headers);
  if (response.status != 204) text += "Content-Type: " + response.content_type + "\r\n";
  if (response.status != 204 && !response.stream)
    text += "Content-Length: " + std::to_string(response.body.size()) + "\r\n";
  text += "\r\n";
  if (request_.method != "HEAD") text += response.body;
  send(text);
  if (response.stream) response.stream(shared_from_this());
}

void Connection::send(std::string_view data) {
  if (!is_open()) return;
  unsent_ += data;
  if (sending_.empty()) flush();
}

void Connection::flush() {
  sending_ = std::exchange(unsent_, {});
  if (sending_.empty()) return;
  if (phase_ == Phase::streaming) enter(phase_, pool_.settings.request_timeout);
  wire_.write(sending_, [self = shared_from_this()](error_code error, size_t) {
    if (error || !self->is_open()) return self->close();
    self->flush();
    if (self->backlog() == 0) self->finish_answer();
  });
}

void Connection::when_drained(std::function<void()> next) {
  if (backlog() == 0)
    next();
  else if (is_open())
    on_drained_ = std::move(next);
}

void Connection::finish_answer() {
  if (phase_ == Phase::streaming) deadline_ = kNever;
  if (on_drained_) std::exchange(on_drained_, {})();
  if (phase_ != Phase::answering) return;
  if (keep_alive_ && !pool_.stopping) {
    enter(Phase::idle, kIdleTime);
    parse();
  } else {
    enter(Phase::lingering, kLingerTime);
    input_.clear();
    wire_.stop_sending();
  }
  if (peer_finished_ && !is_answering()) return close();
  read();
}

}  // namespace receiptd::api
