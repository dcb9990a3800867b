#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "daemon/uplink/names.h"
#include "daemon/uplink/uplink.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;

/// The message's id, in a form that fits a subject and cannot be taken for a local job's number.
std::string remote_id_of(const Message& message) {
  std::string id = message.header(kIdHeader);
  if (id.empty()) return fmt::format("seq-{}-{}", message.sequence, message.stored_at);
  return is_plain_name(id) && !parse_number<int64_t>(id) ? id : "j" + sha256_hex(id).substr(0, 32);
}

}  // namespace

void Uplink::take_jobs() {
  // The inbox is put back only on success, so that the try after a failure opens a new one.
  std::unique_ptr<Bus::Inbox> inbox = std::move(inbox_);
  if (!inbox) {
    needs_consumer_ = !jetstream_.job_consumer(settings_.site);
    // After a lost connection too, the hub should hear from the site at once.
    heartbeats_.wake();
    if (needs_consumer_) throw Problem("hub_unavailable", "no hub has set up this site's consumer yet");
    inbox = std::make_unique<Bus::Inbox>(bus_);
    offset_read_at_.reset();
  }
  const Millis timeout = std::clamp<Millis>(settings_.heartbeat, 1s, 1min);
  const Instant pulled_at = since_boot();
  jetstream_.pull(kJobStream, settings_.site, 1, timeout, *inbox);
  const auto message = inbox->next(timeout + 2s);
  const bool is_job = message && message->sequence > 0;
  if (is_job) {
    const auto age = age_of(*message, pulled_at);
    if (age) take_job(*message, *age);
    bus_.publish(message->reply, age ? "+ACK" : "-NAK");
  }
  // Silence, or any status but a timeout, means that the consumer has moved or gone.
  if (is_job || (message && message->header("Status") == "408"))
    inbox_ = std::move(inbox);
  else
    jobs_.sleep(100ms);
}

/// This uses the server's clock alone, since a site's own may never have been set. The server delivered the message
/// between our pull and now. Assuming the former can only make a job seem older, so no drawer opens late.
std::optional<Millis> Uplink::age_of(const Message& message, Instant pulled_at) {
  if (!offset_read_at_ || since_boot() - *offset_read_at_ > 10min) {
    const bool prompt = since_boot() - pulled_at < 500ms;
    if (!prompt && !std::exchange(asked_again_, true)) return std::nullopt;
    const int64_t delivered_at = jetstream_.job_consumer(settings_.site).value_or(ConsumerState{}).last_delivery_at;
    if (delivered_at == 0) throw Problem("hub_unavailable", "the site's consumer has moved");
    server_offset_ = Millis(delivered_at) - pulled_at;
    if (prompt) offset_read_at_ = pulled_at;
    asked_again_ = false;
  }
  const int64_t first_try = parse_number<int64_t>(message.header(kSubmittedHeader)).value_or(INT64_MAX);
  return std::max(0ms, since_boot() + server_offset_ - Millis(std::clamp<int64_t>(first_try, 0, message.stored_at)));
}

void Uplink::take_job(const Message& message, Millis age) {
  const std::string id = remote_id_of(message);
  const api::Submission submission{
      .origin = {.way = kHub, .scopes = settings_.scopes},
      .body = message.data,
      .format = message.header("Content-Type") == kRawType ? formats::kRaw : formats::kJson,
      .printer = message.header(kPrinterHeader),
      .key = id,
      .remote_id = id,
      .age = age};
  queue::Accepted job;
  const auto problem = attempt([&] {
    job = jobs_.await<queue::Accepted>(
        [&](auto done) { receiptd::post(loop_, [this, submission, done] { spooler_.submit(submission, done); }); });
  });
  // Any other problem is the queue's, not the job's. Unacknowledged, it comes again.
  if (problem && problem->code != "idempotency_key_reused") throw Problem(*problem);
  if (problem) spdlog::warn("remote job {} is dropped: its id was used before for another job", id);
  // A repeated job makes no event, and the hub may have dropped the old ones, so its outcome is sent again.
  if (job.replayed && is_finished(job.state)) jetstream_.store({event_subject(settings_.site, "job", id), job.json});
}

}  // namespace receiptd::uplink
