#include "config/settings.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/catalog.h"
#include "config/section.h"
#include "support/files.h"

namespace receiptd::config {
namespace {

void require_plain_name(const Section& section, const std::string& key, const std::string& name) {
  if (!is_plain_name(name))
    section.refuse(key, "the name " + quote(name) + " must be 1 to 64 letters, digits, `-` or `_`");
}

bool has_printer(const Settings& settings, const std::string& name) {
  return std::any_of(settings.printers.begin(), settings.printers.end(),
                     [&](const Printer& printer) { return printer.name == name; });
}

std::string unknown_printer(const Settings& settings, const std::string& name) {
  std::vector<std::string> names;
  names.reserve(settings.printers.size());
  for (const auto& printer : settings.printers) names.push_back(printer.name);
  return "unknown printer " + quote(name) + "; " + suggest(name, names);
}

void read_key_pair(Section& section, std::string& cert, std::string& key) {
  section.read_path("tls_cert", cert);
  section.read_path("tls_key", key);
  if (cert.empty() != key.empty())
    section.refuse(cert.empty() ? "tls_key" : "tls_cert", "give both `tls_cert` and `tls_key`");
}

/// In the form that browsers send.
void read_origins(Section& section, std::vector<std::string>& origins) {
  section.read("allowed_origins", origins);
  for (auto& origin : origins) {
    origin = lower(trim(origin));
    if (origin.ends_with('/')) origin.pop_back();
    if ((origin.starts_with("https:") && origin.ends_with(":443")) ||
        (origin.starts_with("http:") && origin.ends_with(":80")))
      origin.erase(origin.rfind(':'));
    const size_t scheme = origin.find("://");
    if (scheme == std::string::npos || origin.find_first_of("/* ", scheme + 3) != std::string::npos)
      section.refuse(
          "allowed_origins",
          quote(origin) +
              R"( is not an origin; name each one without a path or wildcard, as in "https://pos.example.com")");
  }
}

void read_server(Section& section, Settings& settings) {
  Server& server = settings.server;
  std::string listen = server.listen.text();
  section.read("listen", listen);
  section.blame("listen", [&] { server.listen = transport::parse_endpoint(listen, server.listen.port); });
  read_origins(section, server.allowed_origins);
  section.read("allowed_hosts", server.allowed_hosts);
  for (auto& host : server.allowed_hosts)
    section.blame("allowed_hosts", [&] { host = lower(transport::parse_endpoint(host, 0).host); });
  section.read("default_printer", server.default_printer);
  read_key_pair(section, server.tls_cert, server.tls_key);
  section.read("allow_unauthenticated", server.allow_unauthenticated);
  section.read_size("max_body", server.max_body, 1 << 10, 64 << 20);
  section.read("max_connections", server.max_connections, 1, 100'000);
  section.read("request_timeout", server.request_timeout, 100ms);
  section.read("event_heartbeat", server.event_heartbeat, 50ms);
  section.read("shutdown_timeout", server.shutdown_timeout);
  section.read<std::string>("log_level", server.log_level,
                            {{"debug", "debug"}, {"info", "info"}, {"warning", "warning"}, {"error", "error"}});
  section.finish();
  const std::string& name = server.default_printer;
  if (!name.empty() && !has_printer(settings, name) && !settings.groups.contains(name))
    section.refuse("default_printer", unknown_printer(settings, name));
}

void read_queue(Section& section, Queue& queue) {
  section.read_path("path", queue.path);
  section.read("keep", queue.keep, 0ms);
  section.read("keep_keys", queue.keep_keys, 0ms);
  section.read_size("max_size", queue.max_size, 1 << 20, int64_t{1} << 40);
  section.read("max_queued", queue.max_queued, 1, 100'000'000);
  section.finish();
}

void read_policy(Section& section, Policy& policy) {
  section.read("exclusive", policy.exclusive);
  section.read("status", policy.status,
               {{"auto", StatusMode::automatic}, {"required", StatusMode::required}, {"none", StatusMode::none}});
  section.read("poll_interval", policy.poll_interval, 20ms);
  section.read("response_timeout", policy.response_timeout, 50ms);
  section.read("link_timeout", policy.link_timeout, 50ms);
  section.read("confirm_timeout", policy.confirm_timeout, 50ms);
  section.read("drawer_wait", policy.drawer_wait);
  section.read("reprint_label", policy.reprint_label);
  if (trim(policy.reprint_label).empty() || policy.reprint_label.size() > 100)
    section.refuse("reprint_label", "must be a short text; without one, a reprint would look like a new order");
  section.read("max_reprints", policy.max_reprints, 0, 100);
  section.read("recovery_attempts", policy.recovery_attempts, 0, 10);
  section.read("recovery_delay", policy.recovery_delay, 10ms);
  section.read("max_length_mm", policy.max_length_mm, 100, 100'000);
  section.read("nv_logos", policy.nv_logos);
  section.read("nv_erase", policy.nv_erase);
}

void check_policy(const Section& section, const Printer& printer) {
  const Policy& policy = printer.policy;
  const NvMethod method = printer.profile->nv_images;
  if (policy.status == StatusMode::required && (!printer.profile->has_status() || !printer.address.traits().two_way))
    section.refuse("status", R"(this dialect or link gives no status; use "auto" or "none")");
  if (policy.nv_logos.empty()) return;
  if (method == NvMethod::none) section.refuse("nv_logos", "this model or dialect cannot store logos; remove the key");
  if (policy.nv_logos.size() > (method == NvMethod::whole ? 1 : 10))
    section.refuse("nv_logos", method == NvMethod::whole ? "this model keeps one logo" : "name at most 10 logos");
  if (method == NvMethod::whole && !policy.nv_erase)
    section.refuse("nv_logos",
                   "storing a logo in this model erases all its other images; add nv_erase = true to allow that");
}

Printer read_printer(const std::string& name, Section& section, Policy policy, Catalog& catalog,
                     const std::vector<Printer>& earlier) {
  Printer printer{name};
  section.require("profile", R"("generic-80mm" (`receiptd profiles` lists them))");
  section.require("uri", R"("tcp://192.0.2.10:9100")");
  ProfileChoice choice;
  std::string uri;
  section.read("profile", choice.name);
  if (choice.name.ends_with(".toml")) choice.name = section.resolve_path(choice.name);
  section.read("dialect", choice.dialect);
  if (const toml::node* paper = section.find("paper"); paper && paper->is_number())
    choice.paper = fmt::format("{}", paper->value_or(0.0));
  else
    section.read("paper", choice.paper);
  section.read("uri", uri);
  section.blame("uri", [&] { printer.address = transport::parse_address(uri); });
  read_policy(section, policy);
  printer.policy = policy;
  Profile profile;
  if (const auto problem = attempt([&] { profile = catalog.resolve(choice, &section); })) {
    const char* key = problem->code == "unknown_dialect" ? "dialect"
                      : problem->code == "unknown_paper" ? "paper"
                                                         : "profile";
    section.blame(key, [&] { throw Problem(*problem); });
  }
  section.finish();
  // Hundreds of printers of one model share one profile.
  const auto twin =
      std::find_if(earlier.begin(), earlier.end(), [&](const Printer& other) { return *other.profile == profile; });
  printer.profile = twin != earlier.end() ? twin->profile : std::make_shared<const Profile>(std::move(profile));
  check_policy(section, printer);
  return printer;
}

void read_printers(Section& root, Settings& settings) {
  Catalog catalog;
  if (auto section = root.section("profiles")) {
    for (const char* key : {"files", "capabilities"}) {
      std::vector<std::string> paths;
      section->read(key, paths);
      for (const auto& path : paths) section->blame(key, [&] { catalog.add(section->resolve_path(path)); });
    }
    section->finish();
  }
  Policy defaults;
  if (auto section = root.section("defaults")) {
    read_policy(*section, defaults);
    section->finish();
  }
  for (auto& [name, section] : root.named_sections("printers")) {
    require_plain_name(section, "", name);
    settings.printers.push_back(read_printer(name, section, defaults, catalog, settings.printers));
  }
  for (auto& [name, section] : root.named_sections("groups")) {
    require_plain_name(section, "", name);
    if (has_printer(settings, name)) section.refuse("", "a printer has this name too; rename one of them");
    auto& members = settings.groups[name];
    section.read("printers", members);
    section.finish();
    if (members.empty()) section.refuse("printers", R"(name the group's printers in order, as in ["till", "spare"])");
    for (const auto& member : members) {
      if (!has_printer(settings, member)) section.refuse("printers", unknown_printer(settings, member));
    }
  }
}

unsigned read_scopes(Section& section, std::vector<std::string> names) {
  static const std::map<std::string, unsigned> known{
      {"read", kRead}, {"print", kRead | kPrint}, {"raw", kRaw}, {"admin", kAllScopes}};
  section.read("scopes", names);
  unsigned scopes = 0;
  for (const auto& name : names) {
    if (!known.contains(name))
      section.refuse("scopes", "unknown scope " + quote(name) + "; " + suggest(name, keys_of(known)));
    scopes |= known.at(name);
  }
  return scopes;
}

/// A group's name stands for its members. A group's job can move to any member, so its use takes all of them.
std::set<std::string> read_token_printers(Section& section, const Settings& settings) {
  std::vector<std::string> names;
  section.read("printers", names);
  if (names.empty() && section.find("printers"))
    section.refuse("printers", "name at least one printer, or remove the key to allow all");
  std::set<std::string> usable;
  for (const auto& name : names) {
    if (const auto group = settings.groups.find(name); group != settings.groups.end())
      usable.insert(group->second.begin(), group->second.end());
    else if (has_printer(settings, name))
      usable.insert(name);
    else
      section.refuse("printers", unknown_printer(settings, name));
  }
  for (const auto& [group, members] : settings.groups) {
    if (std::all_of(members.begin(), members.end(), [&](const std::string& member) { return usable.contains(member); }))
      usable.insert(group);
  }
  return usable;
}

Token read_token(const std::string& name, Section& section, const Settings& settings) {
  Token token{name};
  section.read_secret("secret", token.secret);
  token.scopes = read_scopes(section, {});
  token.printers = read_token_printers(section, settings);
  section.read("own_jobs", token.own_jobs);
  section.finish();
  if (token.own_jobs && name.empty()) section.refuse("own_jobs", "jobs belong to a token by its name; give it one");
  if (token.secret.empty() || trim(token.secret) != token.secret)
    section.refuse("secret",
                   "give a `secret` or a `secret_file` with no spaces around it; `openssl rand -hex 24` makes one");
  if (token.scopes == 0) section.refuse("scopes", R"(name at least one of "read", "print", "raw" and "admin")");
  for (const auto& other : settings.tokens) {
    if (other.secret == token.secret)
      section.refuse("secret", "the token " + quote(other.name) + " has the same secret; give each its own");
  }
  return token;
}

Webhook read_webhook(const std::string& name, Section& section) {
  Webhook webhook{name};
  require_plain_name(section, "", name);
  section.read("url", webhook.url);
  section.read_secret("secret", webhook.secret);
  section.read_path("ca_file", webhook.ca_file);
  section.read("events", webhook.events);
  section.finish();
  if (!webhook.url.starts_with("http://") && !webhook.url.starts_with("https://"))
    section.refuse("url", "give a URL that starts with http:// or https://");
  if (webhook.secret.empty())
    section.refuse("secret", "give a `secret` or a `secret_file` to sign the deliveries with");
  const auto known = split(
      "job printer job.queued job.printing job.held job.printed job.sent job.failed job.canceled job.expired "
      "printer.connecting printer.ready printer.printing printer.blocked printer.recovering printer.fault "
      "printer.offline",
      ' ');
  for (const auto& event : webhook.events) {
    if (std::find(known.begin(), known.end(), event) == known.end())
      section.refuse("events", "unknown event " + quote(event) + "; " + suggest(event, known));
  }
  return webhook;
}

Nats read_nats(Section& section) {
  Nats nats;
  section.require("servers", R"(["nats://192.0.2.1:4222"])");
  section.read("servers", nats.servers);
  if (nats.servers.empty()) section.refuse("servers", "name at least one server");
  for (const auto& server : nats.servers) {
    if (!server.starts_with("nats://") && !server.starts_with("tls://"))
      section.refuse("servers", "a server's URL starts with nats:// or tls://");
  }
  section.read_path("credentials_file", nats.credentials_file);
  section.read("user", nats.user);
  section.read_secret("password", nats.password);
  section.read_secret("token", nats.token);
  section.read_path("ca_file", nats.ca_file);
  read_key_pair(section, nats.tls_cert, nats.tls_key);
  const auto require_readable = [&](const char* key, const std::string& path) {
    if (!path.empty()) section.blame(key, [&] { read_file(path); });
  };
  require_readable("credentials_file", nats.credentials_file);
  require_readable("ca_file", nats.ca_file);
  require_readable("tls_cert", nats.tls_cert);
  require_readable("tls_key", nats.tls_key);
  return nats;
}

void read_sites(Section& root, Settings& settings) {
  if (auto section = root.section("uplink")) {
    Uplink& uplink = settings.uplink.emplace();
    section->require("site", R"("store-12")");
    section->read("site", uplink.site);
    require_plain_name(*section, "site", uplink.site);
    uplink.nats = read_nats(*section);
    uplink.scopes |= read_scopes(*section, {});
    section->read("heartbeat", uplink.heartbeat, 50ms);
    section->finish();
  }
  if (auto section = root.section("hub")) {
    Hub& hub = settings.hub.emplace();
    hub.nats = read_nats(*section);
    section->read("replicas", hub.replicas, 1, 5);
    section->read("keep", hub.keep, 2min);
    section->read_size("max_size", hub.max_size, 1 << 20, int64_t{1} << 50);
    section->finish();
  }
}

}  // namespace

bool Printer::operator==(const Printer& other) const {
  return name == other.name && address.uri == other.address.uri && *profile == *other.profile && policy == other.policy;
}

Settings parse_settings(const std::string& text, const std::string& file) {
  const toml::table table = parse_toml(text, file);
  Section root(table, "");
  for (const char* key :
       {"server", "queue", "defaults", "profiles", "printers", "groups", "tokens", "webhooks", "uplink", "hub"})
    root.find(key);
  root.finish();
  Settings settings;
  read_printers(root, settings);
  if (auto section = root.section("server")) read_server(*section, settings);
  if (auto section = root.section("queue")) read_queue(*section, settings.queue);
  for (auto& [name, section] : root.named_sections("tokens"))
    settings.tokens.push_back(read_token(name, section, settings));
  for (auto& [name, section] : root.named_sections("webhooks"))
    settings.webhooks.push_back(read_webhook(name, section));
  read_sites(root, settings);
  return settings;
}

void add_printer(const std::string& argument, Settings& settings) {
  const size_t equals = argument.find('=');
  const size_t at = argument.find('@', equals);
  const std::string name = argument.substr(0, equals);
  if (at == std::string::npos || !is_plain_name(name))
    throw Problem("usage", "write --printer as NAME=PROFILE@URI, such as till=sweda-si-300@tcp://192.0.2.10:9100");
  if (has_printer(settings, name) || settings.groups.contains(name))
    throw Problem("usage", "two printers are called " + quote(name));
  const auto problem = attempt([&] {
    settings.printers.push_back(
        {name, std::make_shared<const Profile>(Catalog().resolve({argument.substr(equals + 1, at - equals - 1)})),
         transport::parse_address(argument.substr(at + 1))});
  });
  if (problem) throw Problem("usage", "--printer " + name + ": " + problem->detail);
}

void check_exposure(const Settings& settings) {
  const std::string& host = settings.server.listen.host;
  const bool loopback = host == "localhost" || host == "::1" ||
                        (host.starts_with("127.") && host.find_first_not_of("0123456789.") == std::string::npos);
  if (loopback || !settings.tokens.empty() || settings.server.allow_unauthenticated) return;
  throw Problem("invalid_config",
                "server.listen: " + settings.server.listen.text() +
                    " lets anyone on the network print and open the drawer; "
                    "add a token under [tokens.NAME], or set allow_unauthenticated = true under [server]");
}

}  // namespace receiptd::config
