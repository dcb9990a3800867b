#pragma once
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "config/networks.h"
#include "drivers/profile/profile.h"
#include "drivers/transport/address.h"
#include "support/time.h"

/// docs/configuration.md describes each key.
namespace receiptd::config {

using namespace std::chrono_literals;

enum Scope : unsigned { kPublic = 0, kRead = 1, kPrint = 2, kRaw = 4, kAdmin = 8, kAllScopes = 15 };

class Catalog;

struct Server {
  transport::Endpoint listen{"127.0.0.1", 9631};
  /// The file, the command line or systemd chose the address, so nothing else may.
  bool listen_is_fixed = false;
  std::vector<std::string> allowed_origins;
  std::vector<std::string> allowed_hosts;
  std::string default_printer;
  std::string tls_cert;
  std::string tls_key;
  bool allow_unauthenticated = false;
  int64_t max_body = 8 << 20;
  int max_connections = 1024;
  Millis request_timeout = 30s;
  Millis event_heartbeat = 15s;
  Millis shutdown_timeout = 15s;
  std::string log_level = "info";
};

struct Queue {
  std::string path;
  Millis keep = 7 * 24h;
  Millis keep_keys = 30 * 24h;
  int64_t max_size = int64_t{2} << 30;
  int max_queued = 200'000;
};

enum class StatusMode { automatic, required, none };

/// How a printer is driven; [defaults] sets these for all.
struct Policy {
  bool exclusive = false;
  StatusMode status = StatusMode::automatic;
  Millis poll_interval = 2s;
  Millis response_timeout = 3s;
  Millis link_timeout = 20s;
  Millis confirm_timeout = 30s;
  Millis drawer_wait = 60s;
  std::string reprint_label = "REPRINT";
  int max_reprints = 3;
  int recovery_attempts = 3;
  Millis recovery_delay = 1s;
  int max_length_mm = 10'000;
  std::vector<std::string> nv_logos;
  bool nv_erase = false;
  /// It is 0 where it is not known.
  int roll_length_mm = 0;
  bool operator==(const Policy&) const = default;
};

struct Printer {
  std::string name;
  std::shared_ptr<const Profile> profile;
  transport::Address address;
  Policy policy;

  /// What is remembered of a printer holds only while this stays the same.
  std::string identity() const { return address.uri + " " + profile->name + " " + to_string(profile->dialect); }
  bool operator==(const Printer& other) const;
};

struct Token {
  std::string name;
  /// The SHA-256 of its secret, in hex.
  std::string hash;
  unsigned scopes = 0;
  /// The printers that it may use, and the groups that have no others. Empty means all.
  std::set<std::string> printers;
  bool own_jobs = false;
  /// Pages that may call with this token, although they are not in `allowed_origins`. No other page may use it.
  std::vector<std::string> origins;

  /// Nothing confines it, so it may change the set-up.
  bool is_master() const { return scopes == kAllScopes && printers.empty() && !own_jobs; }
  bool operator==(const Token&) const = default;
};

struct Webhook {
  std::string name;
  std::string url;
  std::string secret;
  std::string ca_file;
  /// "job", "printer", or one state of either, as in "job.failed". Empty means all.
  std::vector<std::string> events;
  bool operator==(const Webhook&) const = default;
};

struct Nats {
  std::vector<std::string> servers;
  std::string credentials_file;
  std::string user;
  std::string password;
  std::string token;
  std::string ca_file;
  std::string tls_cert;
  std::string tls_key;
  bool operator==(const Nats&) const = default;
};

struct Uplink {
  std::string site;
  Nats nats;
  unsigned scopes = kRead | kPrint;
  Millis heartbeat = 10s;
  bool operator==(const Uplink&) const = default;
};

/// Hubs share their streams, so a limit that is not given stays as it is.
struct Hub {
  Nats nats;
  std::optional<int> replicas;
  std::optional<Millis> keep;
  std::optional<int64_t> max_size;
  bool operator==(const Hub&) const = default;
};

/// A TCP port that poses as a network receipt printer.
struct Port {
  std::string name;
  transport::Endpoint listen{"127.0.0.1", transport::kRawPort};
  /// A printer or a group. Empty means the default one.
  std::string printer;
  /// The model that the sender believes it has.
  std::shared_ptr<const Profile> profile;
  Networks allow;
  int max_connections = 16;
  Millis silence = 1s;
  Millis idle_timeout = 1h;
};

struct Epos {
  Networks allow;
  /// The `command` element is accepted.
  bool raw = false;
};

struct Ipp {
  Networks allow;
  bool announce = true;
};

struct Settings {
  Server server;
  Queue queue;
  std::vector<Printer> printers;
  std::map<std::string, std::vector<std::string>> groups;
  std::vector<Token> tokens;
  /// Every caller needs a token.
  bool needs_token = false;
  std::vector<Webhook> webhooks;
  std::optional<Uplink> uplink;
  std::optional<Hub> hub;
  std::vector<Port> ports;
  std::optional<Epos> epos;
  std::optional<Ipp> ipp;
  /// These two serve the printers that are added later.
  Policy defaults;
  std::shared_ptr<Catalog> catalog;
};

/// Throws Problem `invalid_config`, naming the file, the line, the key and the fix.
Settings parse_settings(const std::string& text, const std::string& file);

/// The same with no file.
Settings default_settings();

/// Adds a printer given as NAME=PROFILE@URI.
void add_printer(const std::string& argument, Settings& settings);

/// A printer or a group has this name.
bool has_target(const Settings& settings, const std::string& name);
bool is_loopback(const std::string& host);

/// Refuses to serve the network with no token, unless the settings say to.
void check_exposure(const Settings& settings);

}  // namespace receiptd::config
