#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>

#include "daemon/commands/commands.h"
#include "support/problem.h"

namespace {

using namespace receiptd::commands;

constexpr int kFailed = 1;
constexpr int kWrongCall = 2;

/// Adds a subcommand that runs `command` with the options it has filled in.
template <class Options>
std::pair<CLI::App&, Options&> add(CLI::App& app, const char* name, const char* help, void (*command)(const Options&)) {
  const auto options = std::make_shared<Options>();
  return {*app.add_subcommand(name, help)->callback([options, command] { command(*options); }), *options};
}

void add_list(CLI::App& app, const char* name, std::vector<std::string>& values, const char* type, const char* help) {
  app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
}

void add_job_file(CLI::App& command, std::string& file, std::string& charset) {
  command.add_option("file", file, "A job as JSON, a PNG, a JPEG, a PDF or text; - is standard input")->required();
  command.add_option("--charset", charset, "The encoding of a text, such as windows-1251");
}

void add_model(CLI::App& app, ModelOptions& model) {
  app.add_option("--profile", model.profile, "The model, as `receiptd profiles` lists it, or a .toml file")->required();
  app.add_option("--dialect", model.dialect, "One of the model's languages, as `receiptd profiles` lists them");
  app.add_option("--paper", model.paper, "The paper's width, such as 58mm");
  add_list(app, "--set", model.overrides, "'KEY = VALUE'", "Overrides a capability; repeatable");
  add_list(app, "--profiles", model.profile_files, "PATH",
           "More models: a .toml file, a folder or a capabilities.json");
}

void add_remote(CLI::App& app, RemoteOptions& remote) {
  app.add_option("--url", remote.url, "The daemon's address")->envname("RECEIPTD_URL")->capture_default_str();
  app.add_option("--token", remote.token, "A bearer token")->envname("RECEIPTD_TOKEN");
  app.add_option("--ca-file", remote.ca_file, "The authority that signed the daemon's certificate");
}

void add_daemon_commands(CLI::App& app) {
  auto [serving, server] = add(app, "serve", "Run the daemon", serve);
  server.version = RECEIPTD_VERSION;
  serving.add_option("--config", server.config, "The configuration file");
  serving.add_option("--listen", server.listen, "HOST:PORT; overrides the file");
  serving.add_option("--data-dir", server.data_dir, "The folder for queue.db; overrides the file");
  add_list(serving, "--printer", server.printers, "NAME=PROFILE@URI", "A printer; repeatable");
  serving.add_flag("--demo", server.demo, "Add three virtual printers");

  auto [checking, checked] = add(app, "check", "Check a configuration file", check);
  checking.add_option("--config", checked.config, "The configuration file")->required();

  auto [copying, copy] = add(app, "backup", "Copy the queue while the daemon runs", backup);
  copying.add_option("file", copy.file, "The new copy")->required();
  copying.add_option("--config", copy.config, "The daemon's configuration file");
  copying.add_option("--data-dir", copy.data_dir, "The daemon's folder for queue.db");

  auto [printing, job] = add(app, "print", "Submit a job to the daemon and wait for it", print);
  add_job_file(printing, job.file, job.charset);
  printing.add_option("--printer", job.printer, "A printer or a group");
  printing.add_option("--wait", job.wait_s, "Seconds to wait")->check(CLI::Range(0.0, 300.0))->capture_default_str();
  printing.add_option("--key", job.key, "An idempotency key, which makes it safe to try again");
  printing.add_flag("--raw", job.raw, "The file holds printer bytes")->needs("--printer");
  add_remote(printing, job.remote);

  auto [opening, opened] =
      add(app, "setup", "Open the dashboard to the network, with a new admin token", open_dashboard);
  opening.add_flag("--close", opened.close, "Close it to the network again");
  add_remote(opening, opened.remote);

  auto [showing, shown] = add(app, "status", "Show the daemon's printers", status);
  showing.add_flag("--json", shown.json, "As JSON");
  add_remote(showing, shown.remote);

  auto [tracing, traced] = add(app, "trace", "Show the latest bytes to and from a printer", trace);
  tracing.add_option("name", traced.printer, "The printer")->required();
  tracing.add_flag("--json", traced.json, "As JSON, with every byte");
  add_remote(tracing, traced.remote);
}

void add_printer_commands(CLI::App& app) {
  auto [rendering, job] = add(app, "render", "Turn a job into printer bytes or a preview", render);
  add_model(rendering, job.model);
  rendering.add_option("--format", job.format, "Default: text")->check(CLI::IsMember({"bytes", "text", "png"}));
  add_job_file(rendering, job.file, job.charset);

  auto [decoding, bytes] = add(app, "decode", "Show what printer bytes would put on paper", decode);
  add_model(decoding, bytes.model);
  decoding.add_option("--format", bytes.format, "Default: text")->check(CLI::IsMember({"text", "png", "commands"}));
  decoding.add_option("file", bytes.file, "The bytes; - is standard input")->required();

  auto [emulating, printer] =
      add(app, "emulate", "Be a printer; standard input takes faults, such as `paper_out on`", emulate);
  add_model(emulating, printer.model);
  emulating.add_option("--listen", printer.listen, "HOST:PORT");
  emulating.add_flag("--pty", printer.pty, "Be a serial printer on a new pseudo-terminal")->excludes("--listen");
  emulating.add_option("--speed", printer.speed_mm_per_s, "Millimetres a second; default: no delay")
      ->check(CLI::Range(0, 100'000));
  emulating.add_option("--buffer", printer.buffer_bytes, "Bytes; default: the model's")->check(CLI::Range(64, 1 << 30));
  emulating.add_flag("--xonxoff", printer.xon_xoff, "Send XOFF when the buffer fills");
  add_list(emulating, "--fault", printer.faults, "NAME", "Start with this fault; repeatable");

  auto [listing, models] = add(app, "profiles", "List the printer models", profiles);
  add_list(listing, "--profiles", models.profile_files, "PATH",
           "More models: a .toml file, a folder or a capabilities.json");

  auto [finding, found] = add(app, "discover", "Find printers, and print configuration for them", discover);
  finding.add_flag("--network", found.network, "Also search the local networks, with broadcasts");
  add_list(finding, "--host", found.hosts, "HOST[:PORT]", "Also ask this network printer; repeatable");
}

}  // namespace

int main(int argc, char** argv) {
  // Both are reported by the call that fails.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  CLI::App app("A print spooler for receipt printers", "receiptd");
  app.set_version_flag("--version", "receiptd " RECEIPTD_VERSION);
  app.require_subcommand(0, 1);
  add_daemon_commands(app);
  add_printer_commands(app);
  try {
    app.parse(argc, argv);
    if (!app.get_subcommands().empty()) return 0;
    std::cerr << app.help();
    return kWrongCall;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kWrongCall;
  } catch (const receiptd::Problem& problem) {
    const std::string pointer = problem.pointer.value_or("");
    std::cerr << "receiptd: " << (pointer.empty() ? "" : pointer + ": ") << problem.detail << '\n';
    return problem.code == "usage" ? kWrongCall : kFailed;
  } catch (const std::exception& error) {
    std::cerr << "receiptd: " << error.what() << '\n';
    return kFailed;
  }
}
