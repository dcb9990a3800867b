#include "daemon/uplink/session.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <future>
#include <nlohmann/json.hpp>

#include "support/text.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;

/// This is for each of TCP and the greeting, and leaves room for a satellite's round trips.
constexpr Millis kConnectTimeout = 10s;
constexpr Millis kPingInterval = 10s;

void set_security(natsOptions* options, const config::Nats& settings) {
  const auto apply = [](natsStatus status) { check(status, "invalid_config"); };
  if (!settings.credentials_file.empty()) {
    apply(natsOptions_SetUserCredentialsFromFiles(options, settings.credentials_file.c_str(), nullptr));
  }
  if (!settings.user.empty()) apply(natsOptions_SetUserInfo(options, settings.user.c_str(), settings.password.c_str()));
  if (!settings.token.empty()) apply(natsOptions_SetToken(options, settings.token.c_str()));
  const bool tls_url = std::any_of(settings.servers.begin(), settings.servers.end(),
                                   [](const auto& url) { return url.starts_with("tls://"); });
  if (tls_url || !settings.ca_file.empty() || !settings.tls_cert.empty()) apply(natsOptions_SetSecure(options, true));
  if (!settings.ca_file.empty()) apply(natsOptions_LoadCATrustedCertificates(options, settings.ca_file.c_str()));
  if (!settings.tls_cert.empty())
    apply(natsOptions_LoadCertificatesChain(options, settings.tls_cert.c_str(), settings.tls_key.c_str()));
}

/// libnats shakes hands for TLS on a blocking socket with no timeout, so only a signal can end a stalled handshake.
/// Each signal ends the try of one server, and libnats goes on to the next.
natsConnection* connect_in_time(natsOptions* options) {
  struct sigaction interrupt {};
  interrupt.sa_handler = [](int) {};
  sigaction(SIGURG, &interrupt, nullptr);
  std::promise<void> ended;
  auto interrupted = std::async(std::launch::async, [end = ended.get_future(), thread = pthread_self()] {
    bool any = false;
    for (; end.wait_for(kConnectTimeout + 2s) == std::future_status::timeout; any = true) pthread_kill(thread, SIGURG);
    return any;
  });
  natsConnection* connection = nullptr;
  const natsStatus status = natsConnection_Connect(&connection, options);
  ended.set_value();
  if (interrupted.get() && status == NATS_SSL_ERROR) throw Problem("hub_unavailable", "the TLS handshake timed out");
  check(status);
  return connection;
}

/// The port is at the same place in both kinds of address.
template <class Query>
int port_of(int socket, Query query) {
  sockaddr_in6 address{};
  socklen_t size = sizeof address;
  const bool known = query(socket, reinterpret_cast<sockaddr*>(&address), &size) == 0;
  return known && (address.sin6_family == AF_INET || address.sin6_family == AF_INET6) ? ntohs(address.sin6_port) : 0;
}

/// libnats does not give its socket away, so this finds it by its two ports.
Descriptor socket_of(natsConnection* connection) {
  char* address = nullptr;
  int own_port = 0;
  std::array<char, 1024> url{};
  check(natsConnection_GetLocalIPAndPort(connection, &address, &own_port));
  std::free(address);
  check(natsConnection_GetConnectedUrl(connection, url.data(), url.size()));
  const auto server_port = parse_number<int>(split(split(url.data(), ':').back(), '/').front());
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
    const int socket = parse_number<int>(entry.path().filename().string()).value_or(-1);
    if (port_of(socket, getsockname) == own_port && port_of(socket, getpeername) == server_port)
      return Descriptor(fcntl(socket, F_DUPFD_CLOEXEC, 0));
  }
  return Descriptor();
}

}  // namespace

void check(natsStatus status, const char* code) {
  if (status == NATS_OK) return;
  if (status == NATS_NO_RESPONDERS) throw Problem(code, "no JetStream stream answers; a hub creates them");
  natsStatus last = NATS_OK;
  const char* detail = nats_GetLastError(&last);
  // libnats starts its message with a place in its own source.
  const std::string text = detail && last == status ? detail : natsStatus_GetText(status);
  throw Problem(code, text.starts_with('(') ? text.substr(text.find(')') + 3) : text);
}

Owned<natsOptions> Dialling::options() const {
  natsOptions* options = nullptr;
  check(natsOptions_Create(&options));
  Owned<natsOptions> owned(options, natsOptions_Destroy);
  std::vector<const char*> servers;
  servers.reserve(settings.servers.size());
  for (const auto& server : settings.servers) servers.push_back(server.c_str());
  check(natsOptions_SetServers(options, servers.data(), static_cast<int>(servers.size())), "invalid_config");
  set_security(options, settings);
  natsOptions_SetName(options, name.c_str());
  natsOptions_SetCustomInboxPrefix(options, inbox.c_str());
  natsOptions_SetSendAsap(options, true);
  // libnats would send what it had buffered long after the caller was told that it failed.
  natsOptions_SetAllowReconnect(options, false);
  natsOptions_SetTimeout(options, kConnectTimeout.count());
  natsOptions_SetWriteDeadline(options, 120'000);
  natsOptions_SetPingInterval(options, kPingInterval.count());
  // On a slow link the answers wait behind a large job, so `is_lost` counts bytes, and this is only its fallback.
  natsOptions_SetMaxPingsOut(options, 60);
  // `refusal` reads these errors, which libnats would otherwise print.
  natsOptions_SetErrorHandler(
      options, [](natsConnection*, natsSubscription*, natsStatus, void*) {}, nullptr);
  return owned;
}

Session::Session(const Dialling& dialling) {
  connection_.reset(connect_in_time(dialling.options().get()));
  socket_ = socket_of(get());
  natsSubscription* probe = nullptr;
  check(natsConnection_SubscribeSync(&probe, get(), (dialling.inbox + ".probe").c_str()));
  const Owned<natsSubscription> owned(probe, natsSubscription_Destroy);
  const Instant asked_at = since_boot();
  check(natsConnection_FlushTimeout(get(), kConnectTimeout.count()));
  round_trip_ = since_boot() - asked_at;
  if (const std::string refused = refusal(); !refused.empty()) throw Problem("hub_unavailable", refused);
}

/// A NAT router drops a link without a word.
bool Session::is_lost() const {
  tcp_info info{};
  socklen_t size = sizeof info;
  getsockopt(socket_.get(), IPPROTO_TCP, TCP_INFO, &info, &size);
  return Millis(info.tcpi_last_data_recv) > 3 * kPingInterval || natsConnection_IsClosed(get());
}

std::string Session::refusal() const {
  const char* text = nullptr;
  if (natsConnection_GetLastError(get(), &text) != NATS_NOT_PERMITTED) return {};
  // The end of a subject is often random, which would make each refusal look new.
  std::vector<std::string> parts = split(text, '.');
  const bool has_random_end = parts.size() > 3 && parts.front().ends_with("receiptd");
  if (has_random_end) parts.resize(3);
  return "the server refused this client: " + join(parts, ".") + (has_random_end ? ".>\"" : "") +
         "; check that `site` is the name in its user's permissions, and that those are complete";
}

/// A server greets every connection with its version, in plain text even where TLS follows.
std::string Session::server_version() const {
  sockaddr_storage server{};
  socklen_t size = sizeof server;
  if (getpeername(socket_.get(), reinterpret_cast<sockaddr*>(&server), &size) != 0) return {};
  const Descriptor second(socket(server.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const timeval timeout{.tv_sec = 5};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(second.get(), SOL_SOCKET, option, &timeout, sizeof timeout);
  if (connect(second.get(), reinterpret_cast<sockaddr*>(&server), size) != 0) return {};
  std::string line;
  for (char letter = 0; line.size() < 65536 && read(second.get(), &letter, 1) == 1 && letter != '\n';) line += letter;
  std::string version;
  attempt([&] { version = nlohmann::json::parse(line.substr(line.find('{'))).at("version"); });
  return version;
}

std::string version_warning(const std::string& version) {
  std::vector<int> numbers;
  for (const auto& part : split(version.substr(0, version.find('-')), '.'))
    numbers.push_back(parse_number<int>(part).value_or(0));
  if (numbers >= std::vector{2, 9, 10} && numbers < std::vector{2, 16}) return {};
  return "nats-server " + (version.empty() ? "does not give its version" : quote(version) + " is not supported") +
         "; receiptd is made for versions 2.9.10 to 2.15";
}

}  // namespace receiptd::uplink
