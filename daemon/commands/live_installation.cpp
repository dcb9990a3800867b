#include "daemon/commands/live_installation.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "config/stored.h"
#include "daemon/commands/finder.h"
#include "drivers/discovery/scan.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

using namespace std::chrono_literals;

std::string findings_json(const Found& found) {
  std::vector<discovery::Finding> printers;
  for (const auto* some : {&found.usb, &found.network, &found.serial})
    printers.insert(printers.end(), some->begin(), some->end());
  JsonWriter json;
  json.list("printers", printers, [](JsonWriter& item, const discovery::Finding& printer) {
    item.text("uri", printer.uri).text("profile", printer.profile).flag("guess", !printer.doubt.empty());
    item.text_or_null("model", printer.identity.model);
  });
  return json.texts("failures", found.failures).finish();
}

}  // namespace

LiveInstallation::LiveInstallation(Loop& loop, queue::Executor& store, config::Settings file, Entries entries)
    : loop_(loop),
      store_(store),
      file_(std::move(file)),
      entries_(std::move(entries)),
      settings_(joined(file_)),
      timer_(loop) {}

void LiveInstallation::add(const queue::SetupEntry& entry, config::Settings& settings) {
  const auto is_named = [&](const config::Token& token) { return token.name == entry.name; };
  const bool is_token = entry.kind == api::kTokenEntry;
  if (is_token ? std::any_of(settings.tokens.begin(), settings.tokens.end(), is_named)
               : config::has_target(settings, entry.name))
    throw Problem("defined_in_file", "the configuration file has that name");
  if (is_token) {
    settings.tokens.push_back(config::token_from_json(entry.name, entry.json, settings));
    // A till's token must not shut out whoever made it, so callers need a token only once one can make more.
    settings.needs_token = settings.needs_token || settings.tokens.back().is_master();
  } else if (entry.kind == api::kGroupEntry) {
    settings.groups[entry.name] = config::group_from_json(entry.json, settings);
  } else {
    if (!known_printers_.contains(entry.json))
      known_printers_[entry.json] = config::printer_from_json(entry.name, entry.json, settings);
    settings.printers.emplace_back(known_printers_[entry.json]).name = entry.name;
  }
}

config::Settings LiveInstallation::joined(const config::Settings& file) {
  config::Settings settings = file;
  // Groups name printers, and tokens name both.
  for (const char* kind : {api::kPrinterEntry, api::kGroupEntry, api::kTokenEntry}) {
    for (const queue::SetupEntry& entry : entries_) {
      if (entry.kind != kind) continue;
      if (const auto problem = attempt([&] { add(entry, settings); }))
        spdlog::warn("the stored {} {} is left out: {}", entry.kind, entry.name, problem->detail);
    }
  }
  // Tills that name no printer must not stop when a second one is added.
  if (settings.server.default_printer.empty() && file.printers.size() < 2 && settings.printers.size() > 1)
    settings.server.default_printer = settings.printers.front().name;
  if (find(api::kSharedEntry, "") && settings.needs_token && !settings.server.listen_is_fixed)
    settings.server.listen.host = "0.0.0.0";
  return settings;
}

void LiveInstallation::reload(config::Settings file, const std::function<void(const config::Settings&)>& load) {
  known_printers_.clear();
  config::Settings settings = joined(file);
  known_printers_.clear();
  load(settings);
  file_ = std::move(file);
  settings_ = std::move(settings);
}

void LiveInstallation::change(Change change, Done<bool> done) {
  if (file_.queue.path == ":memory:")
    throw Problem("wrong_state", "this hub has no queue on disk to keep that in; use its configuration file");
  changes_.emplace_back(std::move(change), std::move(done));
  if (changes_.size() == 1) begin_change();
}

void LiveInstallation::begin_change() {
  constexpr size_t kMostEntries = 2000;
  Entries changes;
  Entries undo;
  const auto problem = attempt([&] {
    changes = changes_.front().first();
    for (const queue::SetupEntry& entry : changes) {
      const queue::SetupEntry* before = find(entry.kind, entry.name);
      if (!before && entries_.size() >= kMostEntries)
        throw Problem("too_many_entries", "there are 2,000 printers, groups and tokens already; delete some");
      undo.push_back({entry.kind, entry.name, before ? before->json : ""});
    }
  });
  problem ? end_change(*problem, Instant(0)) : store(changes, undo);
}

/// A change that the daemon cannot follow is taken back, or it would stop the next start.
void LiveInstallation::store(const Entries& changes, const Entries& undo) {
  const auto writing = [](const Entries& entries) {
    return [entries](queue::Store& store) {
      for (const queue::SetupEntry& entry : entries) store.put_setup(entry);
      return store.setup();
    };
  };
  store_.run(writing(changes), [this, write_back = writing(undo)](Result<Entries> stored) {
    if (!stored) return end_change(stored.problem(), Instant(0));
    Entries before = std::exchange(entries_, std::move(*stored));
    config::Settings settings = joined(file_);
    if (const auto problem = attempt([&] { apply(settings); })) {
      entries_ = std::move(before);
      return store_.run(write_back, [this, problem](const Result<Entries>&) { end_change(*problem, Instant(0)); });
    }
    settings_ = std::move(settings);
    // A printer in the middle of a job gets its settings later, and the answer does not wait for that.
    end_change(true, since_boot() + 1s);
  });
}

void LiveInstallation::end_change(Result<bool> result, Instant deadline) {
  if (since_boot() < deadline && !is_settled())
    return timer_.after(2ms, [this, result, deadline] { end_change(result, deadline); });
  const Done<bool> done = std::move(changes_.front().second);
  done(std::move(result));
  changes_.pop_front();
  if (!changes_.empty()) timer_.after(0ms, [this] { begin_change(); });
}

void LiveInstallation::discover(std::vector<std::string> hosts, bool network, Done<std::string> done) {
  constexpr int kMostSearches = 4;
  if (searches_ == kMostSearches) throw Problem("busy", "several searches are under way; try again shortly");
  if (!finder_) finder_.emplace(loop_, 1);
  ++searches_;
  const auto result = std::make_shared<Result<std::string>>(std::string());
  finder_->run(
      [result, options = DiscoverOptions{std::move(hosts), network}] {
        if (const auto problem = attempt([&] { *result = findings_json(find_printers(options)); })) *result = *problem;
      },
      [this, result, done = std::move(done)] {
        --searches_;
        done(std::move(*result));
      });
}

std::vector<std::string> LiveInstallation::addresses() const {
  const config::Server& server = settings_.server;
  const bool everywhere = server.listen.host == "0.0.0.0" || server.listen.host == "::";
  std::vector<std::string> urls = everywhere ? discovery::own_addresses() : std::vector<std::string>();
  if (urls.empty()) urls.push_back(everywhere ? "127.0.0.1" : server.listen.host);
  for (std::string& url : urls)
    url =
        (server.tls_cert.empty() ? "http://" : "https://") + transport::Endpoint{url, server.listen.port}.text() + "/";
  return urls;
}

}  // namespace receiptd::commands
