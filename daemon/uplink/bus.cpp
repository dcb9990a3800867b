#include "daemon/uplink/bus.h"

#include <spdlog/spdlog.h>

#include <condition_variable>
#include <random>
#include <utility>

#include "daemon/uplink/names.h"
#include "support/crypto.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;

constexpr Millis kRequestTimeout = 3s;
/// A client sends on all of its usual subjects within this time, so a connection that lasts so long is not refused.
constexpr Millis kProbation = 5s;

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
  explicit State(Dialling given) : dialling(std::move(given)) {}

  const Dialling dialling;
  std::mutex mutex;
  std::condition_variable changed;
  std::shared_ptr<Session> session;
  bool refused = false;
  bool closing = false;
  bool done = false;

  /// Only the connecting thread uses these.
  std::minstd_rand random{std::random_device{}()};
  std::string last_complaint;
  bool version_checked = false;

  void keep_connecting() {
    // Sites that lost the same server must not all come back at the same moment.
    for (int failures = 0; pause(failures == 0 ? 0ms : Millis(200 + random() % (200 * failures + 1)));) {
      const auto problem = attempt([&] { watch(std::make_shared<Session>(dialling)); });
      if (problem) complain("cannot connect to NATS, and will keep trying: " + problem->detail);
      failures = problem || refused ? std::min(failures + 1, 20) : 1;
    }
    const std::lock_guard lock(mutex);
    done = true;
    changed.notify_all();
  }

  /// Offers a new connection to the callers until it ends. libnats holds its own lock through a slow write, so it is
  /// never called under ours, for which the loop would then wait.
  void watch(const std::shared_ptr<Session>& fresh) {
    offer(fresh, refused);
    if (!refused) {
      spdlog::info("connected to NATS");
      last_complaint.clear();
    }
    if (!std::exchange(version_checked, true)) {
      if (const auto warning = version_warning(fresh->server_version()); !warning.empty()) spdlog::warn("{}", warning);
    }
    std::string refusal;
    for (const Instant began = since_boot(); refusal.empty() && pause(200ms); refusal = fresh->refusal()) {
      if (fresh->is_lost()) {
        spdlog::warn("the connection to NATS is lost");
        break;
      }
      if (refused && since_boot() - began > kProbation) offer(fresh, false);
    }
    if (!refusal.empty()) complain(refusal);
    offer(nullptr, refused || !refusal.empty());
    natsConnection_Close(fresh->get());
  }

  void offer(std::shared_ptr<Session> current, bool was_refused) {
    const std::lock_guard lock(mutex);
    if (!closing) session = std::move(current);
    refused = was_refused;
  }

  void complain(const std::string& complaint) {
    if (std::exchange(last_complaint, complaint) != complaint && pause(0ms)) spdlog::warn("{}", complaint);
  }

  /// Gives false once the bus is closing.
  bool pause(Millis time) {
    std::unique_lock lock(mutex);
    return !changed.wait_for(lock, time, [this] { return closing; });
  }
};

Bus::Bus(Dialling dialling) : state_(std::make_shared<State>(std::move(dialling))) {
  // Bad settings are refused now. Each attempt reads them again, for certificates that have been renewed.
  state_->dialling.options();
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
  if (state_->session) natsConnection_Close(std::exchange(state_->session, {})->get());
}

bool Bus::connected() const {
  const std::lock_guard lock(state_->mutex);
  return state_->session != nullptr;
}

bool Bus::works() const {
  const std::lock_guard lock(state_->mutex);
  return state_->session && !state_->refused;
}

std::shared_ptr<Session> Bus::session() const {
  const std::lock_guard lock(state_->mutex);
  if (!state_->session) throw Problem("hub_unavailable", "not connected to NATS");
  return state_->session;
}

Millis Bus::travel_time(size_t bytes) {
  // This is 256 kbit/s.
  constexpr size_t kBytesInAMillisecond = 32;
  return 2 * session()->round_trip() + Millis(bytes / kBytesInAMillisecond);
}

std::string Bus::request(const Message& message) {
  natsMsg* raw = nullptr;
  check(natsMsg_Create(&raw, message.subject.c_str(), nullptr, message.data.data(),
                       static_cast<int>(message.data.size())));
  const Owned<natsMsg> question(raw, natsMsg_Destroy);
  for (const auto& [name, value] : message.headers) check(natsMsgHeader_Set(raw, name.c_str(), value.c_str()));
  const Millis timeout = kRequestTimeout + travel_time(message.data.size());
  check(natsConnection_RequestMsg(&raw, session()->get(), question.get(), timeout.count()));
  return copy_of(Owned<natsMsg>(raw, natsMsg_Destroy).get()).data;
}

void Bus::publish(const std::string& subject, const std::string& data, const std::string& reply) {
  const auto size = static_cast<int>(data.size());
  check(reply.empty()
            ? natsConnection_Publish(session()->get(), subject.c_str(), data.data(), size)
            : natsConnection_PublishRequest(session()->get(), subject.c_str(), reply.c_str(), data.data(), size));
}

int64_t Bus::max_payload() { return natsConnection_GetMaxPayload(session()->get()); }

Bus::Inbox::Inbox(Bus& bus, const std::string& given)
    : subject(given.empty() ? bus.state_->dialling.inbox + "." + random_hex(8) : given), session_(bus.session()) {
  natsSubscription* subscription = nullptr;
  check(natsConnection_SubscribeSync(&subscription, session_->get(), subject.c_str()));
  subscription_.reset(subscription);
}

std::optional<Message> Bus::Inbox::await(Millis timeout) {
  if (auto message = next(timeout)) return message;
  // The answer to a ping comes behind all else. A dead link is closed long before this timeout.
  check(natsConnection_FlushTimeout(session_->get(), Millis(10min).count()));
  return next(1ms);
}

std::optional<Message> Bus::Inbox::next(Millis timeout) {
  natsMsg* raw = nullptr;
  const natsStatus status = natsSubscription_NextMsg(&raw, subscription_.get(), timeout.count());
  if (status == NATS_TIMEOUT) return std::nullopt;
  if (status == NATS_NO_RESPONDERS) return Message{.headers = {{"Status", "503"}}};
  check(status);
  return copy_of(Owned<natsMsg>(raw, natsMsg_Destroy).get());
}

}  // namespace receiptd::uplink
