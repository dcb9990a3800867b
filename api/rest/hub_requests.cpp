#include "api/rest/hub_requests.h"

#include "api/rest/routes.h"
#include "api/rest/service.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

constexpr size_t kMostAnswered = 200;

/// No scope opens any other route to a hub, so a hub can never change a site's set-up.
bool is_open_to_hubs(const Route& route) {
  static const std::set<std::string> routes{"GET /v1/jobs",
                                            "GET /v1/jobs/{id}",
                                            "GET /v1/jobs/{id}/preview",
                                            "POST /v1/jobs/{id}/cancel",
                                            "POST /v1/jobs/{id}/release",
                                            "POST /v1/jobs/{id}/reprint",
                                            "POST /v1/printers/{name}/test",
                                            "POST /v1/printers/{name}/new-roll",
                                            "POST /v1/printers/{name}/pause",
                                            "POST /v1/printers/{name}/resume",
                                            "POST /v1/printers/{name}/recover",
                                            "PUT /v1/logos/{name}"};
  return routes.contains(route.method + " " + route.path);
}

void require_granted(const Origin& hub, unsigned scope, const char* what) {
  if (hub.scopes & scope) return;
  throw Problem("forbidden", std::string("the site does not let a hub ") + what + "; that takes `" +
                                 scope_names(scope).front() + "` in the `scopes` of its [uplink]");
}

SiteAnswer answer_of(Response response) {
  return {response.status, std::move(response.body), response.content_type,
          !response.header("Idempotent-Replayed").empty(), parse_number<int>(response.header("Receiptd-Warnings"))};
}

}  // namespace

void HubRequests::serve(const SiteRequest& asked, const Origin& hub, const Done<SiteAnswer>& done) {
  const std::string request = asked.method + " " + asked.target + " " + sha256_hex(asked.body);
  const bool changes = asked.method != "GET";
  const auto first = std::ranges::find(answered_, asked.id, &Answered::id);
  if (changes && first != answered_.end()) {
    const Problem reused("idempotency_key_reused", "this Idempotency-Key was used for another request; use a new key");
    return done(answer_of(first->request == request ? Response(first->response).with("Idempotent-Replayed", "true")
                                                    : problem_response(reused)));
  }
  const Reply reply = [this, done, id = asked.id, request, changes](Response response) {
    if (changes && response.status < 300 && response.location.empty()) answered_.push_back({id, request, response});
    if (answered_.size() > kMostAnswered) answered_.pop_front();
    done(answer_of(std::move(response)));
  };
  if (const auto problem = attempt([&] { route(asked, hub, reply); })) reply(problem_response(*problem));
}

void HubRequests::route(const SiteRequest& asked, const Origin& hub, const Reply& reply) {
  const auto request = std::make_shared<Request>(Request{.method = asked.method,
                                                         .target = asked.target,
                                                         .headers = {{"idempotency-key", asked.id}},
                                                         .body = asked.body,
                                                         .remote_id = asked.id});
  if (find_route(read_target(*request), *request) || !is_open_to_hubs(*request->route))
    throw Problem("site_too_old", "the site does not take this request from a hub; upgrade it, or use its own API");
  // The hub does the waiting.
  request->query.erase("wait");
  check_parameters(*request);
  require_granted(hub, request->route->scope, "do this");
  request->caller = hub;
  request->caller.scopes &= asked.scopes;
  request->route->path.starts_with("/v1/jobs/{id}") ? find_job(request, hub, reply) : handle(*request, reply);
}

/// A hub knows a job by its id there, or by its number here.
void HubRequests::find_job(const Shared& request, const Origin& hub, const Reply& reply) {
  // A hub sees every job's state in the events anyway.
  const bool only_state = request->route->path == "/v1/jobs/{id}";
  const auto find = [id = request->arguments[0], hub, only_state](queue::Store& store) {
    const auto number = parse_number<queue::JobId>(id);
    const auto job = number ? store.job(*number) : store.job_with_key(hub.stored_key(id), hub.owner_id());
    if (!job) throw Problem("job_not_found", "the site has no job " + quote(id));
    if (job->source != hub.way.source && !only_state) require_granted(hub, config::kAdmin, "touch its local jobs");
    return job->id;
  };
  store_.run(find, [this, request, reply](Result<queue::JobId> id) {
    if (!id) return reply(problem_response(id.problem()));
    request->arguments[0] = std::to_string(*id);
    handle(*request, reply);
  });
}

void HubRequests::handle(Request& request, const Reply& reply) {
  if (const auto problem = attempt([&] { service_.handle(request, reply); })) reply(problem_response(*problem));
}

}  // namespace receiptd::api
