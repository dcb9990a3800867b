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

bool is_foreign_page(const Request& request) {
  const std::string host = lower(request.header("host"));
  const std::string origin = lower(request.header("origin"));
  // Either scheme, since a proxy in front may add TLS.
  return request.headers.contains("origin") &&
         (host.empty() || (origin != "http://" + host && origin != "https://" + host));
}

}  // namespace

Access::Access(const config::Settings& settings)
    : server_(settings.server), tokens_(settings.tokens), needs_token_(settings.needs_token) {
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
  const bool listed = is_listed(server_.allowed_origins, origin) ||
                      std::any_of(tokens_.begin(), tokens_.end(),
                                  [&](const config::Token& token) { return is_listed(token.origins, origin); });
  if (listed) {
    request.cors = "Access-Control-Allow-Origin: " + origin +
                   "\r\nVary: Origin\r\nAccess-Control-Expose-Headers: Location, Idempotent-Replayed, Retry-After, "
                   "Receiptd-Warnings\r\n";
  }
  // Browsers always send a Host, so a request without one is no page's.
  if (!host.empty() && !knows_host(host))
    throw Problem("host_not_allowed",
                  "the host name " + quote(host) + " is not in `allowed_hosts`; add it there, or use the IP address");
  if (!listed && is_foreign_page(request))
    throw Problem(
        "origin_not_allowed",
        "pages from " + quote(origin) +
            " may not use this spooler; add the origin to `allowed_origins`. If this is the dashboard behind a proxy, "
            "have the proxy pass on the `Host` header (in nginx, `proxy_set_header Host $http_host;`)");
}

bool Access::is_open_origin(const Request& request) const {
  return !is_foreign_page(request) || is_listed(server_.allowed_origins, lower(request.header("origin")));
}

void Access::require_open_origin(const Request& request) const {
  if (!is_open_origin(request))
    throw Problem("origin_not_allowed", "this way in has no tokens, so the page must be in `allowed_origins`");
}

Origin Access::identify(const Request& request) const {
  const std::string given = request.header("authorization");
  const bool is_bearer = lower(given).starts_with("bearer ");
  if (tokens_.empty() || (!needs_token_ && !is_bearer && is_open_origin(request)))
    return {.scopes = config::kAllScopes};
  if (!is_bearer) throw Problem("unauthorized", "send a token, as `Authorization: Bearer TOKEN`");
  const std::string hash = sha256_hex(trim(std::string_view(given).substr(given.find(' '))));
  const auto match =
      std::find_if(tokens_.begin(), tokens_.end(), [&](const config::Token& token) { return token.hash == hash; });
  if (match == tokens_.end()) throw Problem("unauthorized", "this token is not known here");
  const std::string origin = lower(request.header("origin"));
  if (match->origins.empty() ? !is_open_origin(request)
                             : is_foreign_page(request) && !is_listed(match->origins, origin))
    throw Problem("origin_not_allowed",
                  "pages from " + quote(origin) + " are not in the `origins` of the token " + quote(match->name));
  return {kRest, match->name, match->scopes, match->printers, match->own_jobs};
}

Origin Access::authorize(const Request& request) const {
  const Route& route = *request.route;
  if (route.scope == config::kPublic) return {.scopes = 0};
  Origin caller = identify(request);
  caller.require_scope(route.scope == kSetup ? config::kAdmin : route.scope);
  if (route.scope == kSetup) {
    if (!caller.printers.empty() || caller.own_jobs)
      throw Problem("forbidden", "the set-up needs an admin token with neither `printers` nor `own_jobs`");
    // A stranger on the network, or a till's page, could otherwise claim the first token.
    if (caller.owner.empty() && !needs_token_) {
      require_allowed(request, {},
                      "until there is an admin token, the set-up can be changed only on the machine itself");
      if (is_foreign_page(request))
        throw Problem("forbidden", "another page may change the set-up only with an admin token");
    }
  }
  if (route.path.starts_with("/v1/printers/{name}")) caller.require_target(request.arguments[0]);
  if (route.path.starts_with("/v1/sites")) caller.require_sites();
  return caller;
}

bool Access::same_rules(const Access& other) const {
  return server_.allowed_origins == other.server_.allowed_origins &&
         server_.allowed_hosts == other.server_.allowed_hosts && tokens_ == other.tokens_ &&
         needs_token_ == other.needs_token_;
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
