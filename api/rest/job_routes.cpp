#include "api/rest/job_routes.h"

#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

using queue::Store;

queue::JobId job_id_of(const Request& request) {
  const auto id = parse_number<queue::JobId>(request.arguments[0]);
  if (!id) throw Problem("job_not_found", "there is no job " + quote(request.arguments[0]));
  return *id;
}

Submission caller_of(const Request& request) {
  return {.origin = request.caller, .key = key_of(request), .remote_id = request.remote_id};
}

PreviewFormat format_of(const Request& request) {
  const std::string format = lower(request.parameter("format"));
  if (!format.empty() && format != "png" && format != "text")
    refuse_parameter("format", format, suggest(format, {"png", "text"}));
  return format == "text" ? PreviewFormat::text : PreviewFormat::png;
}

Done<Preview> answer_preview(const Reply& reply, PreviewFormat format) {
  return replying<Preview>(reply, [format](Preview& preview) {
    Response response{200, std::move(preview.body),
                      format == PreviewFormat::png ? "image/png" : "text/plain; charset=utf-8"};
    return response.with("Receiptd-Warnings", std::to_string(preview.warnings));
  });
}

Done<queue::Job> answer_job(const Reply& reply) {
  return replying<queue::Job>(reply, [](const queue::Job& job) { return Response{200, to_json(job)}; });
}

queue::JobFilter filter_of(const Request& request) {
  constexpr int64_t kLongestPage = 1000;
  const auto positive = [&](const char* name, int64_t fallback, const char* wanted) {
    const std::string given = request.parameter(name);
    const int64_t number = given.empty() ? fallback : parse_number<int64_t>(given).value_or(0);
    if (number < 1) refuse_parameter(name, given, wanted);
    return number;
  };
  const std::string state = lower(request.parameter("state"));
  queue::JobFilter filter{.state = queue::parse_job_state(state)};
  if (const std::string printer = request.parameter("printer"); !printer.empty()) filter.printers = std::set{printer};
  if (!state.empty() && !filter.state) refuse_parameter("state", state, suggest(state, queue::job_state_names()));
  filter.before = positive("cursor", filter.before, "give the `next` of the page before");
  filter.limit =
      static_cast<int>(std::min(kLongestPage, positive("limit", filter.limit, "give a number from 1 to 1000")));
  return request.caller.narrow(std::move(filter));
}

}  // namespace

std::string key_of(const Request& request) {
  constexpr size_t kLongestKey = 255;
  if (!request.headers.contains("idempotency-key")) return {};
  std::string key = request.header("idempotency-key");
  if (key.empty() || key.size() > kLongestKey)
    refuse_parameter("Idempotency-Key", key, "give 1 to 255 characters, such as a UUID");
  return key;
}

Submission submission_of(Request& request) {
  Submission submission = caller_of(request);
  submission.body = std::move(request.body);
  submission.printer = request.parameter("printer");
  for (const auto& part : split(lower(request.header("content-type")), ';')) {
    std::string word(trim(part));
    std::erase(word, '"');
    if (word == "application/octet-stream" && !submission.printer.empty()) submission.format = formats::kRaw;
    if (word.starts_with("charset=")) submission.charset = word.substr(word.find('=') + 1);
  }
  if (formats::is_picture_or_pdf(submission.body)) submission.format = formats::kFile;
  return submission;
}

Response acceptance(const queue::Accepted& job, const std::string& collection) {
  Response response{is_at_rest(job.state) ? 200 : 202, job.json};
  response.location = collection + job.id;
  if (job.replayed) response.with("Idempotent-Replayed", "true");
  return response;
}

Done<queue::Accepted> JobRoutes::answer_acceptance(const Request& request, const Reply& reply) {
  return [this, reply, wait = wait_of(request)](Result<queue::Accepted> accepted) {
    if (!accepted) return reply(problem_response(accepted.problem()));
    const std::string id = accepted->id;
    waiters.wait(id, std::move(*accepted), wait,
                 [reply](const queue::Accepted& job) { reply(acceptance(job, "/v1/jobs/")); });
  };
}

void JobRoutes::submit(Request& request, const Reply& reply) {
  spooler_.submit(submission_of(request), answer_acceptance(request, reply));
}

void JobRoutes::reprint(Request& request, const Reply& reply) {
  spooler_.reprint(job_id_of(request), caller_of(request), answer_acceptance(request, reply));
}

void JobRoutes::print_test_page(Request& request, const Reply& reply) {
  spooler_.print_test_page(request.arguments[0], caller_of(request), answer_acceptance(request, reply));
}

void JobRoutes::get(Request& request, const Reply& reply) {
  store_.run([id = job_id_of(request), caller = request.caller](Store& store) { return caller.job(store, id); },
             [this, reply, wait = wait_of(request)](Result<queue::Job> job) {
               if (!job) return reply(problem_response(job.problem()));
               const std::string id = std::to_string(job->id);
               waiters.wait(id, {id, job->state, to_json(*job)}, wait, [reply](const queue::Accepted& latest) {
                 reply({200, latest.json});
               });
             });
}

void JobRoutes::list(Request& request, const Reply& reply) {
  const auto read_page = [filter = filter_of(request)](Store& store) {
    queue::JobFilter one_more = filter;
    ++one_more.limit;
    auto jobs = store.list(one_more);
    const bool more = std::ssize(jobs) > filter.limit;
    if (more) jobs.pop_back();
    JsonWriter json;
    json.raw_list("jobs", jobs, [](const queue::Job& job) { return to_json(job); });
    return json.text_or_null("next", more ? std::to_string(jobs.back().id) : "").finish();
  };
  store_.run(read_page, replying<std::string>(reply, [](std::string& page) { return Response{200, std::move(page)}; }));
}

void JobRoutes::cancel(Request& request, const Reply& reply) {
  spooler_.cancel(job_id_of(request), request.caller, answer_job(reply));
}

void JobRoutes::release(Request& request, const Reply& reply) {
  spooler_.release(job_id_of(request), request.caller, answer_job(reply));
}

void JobRoutes::preview_stored(Request& request, const Reply& reply) {
  const PreviewFormat format = format_of(request);
  spooler_.preview(job_id_of(request), request.caller, format, answer_preview(reply, format));
}

void JobRoutes::preview(Request& request, const Reply& reply) {
  const PreviewFormat format = format_of(request);
  spooler_.preview(submission_of(request), format, answer_preview(reply, format));
}

}  // namespace receiptd::api
