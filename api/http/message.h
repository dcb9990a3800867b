#pragma once
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "api/origin.h"
#include "support/result.h"

namespace receiptd::api {

struct Route;
class Handler;

/// A handler calls this when it has finished with the body and only waits for news. The body then no longer counts
/// against the server's limit, and `on_caller_gone` is called if the caller leaves before the answer.
using BeginWait = std::function<void(std::function<void()> on_caller_gone)>;

struct Request {
  /// The IP address that it came from.
  std::string peer;
  std::string method;
  std::string target;
  /// Names are in lower case, and repeats are joined with commas.
  std::map<std::string, std::string, std::less<>> headers;
  /// A gzip body has been inflated.
  std::string body;
  BeginWait begin_wait;
  /// Where a hub passed it on, the hub's id for any job that it makes.
  std::string remote_id;

  // `Handler::screen` fills in the rest.
  const Route* route = nullptr;
  /// Set in place of `route` where the path belongs to another way in.
  Handler* guest = nullptr;
  /// What stood in the route's {placeholders}.
  std::vector<std::string> arguments;
  std::map<std::string, std::string, std::less<>> query;
  Origin caller;
  /// Header lines for whatever the answer is.
  std::string cors;

  /// Both are empty when absent.
  std::string header(std::string_view name) const;
  std::string parameter(std::string_view name) const;
};

/// The body of an answer that goes on.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual void send(std::string_view data) = 0;
  /// Bytes that the reader has not taken yet.
  virtual size_t backlog() const = 0;
  virtual bool is_open() const = 0;
  virtual void close() = 0;
  virtual void when_drained(std::function<void()> next) = 0;
};

struct Response {
  int status = 200;
  std::string body;
  std::string content_type = "application/json";
  /// These are whole lines, each with its CR LF.
  std::string headers;
  /// The path for `Location`. The connection puts a proxy's prefix in front of it.
  std::string location;
  std::function<void(std::shared_ptr<Stream>)> stream;

  /// The value must never be a user's text.
  Response& with(std::string_view name, std::string_view value);
  /// What `with` has added, or nothing.
  std::string header(const std::string& name) const;
};

using Reply = std::function<void(Response)>;

const char* status_text(int status);
/// Describes the problem as RFC 9457 does.
Response problem_response(const Problem& problem);
/// An event stream that ends at once. `EventSource` tries again after that, where any error would stop it for good.
Response retry_later();
[[noreturn]] void refuse_parameter(const std::string& name, const std::string& given, const std::string& wanted);

/// A callback that replies with the problem, or with what `respond` makes of the value.
template <class T, class Respond>
Done<T> replying(Reply reply, Respond respond) {
  return [reply = std::move(reply), respond = std::move(respond)](Result<T> result) {
    Response response;
    const auto problem = result ? attempt([&] { response = respond(*result); }) : result.problem();
    reply(problem ? problem_response(*problem) : std::move(response));
  };
}

/// A callback that replies with the problem, or with 204.
Done<bool> answer_deleted(const Reply& reply);

/// What the server needs from the routes.
class Handler {
 public:
  virtual ~Handler() = default;
  /// Sees the head alone, so that a refused body is never stored. An answer here is final.
  virtual std::optional<Response> screen(Request& request) = 0;
  virtual void handle(Request& request, const Reply& reply) = 0;
  /// How its callers are told that a request got no further than the server.
  virtual Response refuse(const Problem& problem) const { return problem_response(problem); }
};

/// A way in that shares the server with the REST API. The checks of host and origin apply to it, and tokens do not.
class Guest : public Handler {
 public:
  /// It fills in the request's `arguments` if the path is its own.
  virtual bool claims(const std::vector<std::string>& segments, Request& request) const = 0;
};

/// Throws Problem `forbidden` unless the caller, and every caller that a proxy names, is in `allow`.
void require_allowed(const Request& request, const config::Networks& allow, const std::string& cure);

}  // namespace receiptd::api
