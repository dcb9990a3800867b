#include "daemon/commands/setup.h"

#include <fmt/core.h>

#include <boost/asio/io_context.hpp>
#include <filesystem>

#include "api/http/client.h"
#include "daemon/commands/output.h"
#include "queue/schema.h"
#include "support/files.h"

namespace receiptd::commands {
namespace {

constexpr const char* kInstalledConfig = "/etc/receiptd/receiptd.toml";

void add_demo(config::Settings& settings) {
  for (const char* printer :
       {"till=sweda-si-300@virtual://", "kitchen=bixolon-srp-275@virtual://", "kiosk=sat-kp310@virtual://"})
    config::add_printer(printer, settings);
  if (settings.server.default_printer.empty()) settings.server.default_printer = "till";
}

std::string queue_path(const std::string& data_dir, const config::Settings& settings) {
  if (!data_dir.empty()) return data_dir + "/queue.db";
  if (!settings.queue.path.empty()) return settings.queue.path;
  const char* state_directory = std::getenv("STATE_DIRECTORY");
  return std::string(state_directory ? state_directory : "receiptd-data") + "/queue.db";
}

config::Settings read_settings(const std::string& file) {
  return file.empty() ? config::default_settings() : config::parse_settings(read_file(file), file);
}

}  // namespace

config::Settings settings_of(const ServeOptions& options) {
  if (options.config.empty() && options.printers.empty() && !options.demo)
    throw Problem("usage", "give --config FILE, --printer NAME=PROFILE@URI or --demo");
  config::Settings settings = read_settings(options.config);
  if (options.demo) add_demo(settings);
  for (const auto& printer : options.printers) config::add_printer(printer, settings);
  const auto bad_address = attempt([&] {
    if (!options.listen.empty())
      settings.server.listen = transport::parse_endpoint(options.listen, settings.server.listen.port);
  });
  settings.server.listen_is_fixed = settings.server.listen_is_fixed || !options.listen.empty();
  if (bad_address) throw Problem("usage", "--listen: " + bad_address->detail);
  // A hub keeps nothing of its own, so several can start from one file.
  const bool stateless = settings.hub && settings.printers.empty() && !settings.uplink;
  settings.queue.path = stateless ? ":memory:" : queue_path(options.data_dir, settings);
  return settings;
}

std::shared_ptr<api::Tls> tls_of(const config::Settings& settings) {
  return settings.server.tls_cert.empty() ? nullptr
                                          : api::server_tls(settings.server.tls_cert, settings.server.tls_key);
}

std::string demo_greeting(const std::string& url) {
  return fmt::format(R"(
Three virtual printers are ready: till, kitchen and kiosk.

Dashboard: {0}/

Print a receipt:
curl -s '{0}/v1/jobs?wait=10' -d '{{"printer":"till","content":[{{"type":"text","text":"Café Aurora","size":2,"align":"center"}},{{"type":"table","columns":[{{}},{{"width":8,"align":"right"}}],"rows":[["Flat white","€3.50"]]}},{{"type":"qr","data":"https://example.com"}}]}}'

)",
                     url);
}

void check(const ServeOptions& options) {
  const config::Settings settings = settings_of(options);
  auto problem = attempt([&] {
    config::check_exposure(settings);
    tls_of(settings);
  });
  Loop loop;
  for (const auto& webhook : settings.webhooks) {
    if (const auto bad = attempt([&] { const api::Client client(loop, webhook.url, webhook.ca_file); }))
      problem = Problem(bad->code, "webhooks." + webhook.name + ": " + bad->detail);
  }
  if (problem) throw Problem(problem->code, options.config + ": " + problem->detail);
  tell(fmt::format("{} is valid; printers: {}", options.config, settings.printers.size()));
}

void backup(const BackupOptions& options) {
  std::error_code ignored;
  const bool installed =
      options.config.empty() && options.data_dir.empty() && std::filesystem::exists(kInstalledConfig, ignored);
  config::Settings settings = read_settings(installed ? kInstalledConfig : options.config);
  if (installed && settings.queue.path.empty()) settings.queue.path = "/var/lib/receiptd/queue.db";
  const std::string source = queue_path(options.data_dir, settings);
  if (!std::filesystem::exists(source, ignored))
    throw Problem("backup_failed", "there is no queue to read at " + source +
                                       "; give the daemon's --config or --data-dir, and run as its user");
  queue::back_up(source, options.file);
  tell("copied " + source + " to " + options.file);
}

}  // namespace receiptd::commands
