#include "api/rest/routes.h"

#include <boost/url/parse.hpp>

#include "api/rest/service.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

using config::kAdmin, config::kPrint, config::kPublic, config::kRead;

template <auto method>
void own(Service& service, Request& request, const Reply& reply) {
  (service.*method)(request, reply);
}
template <auto part, auto method>
void call(Service& service, Request& request, const Reply& reply) {
  (service.*part.*method)(request, reply);
}
template <auto method>
constexpr auto jobs = call<&Service::jobs, method>;
template <auto method>
constexpr auto printers = call<&Service::printers, method>;
template <auto method>
constexpr auto setup = call<&Service::setup, method>;
template <auto method>
constexpr auto tokens = call<&Service::tokens, method>;
template <auto method>
constexpr auto logos = call<&Service::logos, method>;
template <auto method>
constexpr auto sites = call<&Service::sites, method>;

const std::vector<Route> kRoutes{
    {"POST", "/v1/jobs", kPrint, jobs<&JobRoutes::submit>, {"wait", "printer"}},
    {"GET", "/v1/jobs", kRead, jobs<&JobRoutes::list>, {"printer", "state", "limit", "cursor"}},
    {"GET", "/v1/jobs/{id}", kRead, jobs<&JobRoutes::get>, {"wait"}},
    {"GET", "/v1/jobs/{id}/preview", kRead, jobs<&JobRoutes::preview_stored>, {"format"}},
    {"POST", "/v1/jobs/{id}/cancel", kPrint, jobs<&JobRoutes::cancel>},
    {"POST", "/v1/jobs/{id}/release", kPrint, jobs<&JobRoutes::release>},
    {"POST", "/v1/jobs/{id}/reprint", kPrint, jobs<&JobRoutes::reprint>, {"wait"}},
    {"POST", "/v1/preview", kRead, jobs<&JobRoutes::preview>, {"format", "printer"}},
    {"GET", "/v1/printers", kRead, printers<&PrinterRoutes::list>},
    {"GET", "/v1/printers/{name}", kRead, printers<&PrinterRoutes::get>},
    {"GET", "/v1/printers/{name}/trace", kAdmin, printers<&PrinterRoutes::trace>},
    {"POST", "/v1/printers/{name}/pause", kAdmin, printers<&PrinterRoutes::pause>},
    {"POST", "/v1/printers/{name}/resume", kAdmin, printers<&PrinterRoutes::resume>},
    {"POST", "/v1/printers/{name}/recover", kAdmin, printers<&PrinterRoutes::recover>},
    {"POST", "/v1/printers/{name}/new-roll", kPrint, printers<&PrinterRoutes::start_roll>},
    {"POST", "/v1/printers/{name}/test", kPrint, jobs<&JobRoutes::print_test_page>, {"wait"}},
    {"PUT", "/v1/printers/{name}/faults", kAdmin, printers<&PrinterRoutes::set_faults>},
    {"PUT", "/v1/printers/{name}", kSetup, setup<&SetupRoutes::put_printer>},
    {"DELETE", "/v1/printers/{name}", kSetup, setup<&SetupRoutes::delete_printer>},
    {"PUT", "/v1/groups/{name}", kSetup, setup<&SetupRoutes::put_group>},
    {"DELETE", "/v1/groups/{name}", kSetup, setup<&SetupRoutes::delete_group>},
    {"POST", "/v1/discover", kSetup, setup<&SetupRoutes::discover>},
    {"GET", "/v1/setup", kSetup, setup<&SetupRoutes::get>},
    {"PUT", "/v1/network", kSetup, setup<&SetupRoutes::put_network>},
    {"GET", "/v1/tokens", kSetup, tokens<&TokenRoutes::list>},
    {"POST", "/v1/tokens", kSetup, tokens<&TokenRoutes::make>},
    {"DELETE", "/v1/tokens/{name}", kSetup, tokens<&TokenRoutes::remove>},
    {"GET", "/v1/logos", kRead, logos<&LogoRoutes::list>},
    {"GET", "/v1/logos/{name}", kRead, logos<&LogoRoutes::get>},
    {"PUT", "/v1/logos/{name}", kAdmin, logos<&LogoRoutes::put>},
    {"DELETE", "/v1/logos/{name}", kAdmin, logos<&LogoRoutes::remove>},
    {"GET", "/v1/sites", kRead, sites<&SiteRoutes::list>},
    {"POST", "/v1/sites/{site}/jobs", kPrint, sites<&SiteRoutes::submit>, {"wait", "printer"}},
    {"GET", "/v1/sites/{site}/jobs/{id}", kRead, sites<&SiteRoutes::get>, {"wait"}},
    {"GET", "/v1/sites/{site}/jobs", kRead, sites<&SiteRoutes::forward>, {"printer", "state", "limit", "cursor"}},
    {"GET", "/v1/sites/{site}/waiting", kRead, sites<&SiteRoutes::list_waiting>},
    {"GET", "/v1/sites/{site}/jobs/{id}/preview", kRead, sites<&SiteRoutes::forward>, {"format"}},
    {"POST", "/v1/sites/{site}/jobs/{id}/cancel", kPrint, sites<&SiteRoutes::forward>},
    {"POST", "/v1/sites/{site}/jobs/{id}/release", kPrint, sites<&SiteRoutes::forward>},
    {"POST", "/v1/sites/{site}/jobs/{id}/reprint", kPrint, sites<&SiteRoutes::forward>, {"wait"}},
    {"POST", "/v1/sites/{site}/printers/{name}/test", kPrint, sites<&SiteRoutes::forward>, {"wait"}},
    {"POST", "/v1/sites/{site}/printers/{name}/new-roll", kPrint, sites<&SiteRoutes::forward>},
    {"POST", "/v1/sites/{site}/printers/{name}/pause", kAdmin, sites<&SiteRoutes::forward>},
    {"POST", "/v1/sites/{site}/printers/{name}/resume", kAdmin, sites<&SiteRoutes::forward>},
    {"POST", "/v1/sites/{site}/printers/{name}/recover", kAdmin, sites<&SiteRoutes::forward>},
    {"PUT", "/v1/sites/{site}/logos/{name}", kAdmin, sites<&SiteRoutes::forward>},
    {"DELETE", "/v1/sites/{site}", kAdmin, sites<&SiteRoutes::retire>},
    {"GET", "/v1/events", kRead, own<&Service::events>, {"last_event_id", "source"}},
    {"GET", "/v1/info", kRead, own<&Service::info>},
    {"GET", "/metrics", kRead, own<&Service::metrics>},
    {"GET", "/healthz", kPublic, own<&Service::health>},
    {"GET", "/readyz", kPublic, own<&Service::readiness>},
    {"GET", "/openapi.yaml", kPublic, own<&Service::web_file>},
    {"GET", "/receiptd.js", kPublic, own<&Service::web_file>},
    {"GET", "/", kPublic, own<&Service::web_file>},
    {"GET", "/dashboard/{file}", kPublic, own<&Service::web_file>},
};

/// What stands in the placeholders, if the path matches.
std::optional<std::vector<std::string>> match(std::string_view pattern, const std::vector<std::string>& segments) {
  std::vector<std::string> arguments;
  for (const auto& segment : segments) {
    if (pattern.size() <= 1) return std::nullopt;
    const std::string_view wanted = pattern.substr(1, pattern.find('/', 1) - 1);
    if (wanted.starts_with('{'))
      arguments.push_back(segment);
    else if (wanted != segment)
      return std::nullopt;
    pattern.remove_prefix(wanted.size() + 1);
  }
  return pattern.size() <= 1 ? std::optional(std::move(arguments)) : std::nullopt;
}

}  // namespace

std::vector<std::string> read_target(Request& request) {
  const auto url = boost::urls::parse_origin_form(request.target);
  if (!url) throw Problem("bad_request", "the URL is not valid; percent-encode its special characters");
  std::vector<std::string> segments(url->segments().begin(), url->segments().end());
  if (!segments.empty() && segments.back().empty()) segments.pop_back();
  for (const auto& parameter : url->params()) {
    if (!request.query.emplace(parameter.key, parameter.value).second &&
        request.query[parameter.key] != parameter.value)
      throw Problem("invalid_parameter", quote(parameter.key) + " is given twice; keep one");
  }
  return segments;
}

std::optional<Response> find_route(const std::vector<std::string>& segments, Request& request) {
  std::vector<std::string> allowed;
  for (const Route& route : kRoutes) {
    auto arguments = match(route.path, segments);
    if (!arguments) continue;
    allowed.push_back(route.method);
    const bool head = request.method == "HEAD" && route.method == "GET" && route.path != "/v1/events";
    if (route.method != request.method && !head) continue;
    request.route = &route;
    request.arguments = std::move(*arguments);
    return std::nullopt;
  }
  if (allowed.empty())
    return problem_response(
        {"not_found", "there is no route " + quote("/" + join(segments, "/")) + "; /openapi.yaml lists them"});
  return problem_response({"method_not_allowed", "this route takes " + join(allowed)}).with("Allow", join(allowed));
}

void check_parameters(const Request& request) {
  const auto& known = request.route->parameters;
  if (!request.route->path.starts_with("/v1/")) return;
  for (const auto& [name, value] : request.query) {
    // Libraries add `_` to defeat caches.
    if (name.empty() || name.starts_with('_') || std::find(known.begin(), known.end(), name) != known.end()) continue;
    throw Problem("invalid_parameter", "unknown parameter " + quote(name) + "; " +
                                           (known.empty() ? "this route takes none" : suggest(name, known)));
  }
}

}  // namespace receiptd::api
