#include "api/port/sender.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "support/files.h"

namespace receiptd::port {
namespace {

using namespace std::chrono_literals;
using recording::Splitter, recording::Step;

/// The sender hears no refusal, so a job that cannot print is stored as failed.
constexpr api::WayIn kPort{"port", "port ", false};
/// Half a line is printed after this many silences.
constexpr int kLongSilences = 10;
constexpr Millis kLastSilence = 100ms;
/// Beyond these, the sender has to wait.
constexpr size_t kMostSteps = 64;
constexpr size_t kMostUnanswered = 1024;
constexpr size_t kMostUnread = 64 << 10;

void reset_on_close(api::Wire& wire, bool reset) {
  boost::system::error_code ignored;
  wire.socket().set_option(boost::asio::socket_base::linger(reset, 0), ignored);
}

}  // namespace

Sender::Sender(boost::asio::ip::tcp::socket socket, std::string peer, std::shared_ptr<Post> post,
               std::shared_ptr<Splitter> splitter)
    : splitter(std::move(splitter)),
      post_(std::move(post)),
      peer_(std::move(peer)),
      wire_(std::move(socket), nullptr),
      face_(*post_->settings.profile, post_->spooler, post_->settings.printer),
      silence_(post_->loop),
      retry_(post_->loop),
      chunk_(64 << 10),
      heard_at_(since_boot()),
      job_began_at_(heard_at_) {}

void Sender::start() {
  // The kernel would close the socket of a killed daemon in good order, which the sender would take for success.
  reset_on_close(wire_, true);
  set_option(wire_.socket().native_handle(), SOL_SOCKET, SO_KEEPALIVE, 1);
  set_option(wire_.socket().native_handle(), IPPROTO_TCP, TCP_NODELAY, 1);
  split([most = post_->most_bytes](Splitter& stream) {
    stream.open(most);
    return Splitter::Steps();
  });
}

bool Sender::is_sending() const {
  // So long may one sender hold up those that came after it.
  constexpr Millis kLongestTurn = 5s;
  const Instant now = since_boot();
  const bool fresh = !heard_ && !ended_ && now < heard_at_ + kLastSilence;
  return now < job_began_at_ + kLongestTurn &&
         (fresh || splitting_ > 0 || (has_open_job_ && now < heard_at_ + post_->settings.silence));
}

void Sender::read() {
  if (reading_ || ended_ || splitting_ > 0 || steps_.size() > kMostSteps || confirmations_.waiting() > kMostUnanswered)
    return;
  reading_ = true;
  wire_.read(chunk_, std::bind_front(&Sender::on_input, shared_from_this()));
}

void Sender::on_input(boost::system::error_code error, size_t size) {
  reading_ = false;
  if (ended_) return;
  heard_ = true;
  heard_at_ = since_boot();
  if (!has_open_job_) job_began_at_ = heard_at_;
  // Some senders reset the connection after their last byte, so that ends a job like any close.
  ended_ = error.failed();
  if (ended_) return split(&Splitter::close);
  split([data = std::string(chunk_.data(), size)](Splitter& stream) { return stream.take(data); });
}

void Sender::split(std::function<Splitter::Steps(Splitter&)> work) {
  const auto result = std::make_shared<std::pair<Splitter::Steps, bool>>();
  ++splitting_;
  silence_.cancel();
  post_->pool.run(
      [stream = splitter, result, work = std::move(work)] {
        result->first = work(*stream);
        result->second = stream->has_open_job();
      },
      [this, self = shared_from_this(), result] {
        --splitting_;
        has_open_job_ = result->second && !ended_;
        for (Step& step : result->first) take(std::move(step));
        advance();
      });
}

void Sender::take(Step step) {
  if (step.kind == Step::Kind::request) return send(face_.answer(step.data));
  if (step.kind == Step::Kind::stranger)
    spdlog::warn("port {}: {} spoke HTTP or TLS, so it was dropped", post_->settings.name, peer_);
  if (step.kind == Step::Kind::stranger || step.kind == Step::Kind::refusal) ended_ = refused_ = true;
  if (step.kind != Step::Kind::stranger) steps_.push_back(std::move(step));
}

void Sender::store_job(std::function<void()> done) {
  const Step& step = steps_.front();
  post_->spooler.submit({.origin = {kPort, post_->settings.name},
                         .body = step.data,
                         .format = formats::kRecording,
                         .printer = post_->settings.printer,
                         .failure = step.problem},
                        [this, self = shared_from_this(), done = std::move(done)](Result<queue::Accepted> job) {
                          if (!job) {
                            spdlog::warn("port {}: a job cannot be stored yet: {}", post_->settings.name,
                                         job.problem().detail);
                            return retry_.after(2s, [this, done] { store_job(done); });
                          }
                          if (steps_.front().kind != Step::Kind::signal) confirmations_.add_job(job->id, job->state);
                          steps_.pop_front();
                          // Time spent waiting for the disk is no silence of the sender's.
                          if (!reading_) heard_at_ = since_boot();
                          done();
                          advance();
                        });
}

void Sender::on_events(const std::vector<queue::Event>& events) {
  bool printer_changed = false;
  for (const queue::Event& event : events) {
    const auto state = event.type == "job" ? queue::parse_job_state(event.state) : std::nullopt;
    if (state && is_finished(*state)) confirmations_.on_job(event.subject, *state);
    printer_changed = printer_changed || !state;
  }
  // A confirmation goes first, or the sender would take the next job's trouble for its own.
  advance();
  if (printer_changed) send(face_.refresh());
}

void Sender::advance() {
  for (; !steps_.empty() && steps_.front().kind == Step::Kind::confirmation; steps_.pop_front())
    confirmations_.add_request(std::move(steps_.front().data));
  const auto due = confirmations_.take_due();
  if (!due.requests.empty()) send(face_.answer(due.requests));
  if (due.failed) refused_ = winding_up_ = true;

  const bool owes_nothing = sending_.empty() && (confirmations_.waiting() == 0 || winding_up_);
  if (is_lingering() && (refused_ || owes_nothing)) close(!refused_);
  read();
  if (splitting_ == 0 && !closed_ && (!silence_.pending() || due.failed))
    silence_.after(std::min(post_->settings.silence, winding_up_ || !heard_ ? kLastSilence : kNever),
                   [this] { on_silence(); });
  post_->on_change();
}

void Sender::wind_up() {
  winding_up_ = true;
  silence_.cancel();
  advance();
}

void Sender::on_silence() {
  const auto self = shared_from_this();
  const config::Port& port = post_->settings;
  const Millis quiet = reading_ || ended_ ? since_boot() - heard_at_ : 0ms;
  const bool is_last = reading_ && !ended_ && (winding_up_ || quiet >= port.idle_timeout);
  if (is_last) {
    ended_ = true;
    // The sender may be about to go on, so it must not take this end for success.
    refused_ = refused_ || winding_up_;
    return winding_up_ ? split([](Splitter& stream) { return stream.on_silence(false); }) : split(&Splitter::close);
  }
  if (is_lingering() && quiet >= port.idle_timeout) close(true);
  if (!has_open_job_ || quiet < port.silence) return advance();
  split([is_long = quiet >= kLongSilences * port.silence](Splitter& stream) { return stream.on_silence(is_long); });
}

void Sender::send(std::string_view data) {
  if (closed_ || unsent_.size() > kMostUnread) return;
  unsent_ += data;
  if (!sending_.empty() || unsent_.empty()) return;
  sending_ = std::exchange(unsent_, {});
  wire_.write(sending_, [this, self = shared_from_this()](boost::system::error_code error, size_t) {
    sending_.clear();
    if (error) unsent_.clear();
    send({});
    advance();
  });
}

void Sender::close(bool orderly) {
  if (std::exchange(closed_, true)) return;
  ended_ = true;
  has_open_job_ = false;
  silence_.cancel();
  reset_on_close(wire_, !orderly);
  wire_.close();
}

}  // namespace receiptd::port
