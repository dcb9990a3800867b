#pragma once
#include "api/http/message.h"
#include "support/loop.h"

namespace receiptd::api {

/// Talks HTTP to one URL, a request at a time, and keeps the connection between requests.
class Client {
 public:
  struct Call {
    std::string method;
    /// Added to the URL.
    std::string suffix;
    /// Whole lines.
    std::string headers;
    std::string body;
    Millis timeout;
  };

  /// Throws Problem.
  Client(Loop& loop, const std::string& url, const std::string& ca_file);
  ~Client();

  /// Gives the status and the body, or Problem `unreachable`. `done` is not called once the client is destroyed.
  void send(const Call& call, Done<Response> done);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace receiptd::api
