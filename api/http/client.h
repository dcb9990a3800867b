#pragma once
#include "api/http/message.h"
#include "support/loop.h"

namespace receiptd::api {

/// Talks HTTP to one URL, a request at a time, and keeps the connection between requests.
class Client {
 public:
  struct Call {
    std::string method;
    /// This is added to the URL.
    std::string suffix;
    /// These are whole lines, each with its CR LF.
    std::string headers;
    std::string body;
    /// This starts once the host's name has been looked up.
    Millis timeout;
    /// How long the rest of the answer may take after its status, for a caller that needs only the status.
    std::optional<Millis> body_timeout;
  };

  /// Reads `ca_file` now. Throws Problem.
  Client(Loop& loop, const std::string& url, const std::string& ca_file);
  ~Client();

  /// Gives the status with as much of the body as came, or Problem `unreachable` if no status came. `done` is not
  /// called once the client is destroyed.
  void send(const Call& call, Done<Response> done);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace receiptd::api
