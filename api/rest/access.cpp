#include "api/rest/access.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "api/rest/routes.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

bool is_listed(const std::vector<std::string>& list, const std::string& value) {
  return std::find(list.begin(), list.end(), value) != list.end();
}

}  // namespace

Access::Access(const config::Settings& settings) : server_(settings.server), tokens_(settings.tokens) {
  // A print dialog calls the name that DNS-SD gave it, which no web site can have.
  std::array<char, 256> name{};
  if (settings.ipp && gethostname(name.data(), name.size() - 1) == 0)
    server_.allowed_hosts.push_back(split(lower(name.data()), '.').front() + ".local");
}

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

Origin Access::identify(const Request& request) const {
  if (tokens_.empty()) return {.scopes = config::kAllScopes};
  const std::string given = request.header("authorization");
  if (!lower(given).starts_with("bearer "))
    throw Problem("unauthorized", "send a token, as `Authorization: Bearer TOKEN`");
  const config::Token* match = nullptr;
  for (const auto& token : tokens_) {
    if (same_secret(token.secret, trim(std::string_view(given).substr(given.find(' '))))) match = &token;
  }
  if (!match) throw Problem("unauthorized", "this token is not one of those in the configuration");
  return {kRest, match->name, match->scopes, match->printers, match->own_jobs};
}

Origin Access::authorize(const Request& request) const {
  const Route& route = *request.route;
  if (route.scope == config::kPublic) return {.scopes = 0};
  Origin caller = identify(request);
  caller.require_scope(route.scope);
  if (route.path.starts_with("/v1/printers/{name}")) caller.require_target(request.arguments[0]);
  if (route.path.starts_with("/v1/sites")) caller.require_sites();
  return caller;
}

bool Access::same_rules(const Access& other) const {
  return server_.allowed_origins == other.server_.allowed_origins &&
         server_.allowed_hosts == other.server_.allowed_hosts && tokens_ == other.tokens_;
}

Response preflight(const Request& request) {
  Response response{204};
  response.with("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE").with("Access-Control-Max-Age", "7200");
  // The wildcard covers whatever a page's HTTP library adds, but by the standard never Authorization.
  response.with("Access-Control-Allow-Headers",
                "Authorization, Content-Type, Idempotency-Key, Last-Event-ID, SOAPAction, If-Modified-Since, *");
  if (request.header("access-control-request-private-network") == "true")
    response.with("Access-Control-Allow-Private-Network", "true");
  return response;
}

}  // namespace receiptd::api
