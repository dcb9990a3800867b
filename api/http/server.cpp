#include "api/http/server.h"

#include <boost/asio/io_context.hpp>

#include "api/http/connection.h"

namespace receiptd::api {
namespace {

using boost::asio::ip::tcp;
using namespace std::chrono_literals;

/// Beyond the limit, this many more connections are answered with 503. The rest are closed at once.
constexpr size_t kMostOverLimit = 64;
/// One sweep for all deadlines spares each request the system calls of its own timer.
constexpr Millis kSweepInterval = 200ms;

void listen_on(tcp::acceptor& acceptor, const transport::Endpoint& endpoint) {
  const auto found = tcp::resolver(acceptor.get_executor())
                         .resolve(endpoint.host, std::to_string(endpoint.port), tcp::resolver::passive);
  const auto ipv4 =
      std::find_if(found.begin(), found.end(), [](const auto& entry) { return entry.endpoint().address().is_v4(); });
  acceptor = tcp::acceptor(acceptor.get_executor(), (ipv4 == found.end() ? found.begin() : ipv4)->endpoint());
}

}  // namespace

struct Server::State {
  State(Loop& loop, Handler& handler) : acceptor(loop), pool{handler}, sweeper(loop), pause(loop) {}

  void accept() {
    acceptor.async_accept([this](boost::system::error_code error, tcp::socket socket) {
      if (error == boost::asio::error::operation_aborted || pool.stopping) return;
      // The process is most likely out of descriptors, so trying again at once would spin.
      if (error) return pause.after(100ms, [this] { accept(); });
      admit(std::move(socket));
      accept();
    });
  }

  void admit(tcp::socket socket) {
    const auto limit = static_cast<size_t>(pool.settings.max_connections);
    if (pool.open.size() >= limit) close_longest_idle();
    if (pool.open.size() >= limit + kMostOverLimit) return;
    const auto connection = std::make_shared<Connection>(std::move(socket), tls, pool);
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

  tcp::acceptor acceptor;
  ConnectionPool pool;
  std::shared_ptr<Tls> tls;
  Timer sweeper;
  Timer pause;
};

Server::Server(Loop& loop, Handler& handler, const transport::Endpoint& endpoint, int inherited_socket)
    : state_(std::make_unique<State>(loop, handler)) {
  try {
    if (inherited_socket < 0) listen_on(state_->acceptor, endpoint);
    // Asio reads the true family from the socket.
    else
      state_->acceptor.assign(tcp::v6(), inherited_socket);
  } catch (const boost::system::system_error& error) {
    throw Problem("cannot_listen", "cannot listen on " + endpoint.text() + ": " + error.code().message() +
                                       "; choose another address with --listen");
  }
}

Server::~Server() {
  for (const auto& connection : state_->snapshot()) connection->close();
}

void Server::configure(const config::Server& settings, std::shared_ptr<Tls> tls) {
  state_->pool.settings = settings;
  state_->tls = std::move(tls);
}

transport::Endpoint Server::endpoint() const {
  const tcp::endpoint local = state_->acceptor.local_endpoint();
  return {local.address().to_string(), local.port()};
}

void Server::start() { state_->accept(); }

void Server::stop() {
  state_->pool.stopping = true;
  state_->acceptor.close();
  for (const auto& connection : state_->snapshot()) {
    if (!connection->is_answering()) connection->close();
  }
}

bool Server::busy() const {
  return std::any_of(state_->pool.open.begin(), state_->pool.open.end(),
                     [](const auto& each) { return each->is_answering(); });
}

}  // namespace receiptd::api
