#include "api/http/server.h"

#include "api/http/connection.h"
#include "api/http/listener.h"

namespace receiptd::api {
namespace {

using boost::asio::ip::tcp;
using namespace std::chrono_literals;

/// Beyond the limit, this many more connections are answered with 503. The rest are closed at once.
constexpr size_t kMostOverLimit = 64;
constexpr const char* kOtherAddress = "choose another address with --listen";
/// One sweep for all deadlines spares each request the system calls of its own timer.
constexpr Millis kSweepInterval = 200ms;

}  // namespace

struct Server::State {
  State(Loop& loop, Handler& handler, const transport::Endpoint& endpoint, int inherited_socket)
      : loop(loop),
        listener(std::in_place, loop, endpoint, kOtherAddress, inherited_socket),
        pool{handler},
        sweeper(loop) {}

  void admit(tcp::socket socket, const std::string& peer) {
    const auto limit = static_cast<size_t>(pool.settings.max_connections);
    if (pool.open.size() >= limit) close_longest_idle();
    if (pool.open.size() >= limit + kMostOverLimit) return;
    const auto connection = std::make_shared<Connection>(std::move(socket), peer, tls, pool);
    pool.open.insert(connection);
    connection->start(pool.open.size() > limit);
    if (!sweeper.pending()) sweeper.after(kSweepInterval, [this] { sweep(); });
  }

  void close_longest_idle() {
    Connection* longest = nullptr;
    for (const auto& each : pool.open) {
      if (each->is_idle() && (!longest || each->deadline() < longest->deadline())) longest = each.get();
    }
    if (longest) longest->close();
  }

  std::vector<std::shared_ptr<Connection>> snapshot() const { return {pool.open.begin(), pool.open.end()}; }

  void sweep() {
    const Instant now = since_boot();
    for (const auto& connection : snapshot()) connection->check_deadline(now);
    if (!pool.open.empty()) sweeper.after(kSweepInterval, [this] { sweep(); });
  }

  Loop& loop;
  std::optional<Listener> listener;
  ConnectionPool pool;
  std::shared_ptr<Tls> tls;
  Timer sweeper;
};

Server::Server(Loop& loop, Handler& handler, const transport::Endpoint& endpoint, int inherited_socket)
    : state_(std::make_unique<State>(loop, handler, endpoint, inherited_socket)) {}

Server::~Server() {
  for (const auto& connection : state_->snapshot()) connection->close();
}

void Server::configure(const config::Server& settings, std::shared_ptr<Tls> tls) {
  state_->pool.settings = settings;
  state_->tls = std::move(tls);
}

transport::Endpoint Server::endpoint() const { return state_->listener->endpoint(); }

void Server::start() { state_->listener->start(std::bind_front(&State::admit, state_.get())); }

void Server::move_to(const transport::Endpoint& wanted) {
  const transport::Endpoint before = endpoint();
  const auto problem = attempt([&] { state_->listener.emplace(state_->loop, wanted, "stop the program that has it"); });
  if (problem) state_->listener.emplace(state_->loop, before, kOtherAddress);
  start();
  if (problem) throw Problem(*problem);
}

void Server::stop() {
  state_->pool.stopping = true;
  state_->listener->close();
  for (const auto& connection : state_->snapshot()) {
    if (!connection->is_answering()) connection->close();
  }
}

bool Server::busy() const {
  return std::any_of(state_->pool.open.begin(), state_->pool.open.end(),
                     [](const auto& each) { return each->is_answering(); });
}

}  // namespace receiptd::api
