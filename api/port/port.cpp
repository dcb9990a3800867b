#include "api/port/port.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

namespace receiptd::port {

using namespace std::chrono_literals;

Port::Port(Loop& loop, Pool& pool, api::Spooler& spooler, const config::Port& settings)
    : post_(std::make_shared<Post>(Post{loop, pool, spooler, settings})),
      listener_(loop, settings.listen, "choose another `listen` under [ports." + settings.name + "]"),
      soon_(loop) {
  post_->on_change = [this] { soon_.after(0ms, [this] { step(); }); };
}

Port::~Port() {
  post_->on_change = [] {};
  for (const auto& sender : senders_) sender->close(false);
  for (auto& [socket, peer] : waiting_) refuse(std::move(socket), peer, "the port was closed");
}

void Port::configure(const config::Port& settings, size_t most_bytes) {
  if (*settings.profile != *post_->settings.profile) spare_.reset();
  post_->settings = settings;
  post_->most_bytes = most_bytes;
}

void Port::start() {
  listener_.start(std::bind_front(&Port::on_connection, this));
  spdlog::info("port {} takes jobs at {}", settings().name, listener_.endpoint().text());
}

void Port::stop() {
  if (std::exchange(stopped_, true)) return;
  listener_.close();
  for (const auto& sender : senders_) sender->wind_up();
}

void Port::on_events(const std::vector<queue::Event>& events) {
  for (const auto& sender : senders_) sender->on_events(events);
}

void Port::on_connection(api::Listener::Socket socket, const std::string& peer) {
  constexpr size_t kMostWaiting = 512;
  boost::system::error_code ignored;
  socket.set_option(boost::asio::socket_base::linger(true, 0), ignored);
  if (!settings().allow.contains(peer)) return refuse(std::move(socket), peer, "it is not in `allow`");
  if (waiting_.size() >= kMostWaiting) return refuse(std::move(socket), peer, "too many are waiting");
  waiting_.emplace_back(std::move(socket), peer);
  step();
}

void Port::refuse(api::Listener::Socket socket, const std::string& peer, const char* why) {
  // Asio's destructor would turn the reset into an orderly close.
  boost::system::error_code ignored;
  socket.close(ignored);
  if (since_boot() < warned_at_ + 10s) return;
  warned_at_ = since_boot();
  spdlog::warn("port {}: {} was refused, since {}", settings().name, peer, why);
}

/// Most senders never learn of a refusal. So past the limit they wait, for as long as others are getting their jobs in.
void Port::admit_waiting() {
  for (; !waiting_.empty(); waiting_.pop_front()) {
    auto& [socket, peer] = waiting_.front();
    const auto find = [&](auto test) { return std::find_if(senders_.begin(), senders_.end(), test); };
    if (std::ssize(senders_) >= settings().max_connections) {
      if (const auto lingering = find(std::mem_fn(&Sender::is_lingering)); lingering != senders_.end()) {
        (*lingering)->close(true);
        senders_.erase(lingering);
      } else if (find([](const auto& each) { return each->is_sending() || each->has_job(); }) != senders_.end()) {
        return;
      } else {
        refuse(std::move(socket), peer, "`max_connections` are open");
        continue;
      }
    }
    auto splitter = spare_ ? std::move(spare_) : std::make_shared<recording::Splitter>(*settings().profile);
    senders_.push_back(std::make_shared<Sender>(std::move(socket), peer, post_, std::move(splitter)));
    senders_.back()->start();
    if (stopped_) senders_.back()->wind_up();
  }
}

/// A till may open its next connection while the last one is still being read, so that one goes first.
void Port::store_next() {
  if (*storing_) return;
  for (const auto& sender : senders_) {
    if (sender->has_job()) {
      *storing_ = true;
      return sender->store_job([storing = storing_] { *storing = false; });
    }
    if (sender->is_sending()) return;
  }
}

void Port::step() {
  senders_.remove_if([&](const std::shared_ptr<Sender>& sender) {
    if (sender->is_closed() && sender->splitter->plays(*settings().profile)) spare_ = sender->splitter;
    return sender->is_closed();
  });
  admit_waiting();
  store_next();
  const bool held_up =
      !waiting_.empty() || std::any_of(senders_.begin(), senders_.end(), std::mem_fn(&Sender::has_job));
  if (held_up && !soon_.pending()) soon_.after(50ms, [this] { step(); });
}

}  // namespace receiptd::port
