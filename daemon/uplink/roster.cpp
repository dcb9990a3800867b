#include "daemon/uplink/roster.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::uplink {

using namespace std::chrono_literals;

Problem no_such_site(const std::string& name) {
  return {"site_not_found", "no site " + quote(name) + " has connected, or it is retired; /v1/sites lists the sites"};
}

void Roster::take(const Heartbeat& heartbeat, Millis age) {
  constexpr int kMissedHeartbeats = 3;
  const std::string& name = heartbeat.site.name;
  if (heartbeat.removed) return remove(name);
  api::Site& site = sites_[name];
  const api::Site before = std::exchange(site, heartbeat.site);
  site.waiting = before.waiting;
  const Millis patience = std::max<Millis>(kMissedHeartbeats * heartbeat.interval, 1s);
  Watch& watch = watches_.try_emplace(name, loop_).first->second;
  if (is_shared(watch, heartbeat.run, patience)) site.reasons.emplace_back("duplicate_name");
  site.online = age < patience;
  if (site.online != before.online || site.reasons != before.reasons)
    announce(site, site.online ? "online" : "offline");
  if (!site.online) return;
  watch.silence.after(patience - age, [this, &site] {
    site.online = false;
    announce(site, "offline");
  });
}

/// A restart is one run after another. A run that comes back after another has spoken is a second machine.
bool Roster::is_shared(Watch& watch, const std::string& run, Millis patience) {
  const Instant now = since_boot();
  constexpr size_t kMostRuns = 8;
  std::erase_if(watch.runs, [&](const auto& each) { return each.second < now || watch.runs.size() > kMostRuns; });
  const bool is_back = std::exchange(watch.last_run, run) != run && watch.runs.contains(run);
  watch.runs[run] = now + patience;
  watch.shared = (watch.shared || is_back) && watch.runs.size() > 1;
  return watch.shared;
}

void Roster::remove(const std::string& name) {
  watches_.erase(name);
  auto node = sites_.extract(name);
  if (!node) return;
  node.mapped().online = false;
  announce(node.mapped(), "retired");
}

void Roster::set_waiting(const std::map<std::string, int64_t>& counts) {
  for (auto& [name, site] : sites_) site.waiting = counts.contains(name) ? counts.at(name) : 0;
}

std::optional<Problem> Roster::obstacle(const std::string& name) const {
  const auto found = sites_.find(name);
  if (found == sites_.end()) return no_such_site(name);
  const api::Site& site = found->second;
  if (!site.takes_requests)
    return Problem("site_too_old", "the site " + quote(name) +
                                       " runs a receiptd that takes only jobs from a hub; "
                                       "upgrade it, or use its own API");
  if (!site.online) return Problem("site_offline", "the site " + quote(name) + " is offline, so nothing was done");
  if (std::ranges::count(site.reasons, "duplicate_name") > 0)
    return Problem("duplicate_name", "two machines are called " + quote(name) + ", so nothing was done; rename one");
  return std::nullopt;
}

std::string Roster::queue_of(const std::string& name) const {
  return sites_.contains(name) && !watches_.at(name).shared ? sites_.at(name).queue : "";
}

void Roster::announce(const api::Site& site, const char* news) const {
  spdlog::log(site.online && site.reasons.empty() ? spdlog::level::info : spdlog::level::warn, "site {} {}{}{}",
              site.name, news, site.reasons.empty() ? "" : ": ", join(site.reasons));
  JsonWriter json;
  json.text("name", site.name).flag("online", site.online).text("last_seen_at", rfc3339(site.last_seen_at));
  announce_({.type = "site", .data = json.texts("reasons", site.reasons).finish()});
}

}  // namespace receiptd::uplink
