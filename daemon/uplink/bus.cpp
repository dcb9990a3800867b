#include "daemon/uplink/bus.h"

#include <spdlog/spdlog.h>

#include <condition_variable>
#include <random>

#include "daemon/uplink/names.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;

constexpr int64_t kRequestTimeoutMs = 3000;

void check(natsStatus status, const char* code = "hub_unavailable") {
  if (status == NATS_OK) return;
  if (status == NATS_NO_RESPONDERS) throw Problem(code, "no JetStream stream answers; a hub creates them");
  natsStatus last = NATS_OK;
  const char* detail = nats_GetLastError(&last);
  // libnats starts its message with a place in its own source.
  const std::string text = detail && last == status ? detail : natsStatus_GetText(status);
  throw Problem(code, text.starts_with('(') ? text.substr(text.find(')') + 3) : text);
}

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

Owned<natsOptions> options_for(const config::Nats& settings, const std::string& name, const std::string& inbox) {
  natsOptions* options = nullptr;
  check(natsOptions_Create(&options));
  Owned<natsOptions> owned(options, natsOptions_Destroy);
  std::vector<const char*> servers;
  for (const auto& server : settings.servers) servers.push_back(server.c_str());
  check(natsOptions_SetServers(options, servers.data(), static_cast<int>(servers.size())), "invalid_config");
  set_security(options, settings);
  natsOptions_SetName(options, name.c_str());
  natsOptions_SetCustomInboxPrefix(options, inbox.c_str());
  natsOptions_SetSendAsap(options, true);
  // libnats would send what it had buffered long after the caller was told that it failed.
  natsOptions_SetAllowReconnect(options, false);
  natsOptions_SetWriteDeadline(options, 30'000);
  // A NAT router drops a link without a word.
  natsOptions_SetPingInterval(options, 10'000);
  return owned;
}

Message copy_of(natsMsg* raw) {
  Message message{natsMsg_GetSubject(raw), {natsMsg_GetData(raw), static_cast<size_t>(natsMsg_GetDataLength(raw))}};
  for (const char* name : {kIdHeader, kPrinterHeader, kSubmittedHeader, "Content-Type", "KV-Operation", "Status"}) {
    const char* value = nullptr;
    if (natsMsgHeader_Get(raw, name, &value) == NATS_OK) message.headers[name] = value;
  }
  jsMsgMetaData* found = nullptr;
  if (natsMsg_GetMetaData(&found, raw) != NATS_OK) return message;
  const Owned<jsMsgMetaData> meta(found, jsMsgMetaData_Destroy);
  message.reply = natsMsg_GetReply(raw);
  message.sequence = static_cast<int64_t>(meta->Sequence.Stream);
  message.stored_at = meta->Timestamp / 1'000'000;
  message.consumer_sequence = static_cast<int64_t>(meta->Sequence.Consumer);
  return message;
}

}  // namespace

struct Bus::State {
  std::mutex mutex;
  std::condition_variable changed;
  /// This runs for each attempt, so that renewed certificates are read.
  std::function<Owned<natsOptions>()> make_options;
  std::shared_ptr<natsConnection> connection;
  bool closing = false;
  bool done = false;

  void keep_connecting() {
    std::minstd_rand random(std::random_device{}());
    std::string last_failure;
    std::unique_lock lock(mutex);
    for (int failures = 0; !closing;) {
      // libnats holds its own lock through a slow write, and the loop must not wait for that behind ours.
      const auto current = connection;
      lock.unlock();
      const bool lost = current && natsConnection_IsClosed(current.get());
      lock.lock();
      if (closing) break;
      if (lost) {
        spdlog::warn("the connection to NATS is lost");
        connection.reset();
      }
      if (!connection) {
        lock.unlock();
        natsConnection* made = nullptr;
        const auto problem = attempt([&] { check(natsConnection_Connect(&made, make_options().get())); });
        lock.lock();
        if (made) connection.reset(made, natsConnection_Destroy);
        if (closing) break;
        if (!problem) spdlog::info("connected to NATS");
        if (problem && problem->detail != last_failure)
          spdlog::warn("cannot connect to NATS, and will keep trying: {}", problem->detail);
        last_failure = problem ? problem->detail : "";
        failures = problem ? std::min(failures + 1, 20) : 0;
      }
      // Sites that lost the same server must not all come back at the same moment.
      changed.wait_for(lock, 200ms + Millis(random() % (1 + 200 * failures)), [this] { return closing; });
    }
    done = true;
    changed.notify_all();
  }
};

Bus::Bus(const config::Nats& settings, const std::string& name, const std::string& inbox)
    : inbox_(inbox), state_(std::make_shared<State>()) {
  state_->make_options = [=] { return options_for(settings, name, inbox); };
  // Bad settings are refused now, rather than logged at each attempt.
  state_->make_options();
  connector_ = std::thread([state = state_] { state->keep_connecting(); });
}

Bus::~Bus() {
  close();
  std::unique_lock lock(state_->mutex);
  const bool done = state_->changed.wait_for(lock, 200ms, [this] { return state_->done; });
  lock.unlock();
  done ? connector_.join() : connector_.detach();
}

void Bus::close() {
  const std::lock_guard lock(state_->mutex);
  state_->closing = true;
  state_->changed.notify_all();
  if (state_->connection) natsConnection_Close(std::exchange(state_->connection, {}).get());
}

bool Bus::connected() const {
  const std::lock_guard lock(state_->mutex);
  return state_->connection != nullptr;
}

std::shared_ptr<natsConnection> Bus::connection() const {
  const std::lock_guard lock(state_->mutex);
  if (!state_->connection) throw Problem("hub_unavailable", "not connected to NATS");
  return state_->connection;
}

std::string Bus::request(const Message& message) {
  natsMsg* raw = nullptr;
  check(natsMsg_Create(&raw, message.subject.c_str(), nullptr, message.data.data(),
                       static_cast<int>(message.data.size())));
  const Owned<natsMsg> question(raw, natsMsg_Destroy);
  for (const auto& [name, value] : message.headers) check(natsMsgHeader_Set(raw, name.c_str(), value.c_str()));
  check(natsConnection_RequestMsg(&raw, connection().get(), question.get(), kRequestTimeoutMs));
  return copy_of(Owned<natsMsg>(raw, natsMsg_Destroy).get()).data;
}

void Bus::publish(const std::string& subject, const std::string& data, const std::string& reply) {
  check(reply.empty()
            ? natsConnection_PublishString(connection().get(), subject.c_str(), data.c_str())
            : natsConnection_PublishRequestString(connection().get(), subject.c_str(), reply.c_str(), data.c_str()));
}

int64_t Bus::max_payload() { return natsConnection_GetMaxPayload(connection().get()); }

Bus::Inbox::Inbox(Bus& bus) : subject(bus.inbox_ + "." + random_hex(8)) {
  natsSubscription* subscription = nullptr;
  check(natsConnection_SubscribeSync(&subscription, bus.connection().get(), subject.c_str()));
  subscription_.reset(subscription);
}

std::optional<Message> Bus::Inbox::next(Millis timeout) {
  natsMsg* raw = nullptr;
  const natsStatus status = natsSubscription_NextMsg(&raw, subscription_.get(), timeout.count());
  if (status == NATS_TIMEOUT) return std::nullopt;
  check(status);
  return copy_of(Owned<natsMsg>(raw, natsMsg_Destroy).get());
}

}  // namespace receiptd::uplink
