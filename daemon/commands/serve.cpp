#include <malloc.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>
#include <filesystem>

#include "api/http/server.h"
#include "api/rest/service.h"
#include "daemon/commands/gateways.h"
#include "daemon/commands/live_installation.h"
#include "daemon/commands/live_runtime.h"
#include "daemon/commands/log.h"
#include "daemon/commands/output.h"
#include "daemon/commands/setup.h"
#include "daemon/commands/supervisor.h"
#include "daemon/spool/fleet.h"
#include "daemon/uplink/hub.h"

namespace receiptd::commands {
namespace {

using namespace std::chrono_literals;

const std::string& with_its_folder(const std::string& path) {
  const auto folder = std::filesystem::absolute(path).parent_path();
  std::error_code error;
  // Receipts are private.
  if (std::filesystem::create_directories(folder, error))
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all, error);
  if (error)
    throw Problem("database_error",
                  "cannot create " + folder.string() + ": " + error.message() + "; choose another --data-dir");
  return path;
}

queue::Clocks machine_clocks() {
  queue::Clocks clocks;
  // Without it every start counts as a reboot, so that no drawer opens late.
  if (attempt([&] { clocks.boot_id = read_file("/proc/sys/kernel/random/boot_id"); }))
    clocks.boot_id = std::to_string(unix_ms());
  return clocks;
}

void tune_process() {
  // Each printer and each client takes a descriptor.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::min<rlim_t>(files.rlim_max, 1 << 18);
  setrlimit(RLIMIT_NOFILE, &files);
  // Else glibc keeps the memory of the largest image for good.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 2 << 20);
}

/// Wires the parts together, and starts, reloads and stops them in order.
class Daemon {
 public:
  Daemon(const ServeOptions& options, const config::Settings& file)
      : options_(options),
        listen_in_file_(file.server.listen),
        store_(with_its_folder(file.queue.path), machine_clocks()),
        installation_(loop_, writer_, file, store_.setup()),
        hub_(file.hub ? uplink::make_hub(loop_, *file.hub) : nullptr) {
    service_.version = options.version;
    installation_.apply = [this](const config::Settings& settings) { apply(settings); };
    installation_.is_settled = [this] { return fleet_.is_settled(); };
    writer_.on_commit = [this](const queue::Changes& changes) { on_commit(changes); };
    spool::Upkeep& upkeep = fleet_.upkeep();
    upkeep.on_heartbeat = [this] { supervisor_.feed_watchdog(); };
    if (const auto time = supervisor_.watchdog_time()) upkeep.interval = std::min(upkeep.interval, *time / 3);
    gateways_ = open_gateways({file, loop_, fleet_, writer_, service_, server_.endpoint().port});
    load(file);
  }

  void run() {
    await_signal();
    // This waits in line, so the server starts only after interrupted jobs have been recovered.
    writer_.run([](queue::Store&) { return true; },
                [this](const Result<bool>&) {
                  if (stopping_) return;
                  const std::string url =
                      (settings_.server.tls_cert.empty() ? "http://" : "https://") + server_.endpoint().text();
                  server_.start();
                  spdlog::info("queue: {}", settings_.queue.path);
                  spdlog::info("listening on {}", url);
                  supervisor_.ready("listening on " + url);
                  if (options_.demo) attempt([&] { put(demo_greeting(url)); });
                });
    loop_.run();
  }

 private:
  /// Reads the files that the settings name, and then puts all into force.
  void load(config::Settings file) {
    if (file.server.listen_is_fixed || supervisor_.socket() >= 0) {
      file.server.listen = server_.endpoint();
      file.server.listen_is_fixed = true;
    }
    config::check_exposure(file);
    auto tls = tls_of(file);
    installation_.reload(std::move(file), [&](const config::Settings& settings) {
      apply(settings, [&] { service_.configure_webhooks(settings); });
      server_.configure(settings.server, std::move(tls));
    });
  }

  /// What can fail comes first, so that bad settings change nothing.
  void apply(
      const config::Settings& settings, const std::function<void()>& read_files = [] {}) {
    std::vector<std::function<void()>> steps;
    for (const auto& gateway : gateways_) steps.push_back(gateway->prepare(settings));
    read_files();
    if (settings.server.listen != server_.endpoint() && !stopping_) server_.move_to(settings.server.listen);
    service_.configure(settings);
    fleet_.configure(settings);
    Log::set_level(settings.server.log_level);
    for (const auto& step : steps) step();
    auto cursors = service_.cursor_names();
    for (const auto& gateway : gateways_) std::ranges::copy(gateway->cursor_names(), std::back_inserter(cursors));
    writer_.submit({[cursors](queue::Store& store) { store.drop_cursors_except(cursors); }});
  }

  void on_commit(const queue::Changes& changes) {
    fleet_.on_commit(changes);
    service_.on_commit(changes);
    for (const auto& gateway : gateways_) gateway->on_commit(changes);
    for (const auto& event : changes.events) Log::record(event);
  }

  void await_signal() {
    signals_.async_wait([this](boost::system::error_code error, int signal) {
      if (error) return;
      await_signal();
      if (signal != SIGHUP)
        stop();
      else if (!stopping_)
        reload();
    });
  }

  void reload() {
    supervisor_.reloading();
    const auto problem = attempt([&] {
      config::Settings fresh = settings_of(options_);
      const auto keep = [](const char* name, auto& wanted, const auto& running) {
        if (wanted != running) spdlog::warn("the change of {} takes effect at the next start", name);
        wanted = running;
      };
      keep("`listen`", fresh.server.listen, listen_in_file_);
      fresh.server.listen_is_fixed = settings_.server.listen_is_fixed;
      if (settings_.queue.path == ":memory:" && !fresh.printers.empty())
        throw Problem("invalid_config", "this hub has no queue on disk; restart it to give it printers");
      keep("the queue's `path`", fresh.queue.path, settings_.queue.path);
      keep("[uplink]", fresh.uplink, settings_.uplink);
      keep("[hub]", fresh.hub, settings_.hub);
      if (fresh.server.tls_cert.empty() != settings_.server.tls_cert.empty())
        throw Problem("invalid_config", "switching TLS on or off needs a restart");
      load(std::move(fresh));
    });
    const std::string outcome =
        problem ? "reload failed, the old settings stay: " + problem->detail : "configuration reloaded";
    spdlog::log(problem ? spdlog::level::err : spdlog::level::info, "{}", outcome);
    supervisor_.ready(outcome);
  }

  void stop() {
    // A second signal does not wait.
    if (std::exchange(stopping_, true)) return loop_.stop();
    spdlog::info("stopping");
    supervisor_.stopping();
    server_.stop();
    for (const auto& gateway : gateways_) gateway->stop();
    stop_timer_.after(settings_.server.shutdown_timeout, [this] {
      spdlog::warn("a job is still printing; the next start treats it as interrupted");
      finish_answers(since_boot() + 1s);
    });
    fleet_.stop([this] { finish_answers(since_boot() + 1s); });
  }

  void finish_answers(Instant deadline) {
    service_.stop();
    const bool busy =
        server_.busy() || std::any_of(gateways_.begin(), gateways_.end(), std::mem_fn(&api::Gateway::busy));
    if (!busy || since_boot() > deadline) return loop_.stop();
    stop_timer_.after(2ms, [this, deadline] { finish_answers(deadline); });
  }

  const ServeOptions& options_;
  const transport::Endpoint listen_in_file_;
  Supervisor supervisor_;
  Loop loop_{1};
  boost::asio::signal_set signals_{loop_, SIGTERM, SIGINT, SIGHUP};
  queue::Store store_;
  const int64_t last_event_id_ = store_.last_event_id();
  queue::Writer writer_{store_, [this](std::function<void()> work) { receiptd::post(loop_, std::move(work)); }};
  LiveRuntime runtime_{loop_};
  spool::Fleet fleet_{runtime_, writer_};
  LiveInstallation installation_;
  const config::Settings& settings_ = installation_.settings();
  std::unique_ptr<api::Sites> hub_;
  std::vector<std::unique_ptr<api::Gateway>> gateways_;
  api::Service service_{loop_, fleet_, writer_, installation_, hub_.get(), last_event_id_};
  api::Server server_{loop_, service_, settings_.server.listen, supervisor_.socket()};
  Timer stop_timer_{loop_};
  bool stopping_ = false;
};

}  // namespace

void serve(const ServeOptions& options) {
  const config::Settings settings = settings_of(options);
  // A socket from systemd is checked once its address is known.
  if (!std::getenv("LISTEN_FDS")) config::check_exposure(settings);
  tune_process();
  const Log log;
  Daemon(options, settings).run();
}

}  // namespace receiptd::commands
