#include "api/http/message.h"

#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {
namespace {

int status_of(const std::string& code) {
  static const std::map<std::string_view, int> statuses{{"bad_request", 400},
                                                        {"invalid_json", 400},
                                                        {"invalid_encoding", 400},
                                                        {"invalid_parameter", 400},
                                                        {"unauthorized", 401},
                                                        {"forbidden", 403},
                                                        {"origin_not_allowed", 403},
                                                        {"host_not_allowed", 403},
                                                        {"not_found", 404},
                                                        {"job_not_found", 404},
                                                        {"printer_not_found", 404},
                                                        {"logo_not_found", 404},
                                                        {"group_not_found", 404},
                                                        {"token_not_found", 404},
                                                        {"defined_in_file", 409},
                                                        {"name_taken", 409},
                                                        {"duplicate_name", 409},
                                                        {"site_not_found", 404},
                                                        {"not_a_hub", 404},
                                                        {"method_not_allowed", 405},
                                                        {"request_timeout", 408},
                                                        {"wrong_state", 409},
                                                        {"not_virtual", 409},
                                                        {"body_too_large", 413},
                                                        {"unsupported_encoding", 415},
                                                        {"queue_full", 429},
                                                        {"headers_too_large", 431},
                                                        {"internal_error", 500},
                                                        {"not_implemented", 501},
                                                        {"site_too_old", 501},
                                                        {"bad_site_answer", 502},
                                                        {"site_offline", 503},
                                                        {"site_timeout", 504},
                                                        {"busy", 503},
                                                        {"too_many_connections", 503},
                                                        {"hub_unavailable", 503},
                                                        {"not_ready", 503},
                                                        {"disk_full", 507}};
  const auto found = statuses.find(code);
  return found != statuses.end() ? found->second : code.starts_with("database_") ? 500 : 422;
}

std::string value_in(const std::map<std::string, std::string, std::less<>>& values, std::string_view name) {
  const auto found = values.find(name);
  return found == values.end() ? "" : found->second;
}

}  // namespace

void require_allowed(const Request& request, const config::Networks& allow, const std::string& cure) {
  std::vector<std::string> callers{request.peer};
  if (request.headers.contains("x-forwarded-for"))
    std::ranges::copy(split(request.header("x-forwarded-for"), ','), std::back_inserter(callers));
  for (const std::string& caller : callers) {
    if (!allow.contains(std::string(trim(caller))))
      throw Problem("forbidden", quote(trim(caller)) + " is refused; " + cure);
  }
}

std::string Request::header(std::string_view name) const { return value_in(headers, name); }
std::string Request::parameter(std::string_view name) const { return value_in(query, name); }

Response& Response::with(std::string_view name, std::string_view value) {
  headers.append(name).append(": ").append(value).append("\r\n");
  return *this;
}

std::string Response::header(const std::string& name) const {
  for (const std::string& line : split(headers, '\n')) {
    if (line.starts_with(name + ": ")) return std::string(trim(line.substr(name.size() + 1)));
  }
  return {};
}

Response retry_later() { return {200, "retry: 1000\n: unavailable just now\n\n", "text/event-stream"}; }

Done<bool> answer_deleted(const Reply& reply) {
  return replying<bool>(reply, [](bool) { return Response{204}; });
}

Response problem_response(const Problem& problem) {
  const int status = status_of(problem.code);
  JsonWriter json;
  json.text("type", "about:blank").text("title", status_text(status)).number("status", status);
  json.text("code", problem.code).text("detail", problem.detail);
  if (problem.pointer) json.text("pointer", *problem.pointer);
  Response response{status, json.finish(), "application/problem+json"};
  if (status == 401) response.with("WWW-Authenticate", "Bearer realm=\"receiptd\"");
  if (status == 415) response.with("Accept-Encoding", "gzip");
  if (status == 429 || status == 503 || status == 507) response.with("Retry-After", "2");
  return response;
}

void refuse_parameter(const std::string& name, const std::string& given, const std::string& wanted) {
  throw Problem("invalid_parameter", "`" + name + "` cannot be " + quote(given) + "; " + wanted);
}

}  // namespace receiptd::api
