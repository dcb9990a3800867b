#pragma once
#include "api/http/message.h"
#include "config/settings.h"

namespace receiptd::api {

/// Who may call: by host name, by the page's origin, and by token. Checks throw Problem.
class Access {
 public:
  Access() = default;
  explicit Access(const config::Settings& settings);

  /// Stops other sites' pages, also by way of DNS rebinding, and sets the request's CORS headers.
  void check_source(Request& request) const;
  /// Finds out who calls, and checks that they may use the request's route and the printer or site that it names.
  Origin authorize(const Request& request) const;
  /// For a way in with no tokens, which a page may not use on the strength of a token's `origins`.
  void require_open_origin(const Request& request) const;
  bool needs_token() const { return needs_token_; }
  bool same_rules(const Access& other) const;

 private:
  Origin identify(const Request& request) const;
  /// It is no page, the dashboard, or a page in `allowed_origins`.
  bool is_open_origin(const Request& request) const;
  bool knows_host(const std::string& host_and_port) const;

  config::Server server_;
  std::vector<config::Token> tokens_;
  bool needs_token_ = false;
};

Response preflight(const Request& request);

}  // namespace receiptd::api
