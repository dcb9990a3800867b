#include "api/rest/site_routes.h"

#include "api/rest/job_routes.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

const std::string& site_of(const Request& request) {
  const std::string& site = request.arguments[0];
  if (!is_plain_name(site)) throw Problem("site_not_found", quote(site) + " cannot be a site's name");
  return site;
}

}  // namespace

Sites& SiteRoutes::hub() const {
  if (!sites_) throw Problem("not_a_hub", "this daemon is not a hub; its configuration has no [hub]");
  return *sites_;
}

void SiteRoutes::list(Request&, const Reply& reply) {
  JsonWriter json;
  json.list("sites", hub().list(), [](JsonWriter& item, const auto& entry) {
    const Site& site = entry.second;
    item.text("name", site.name)
        .flag("online", site.online)
        .text("last_seen_at", rfc3339(site.last_seen_at))
        .raw("printers", site.printers_json);
  });
  reply({200, json.finish()});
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
  const auto answer = [reply, collection = "/v1/sites/" + site_of(request) + "/jobs/"](const queue::Accepted& job) {
    reply(acceptance(job, collection));
  };
  sites.submit(site_of(request), submission_of(request), wait_then(request, reply, answer));
}

void SiteRoutes::get(Request& request, const Reply& reply) {
  Sites& sites = hub();
  if (!request.caller.sees_site_job(request.arguments[1]))
    throw Problem("job_not_found", "this caller made no job " + quote(request.arguments[1]));
  sites.job(site_of(request), request.arguments[1], wait_then(request, reply, [reply](const queue::Accepted& job) {
              reply({200, job.json});
            }));
}

}  // namespace receiptd::api
