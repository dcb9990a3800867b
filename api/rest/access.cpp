#include "api/rest/access.h"

#include <arpa/inet.h>

#include <algorithm>

#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

bool is_listed(const std::vector<std::string>& list, const std::string& value) {
  return std::find(list.begin(), list.end(), value) != list.end();
}

}  // namespace

bool Access::knows_host(const std::string& host_and_port) const {
  in6_addr address{};
  if (host_and_port.starts_with('['))
    return inet_pton(AF_INET6, host_and_port.substr(1, host_and_port.find(']') - 1).c_str(), &address) == 1;
  std::string host = host_and_port.substr(0, host_and_port.find(':'));
  if (host.ends_with('.')) host.pop_back();
  return host == "localhost" || inet_pton(AF_INET, host.c_str(), &address) == 1 || host == lower(server_.listen.host) ||
         is_listed(server_.allowed_hosts, host);
}

void Access::check_source(Request& request) const {
  const std::string host = lower(request.header("host"));
  const std::string origin = lower(request.header("origin"));
  const bool listed = !origin.empty() && is_listed(server_.allowed_origins, origin);
  if (listed) {
    request.cors = "Access-Control-Allow-Origin: " + origin +
                   "\r\nVary: Origin\r\nAccess-Control-Expose-Headers: Location, Idempotent-Replayed, Retry-After, "
                   "Receiptd-Warnings\r\n";
  }
  // Browsers always send a Host, so a request without one is no page's.
  if (!host.empty() && !knows_host(host))
    throw Problem("host_not_allowed",
                  "the host name " + quote(host) + " is not in `allowed_hosts`; add it there, or use the IP address");
  // Either scheme, since a proxy in front may add TLS.
  const bool own = !host.empty() && (origin == "http://" + host || origin == "https://" + host);
  if (request.headers.contains("origin") && !listed && !own)
    throw Problem(
        "origin_not_allowed",
        "pages from " + quote(origin) +
            " may not use this spooler; add the origin to `allowed_origins`. If this is the dashboard behind a proxy, "
            "have the proxy pass on the `Host` header (in nginx, `proxy_set_header Host $http_host;`)");
}

Caller Access::authorize(const Request& request, unsigned scope) const {
  if (tokens_.empty()) return {"", config::kAllScopes};
  if (scope == config::kPublic) return {};
  const std::string given = request.header("authorization");
  if (!lower(given).starts_with("bearer "))
    throw Problem("unauthorized", "send a token, as `Authorization: Bearer TOKEN`");
  const config::Token* match = nullptr;
  for (const auto& token : tokens_) {
    if (same_secret(token.secret, trim(std::string_view(given).substr(given.find(' '))))) match = &token;
  }
  if (!match) throw Problem("unauthorized", "this token is not one of those in the configuration");
  if (!(match->scopes & scope))
    throw Problem("forbidden",
                  "the token " + quote(match->name) + " lacks the `" + scope_names(scope).front() + "` scope");
  return {match->name, match->scopes};
}

bool Access::same_rules(const Access& other) const {
  const auto same = [](const config::Token& left, const config::Token& right) {
    return left.secret == right.secret && left.scopes == right.scopes;
  };
  return server_.allowed_origins == other.server_.allowed_origins &&
         server_.allowed_hosts == other.server_.allowed_hosts &&
         std::equal(tokens_.begin(), tokens_.end(), other.tokens_.begin(), other.tokens_.end(), same);
}

Response preflight(const Request& request) {
  Response response{204};
  response.with("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE").with("Access-Control-Max-Age", "7200");
  // The wildcard covers whatever a page's HTTP library adds, but by the standard never Authorization.
  response.with("Access-Control-Allow-Headers", "Authorization, Content-Type, Idempotency-Key, Last-Event-ID, *");
  if (request.header("access-control-request-private-network") == "true")
    response.with("Access-Control-Allow-Private-Network", "true");
  return response;
}

std::vector<std::string> scope_names(unsigned scopes) {
  std::vector<std::string> names;
  if (scopes & config::kRead) names.emplace_back("read");
  if (scopes & config::kPrint) names.emplace_back("print");
  if (scopes & config::kRaw) names.emplace_back("raw");
  if (scopes & config::kAdmin) names.emplace_back("admin");
  return names;
}

}  // namespace receiptd::api
