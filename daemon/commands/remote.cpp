#include <fmt/core.h>

#include <boost/asio/io_context.hpp>
#include <boost/url/encode.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>
#include <nlohmann/json.hpp>

#include "api/http/client.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/job_file.h"
#include "daemon/commands/output.h"
#include "support/files.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

using namespace std::chrono_literals;
using nlohmann::json;

std::string text_at(const json& object, const char* key) {
  return object.contains(key) && object[key].is_string() ? object[key].get<std::string>() : "";
}

std::string header_line(const char* name, const std::string& value) {
  if (value.find_first_of("\r\n") != std::string::npos)
    throw Problem("usage", std::string(name) + " cannot hold a line break");
  return fmt::format("{}: {}\r\n", name, value);
}

/// The body of a successful answer.
std::string ask(const RemoteOptions& remote, api::Client::Call call) {
  if (!remote.token.empty()) call.headers += header_line("Authorization", "Bearer " + std::string(trim(remote.token)));
  if (!remote.url.starts_with("http://") && !remote.url.starts_with("https://"))
    throw Problem("usage", "write --url like http://127.0.0.1:9631");
  Loop loop;
  api::Client client(loop, remote.url, remote.ca_file);
  std::optional<Result<api::Response>> outcome;
  client.send(call, [&](Result<api::Response> result) { outcome = std::move(result); });
  loop.run();
  Result<api::Response>& response = outcome.value();
  if (!response)
    throw Problem("unreachable",
                  "no answer from " + remote.url + ": " + response.problem().detail + "; is receiptd running there?");
  const json body = json::parse(response->body, nullptr, false);
  if (response->status < 300 && body.is_object()) return response->body;
  if (text_at(body, "detail").empty())
    throw Problem("unreachable", fmt::format("{} answered {}, and not as receiptd does", remote.url, response->status));
  throw Problem("refused", text_at(body, "detail"), text_at(body, "pointer"));
}

/// Hex digits as pairs, cut short after a line's worth, or else as ASCII text with all other bytes escaped.
std::string show_bytes(std::string_view hex, bool as_text) {
  constexpr size_t kMostShown = 24;
  std::string shown;
  for (size_t at = 0; at < hex.size() && (as_text || at < 2 * kMostShown); at += 2) {
    const std::string pair(hex.substr(at, 2));
    const int byte = std::stoi(pair, nullptr, 16);
    shown += !as_text                     ? pair + " "
             : byte >= ' ' && byte <= '~' ? std::string(1, static_cast<char>(byte))
                                          : "\\x" + pair;
  }
  if (as_text) return shown;
  return hex.size() > 2 * kMostShown ? fmt::format("{}… ({} bytes)", shown, hex.size() / 2) : std::string(trim(shown));
}

}  // namespace

void print(const PrintOptions& options) {
  std::string headers = header_line("Content-Type", options.raw ? "application/octet-stream" : "application/json");
  if (!options.key.empty()) headers += header_line("Idempotency-Key", options.key);
  const std::string path = fmt::format("/v1/jobs?wait={}&printer={}", options.wait_s,
                                       boost::urls::encode(options.printer, boost::urls::unreserved_chars));
  const Millis timeout = Millis(static_cast<int64_t>(options.wait_s * 1000)) + 30s;
  const json job = json::parse(ask(
      options.remote, {"POST", path, headers,
                       options.raw ? read_file(options.file) : read_job_file(options.file, options.charset), timeout}));

  for (const auto& warning : job.at("warnings")) tell("warning: " + text_at(warning, "detail"));
  const std::string state = text_at(job, "state");
  put(fmt::format("job {} {} on {}\n", text_at(job, "id"), state, text_at(job, "printer")));
  if (state == "printed" || state == "sent") return;
  if (state == "queued" || state == "printing")
    throw Problem("not_printed", "the job is stored and will still print; `receiptd status` shows what it waits for");
  throw Problem("not_printed",
                "the job is " + state + (job.at("error").is_null() ? "" : ": " + text_at(job["error"], "detail")));
}

void open_dashboard(const SetupOptions& options) {
  RemoteOptions remote = options.remote;
  const auto share = [&](bool shared) {
    return json::parse(ask(remote, {"PUT", "/v1/network", "", json{{"shared", shared}}.dump(), 10s}));
  };
  if (options.close) {
    share(false);
    return tell("Only this machine can reach receiptd now. Its tokens stay.");
  }
  const json network = json::parse(ask(remote, {"GET", "/v1/setup", "", "", 10s})).at("network");
  // This fails with its reason before there is a token, which would shut out the callers that have none.
  if (network.at("fixed").get<bool>()) share(true);

  const json tokens = json::parse(ask(remote, {"GET", "/v1/tokens", "", "", 10s})).at("tokens");
  std::string name = "admin";
  const auto is_taken = [&](const json& token) { return text_at(token, "name") == name; };
  for (int number = 2; std::any_of(tokens.begin(), tokens.end(), is_taken); ++number)
    name = fmt::format("admin-{}", number);
  const json wanted{{"name", name}, {"scopes", {"admin"}}};
  remote.token = text_at(json::parse(ask(remote, {"POST", "/v1/tokens", "", wanted.dump(), 10s})), "secret");
  put(fmt::format("The token {} is {}\n", quote(name), remote.token));
  put("Keep it: it is shown only now. Every caller needs a token, and commands read theirs from RECEIPTD_TOKEN.\n\n");
  const json addresses = share(true).at("addresses");
  put("Open this on a phone or a computer on the shop's network:\n");
  for (const auto& address : addresses) put(fmt::format("  {}#token={}\n", address.get<std::string>(), remote.token));
}

void status(const StatusOptions& options) {
  const std::string answer = ask(options.remote, {"GET", "/v1/printers", "", "", 10s});
  if (options.json) return put(answer + "\n");
  std::vector<std::vector<std::string>> rows{{"PRINTER", "STATE", "QUEUED", "PROFILE", "NOTES"}};
  const json fleet = json::parse(answer);
  for (const auto& printer : fleet.at("printers")) {
    auto notes = printer.at("reasons").get<std::vector<std::string>>();
    if (printer.at("paused").get<bool>()) notes.emplace_back("paused");
    if (!text_at(printer, "detail").empty()) notes.push_back(text_at(printer, "detail"));
    rows.push_back({text_at(printer, "name"), text_at(printer, "state"), printer.at("queued").dump(),
                    text_at(printer, "profile"), join(notes)});
  }
  put_table(rows);
}

void trace(const TraceOptions& options) {
  const std::string name = boost::urls::encode(options.printer, boost::urls::unreserved_chars);
  const std::string answer = ask(options.remote, {"GET", "/v1/printers/" + name + "/trace", "", "", 10s});
  if (options.json) return put(answer + "\n");
  const json traffic = json::parse(answer);
  put(fmt::format("# {}: {}, {}\n", text_at(traffic, "printer"), text_at(traffic, "profile"),
                  text_at(traffic, "dialect")));
  for (const auto& entry : traffic.at("entries")) {
    const std::string direction = text_at(entry, "direction");
    const std::string start = text_at(entry, "at") + (direction == "sent" ? " >" : direction == "link" ? " *" : " <");
    const std::string hex = text_at(entry, "hex");
    if (entry.at("skipped") != 0) put(fmt::format("{} {} bytes left out\n", start, entry["skipped"].dump()));
    if (direction != "sent")
      put(start + " " + std::string(trim(show_bytes(hex, false) + "  " + text_at(entry, "meaning"))) + "\n");
    for (const auto& command : entry.at("commands")) {
      const std::string part =
          hex.substr(2 * command.at("offset").get<size_t>(), 2 * command.at("length").get<size_t>());
      const std::string label = text_at(command, "name");
      put(fmt::format("{} {:<11} {}\n", start, label, show_bytes(part, label == "text")));
    }
  }
}

}  // namespace receiptd::commands
