#include "api/rest/site_routes.h"

#include <boost/url/url.hpp>

#include "api/rest/job_routes.h"
#include "api/rest/routes.h"
#include "support/crypto.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

const std::string& site_of(const Request& request) {
  const std::string& site = request.arguments[0];
  if (!is_plain_name(site)) throw Problem("site_not_found", quote(site) + " cannot be a site's name");
  return site;
}

const std::string& job_of(const Request& request) {
  const std::string& id = request.arguments[1];
  if (!request.caller.sees_site_job(id)) throw Problem("job_not_found", "this caller made no job " + quote(id));
  return id;
}

std::string jobs_of(const std::string& site) { return "/v1/sites/" + site + "/jobs/"; }

/// Takes the request's body.
SiteRequest for_site(Request& request) {
  boost::urls::url target = boost::urls::url(request.target);
  auto segments = target.segments();
  segments.erase(std::next(segments.begin()), std::next(segments.begin(), 3));
  const std::string key = request.caller.stored_key(key_of(request));
  const std::string id = "r" + (key.empty() ? random_hex(12) : sha256_hex(key).substr(0, 24));
  return {request.method == "HEAD" ? "GET" : request.method, std::string(target.buffer()), std::move(request.body),
          id + request.caller.site_job_suffix(), request.caller.scopes};
}

Response response_of(SiteAnswer answer) {
  Response response{answer.status, std::move(answer.body), answer.content_type};
  if (answer.replayed) response.with("Idempotent-Replayed", "true");
  if (answer.warnings) response.with("Receiptd-Warnings", std::to_string(*answer.warnings));
  if (answer.status == 429 || answer.status >= 503) response.with("Retry-After", "2");
  return response;
}

}  // namespace

Sites& SiteRoutes::hub() const {
  if (!sites_) throw Problem("not_a_hub", "this daemon is not a hub; its configuration has no [hub]");
  return *sites_;
}

void SiteRoutes::list(Request&, const Reply& reply) {
  hub().count_waiting([this, reply] {
    JsonWriter json;
    json.list("sites", hub().list(), [](JsonWriter& item, const auto& entry) {
      const Site& site = entry.second;
      item.text("name", site.name).flag("online", site.online).text("last_seen_at", rfc3339(site.last_seen_at));
      item.texts("reasons", site.reasons).texts("scopes", site.scopes).number("waiting", site.waiting);
      item.raw("printers", site.printers_json);
    });
    reply({200, json.finish()});
  });
}

Done<queue::Accepted> SiteRoutes::wait_then(const Request& request, const Reply& reply, Waiters::Answer answer) {
  return [this, reply, answer = std::move(answer), site = site_of(request),
          wait = wait_of(request)](Result<queue::Accepted> job) {
    if (!job) return reply(problem_response(job.problem()));
    const std::string subject = site + "/" + job->id;
    waiters.wait(subject, *job, wait, answer);
    if (wait.timeout == Millis(0) || is_at_rest(job->state)) return;
    // Its last event may have overtaken the answer from NATS.
    hub().job(site, job->id, [this, subject](Result<queue::Accepted> latest) {
      if (latest && is_at_rest(latest->state)) waiters.update(subject, latest->state, latest->json);
    });
  };
}

void SiteRoutes::submit(Request& request, const Reply& reply) {
  Sites& sites = hub();
  if (formats::is_picture_or_pdf(request.body))
    throw Problem("invalid_value",
                  "a hub passes on no files; send a picture in an `image` block, or the file to the site itself");
  const auto answer = [reply, collection = jobs_of(site_of(request))](const queue::Accepted& job) {
    reply(acceptance(job, collection));
  };
  sites.submit(site_of(request), submission_of(request), wait_then(request, reply, answer));
}

void SiteRoutes::get(Request& request, const Reply& reply) {
  Sites& sites = hub();
  sites.job(site_of(request), job_of(request), wait_then(request, reply, [reply](const queue::Accepted& job) {
              reply({200, job.json});
            }));
}

void SiteRoutes::list_waiting(Request& request, const Reply& reply) {
  using Jobs = std::vector<queue::Accepted>;
  Sites& sites = hub();
  sites.waiting_jobs(
      site_of(request), replying<Jobs>(reply, [caller = request.caller](Jobs& jobs) {
        std::erase_if(jobs, [&](const queue::Accepted& job) { return !caller.sees_site_job(job.id); });
        return Response{200, JsonWriter().raw_list("jobs", jobs, std::mem_fn(&queue::Accepted::json)).finish()};
      }));
}

void SiteRoutes::retire(Request& request, const Reply& reply) {
  Sites& sites = hub();
  if (request.caller.own_jobs)
    throw Problem("forbidden", "this cancels every caller's jobs, so it needs a token without `own_jobs`");
  sites.retire(site_of(request), answer_deleted(reply));
}

void SiteRoutes::forward(Request& request, const Reply& reply) {
  Sites& sites = hub();
  const Route& route = *request.route;
  const std::string& site = site_of(request);
  const std::string job = route.path.find("{id}") == std::string::npos ? "" : job_of(request);
  const bool makes_a_job = std::ranges::count(route.parameters, "wait") > 0;
  const auto accept =
      wait_then(request, reply, [reply, site](const queue::Accepted& made) { reply(acceptance(made, jobs_of(site))); });
  const auto done = [reply, makes_a_job, accept](Result<SiteAnswer> answer) {
    if (answer && answer->job && makes_a_job) return accept(*answer->job);
    reply(answer ? response_of(std::move(*answer)) : problem_response(answer.problem()));
  };
  const auto send = route.path.ends_with("/cancel") ? &Sites::cancel : &Sites::ask;
  (sites.*send)(site, job, for_site(request), request.caller, done);
}

}  // namespace receiptd::api
