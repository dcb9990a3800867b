#include "config/settings.h"

#include <algorithm>

#include "config/printers.h"
#include "config/tokens.h"
#include "support/files.h"

namespace receiptd::config {
namespace {

void read_key_pair(Section& section, std::string& cert, std::string& key) {
  section.read_path("tls_cert", cert);
  section.read_path("tls_key", key);
  if (cert.empty() != key.empty())
    section.refuse(cert.empty() ? "tls_key" : "tls_cert", "give both `tls_cert` and `tls_key`");
}

void read_server(Section& section, Settings& settings) {
  Server& server = settings.server;
  std::string listen = server.listen.text();
  section.read("listen", listen);
  server.listen_is_fixed = section.find("listen") != nullptr;
  section.blame("listen", [&] { server.listen = transport::parse_endpoint(listen, server.listen.port); });
  read_origins(section, "allowed_origins", server.allowed_origins);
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
  if (!name.empty() && !has_target(settings, name)) section.refuse("default_printer", unknown_printer(settings, name));
}

void read_queue(Section& section, Queue& queue) {
  section.read_path("path", queue.path);
  section.read("keep", queue.keep, 0ms);
  section.read("keep_keys", queue.keep_keys, 0ms);
  section.read_size("max_size", queue.max_size, 1 << 20, int64_t{1} << 40);
  section.read("max_queued", queue.max_queued, 1, 100'000'000);
  section.finish();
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
    if (section->find("replicas")) section->read("replicas", hub.replicas.emplace(), 1, 5);
    if (section->find("keep")) section->read("keep", hub.keep.emplace(), 2min);
    if (section->find("max_size")) section->read_size("max_size", hub.max_size.emplace(), 1 << 20, int64_t{1} << 50);
    section->finish();
  }
}

}  // namespace

bool Printer::operator==(const Printer& other) const {
  return name == other.name && address.uri == other.address.uri && *profile == *other.profile && policy == other.policy;
}

Settings default_settings() { return {.catalog = std::make_shared<Catalog>()}; }

Settings parse_settings(const std::string& text, const std::string& file) {
  const toml::table table = parse_toml(text, file);
  Section root(table, "");
  for (const char* key : {"server", "queue", "defaults", "profiles", "printers", "groups", "tokens", "webhooks",
                          "uplink", "hub", "ports", "epos", "ipp"})
    root.find(key);
  root.finish();
  Settings settings = default_settings();
  Catalog& catalog = *settings.catalog;
  read_printers(root, catalog, settings);
  if (auto section = root.section("server")) read_server(*section, settings);
  if (auto section = root.section("queue")) read_queue(*section, settings.queue);
  read_tokens(root, settings);
  for (auto& [name, section] : root.named_sections("webhooks"))
    settings.webhooks.push_back(read_webhook(name, section));
  read_sites(root, settings);
  read_ways_in(root, catalog, settings);
  return settings;
}

void add_printer(const std::string& argument, Settings& settings) {
  const size_t equals = argument.find('=');
  const size_t at = argument.find('@', equals);
  const std::string name = argument.substr(0, equals);
  if (at == std::string::npos || !is_plain_name(name))
    throw Problem("usage", "write --printer as NAME=PROFILE@URI, such as till=sweda-si-300@tcp://192.0.2.10:9100");
  if (has_target(settings, name)) throw Problem("usage", "two printers are called " + quote(name));
  const auto problem = attempt([&] {
    settings.printers.push_back(
        {name, std::make_shared<const Profile>(Catalog().resolve({argument.substr(equals + 1, at - equals - 1)})),
         transport::parse_address(argument.substr(at + 1))});
  });
  if (problem) throw Problem("usage", "--printer " + name + ": " + problem->detail);
}

bool has_target(const Settings& settings, const std::string& name) {
  return has_printer(settings, name) || settings.groups.contains(name);
}

bool is_loopback(const std::string& host) { return host == "localhost" || Networks().contains(host); }

void check_exposure(const Settings& settings) {
  if (is_loopback(settings.server.listen.host) || settings.needs_token || settings.server.allow_unauthenticated) return;
  throw Problem("invalid_config",
                "server.listen: " + settings.server.listen.text() +
                    " lets anyone on the network print and open the drawer, as far as the file goes; add a token under "
                    "[tokens.NAME], leave the address out and run `receiptd setup`, or set allow_unauthenticated = "
                    "true under [server]");
}

}  // namespace receiptd::config
