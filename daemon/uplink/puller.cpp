#include "daemon/uplink/puller.h"

#include "daemon/uplink/names.h"
#include "daemon/uplink/reports.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::uplink {

using namespace std::chrono_literals;

Puller::Puller(Loop& loop, api::Spooler& spooler, Bus& bus, const config::Uplink& settings,
               std::function<void()> on_start)
    : loop_(loop), spooler_(spooler), bus_(bus), settings_(settings), on_start_(std::move(on_start)) {
  thread_.start([this] { pull(); });
}

void Puller::pull() {
  // The inbox is put back only on success, so that the try after a failure opens a new one.
  std::unique_ptr<Bus::Inbox> inbox = std::move(inbox_);
  if (!inbox) {
    needs_consumer_ = !jetstream_.job_consumer(settings_.site);
    on_start_();
    if (needs_consumer_) throw Problem("hub_unavailable", "no hub has set up this site's consumer yet");
    inbox = std::make_unique<Bus::Inbox>(bus_);
    offset_read_at_.reset();
  }
  const Millis timeout = std::clamp<Millis>(settings_.heartbeat, 1s, 1min);
  const Instant pulled_at = since_boot();
  jetstream_.pull(kJobStream, settings_.site, 1, timeout, *inbox);
  const auto message = inbox->await(timeout + 2s);
  const bool is_job = message && message->sequence > 0;
  if (is_job) {
    take(*message, age_of(*message, pulled_at));
    // A job that was slow to arrive is due again, and a pull that overtook this would fetch it a second time.
    bus_.request({message->reply, "+ACK"});
  }
  // Silence, or any status but a timeout, means that the consumer has moved or gone.
  if (is_job || (message && message->header("Status") == "408"))
    inbox_ = std::move(inbox);
  else
    thread_.sleep(100ms);
}

int64_t Puller::last_delivery_at() {
  const int64_t time = jetstream_.job_consumer(settings_.site).value_or(ConsumerState{}).last_delivery_at;
  if (time == 0) throw Problem("hub_unavailable", "the site's consumer has moved");
  return time;
}

/// This uses the server's clock alone, since a site's own may never have been set. The server stamps a delivery at some
/// time after our request. Assuming that it took none can only make a job seem older, so no drawer opens late.
Millis Puller::age_of(const Message& message, Instant pulled_at) {
  if (!offset_read_at_ || since_boot() - *offset_read_at_ > 10min) {
    int64_t stamp = last_delivery_at();
    Instant asked_at = pulled_at;
    // A pull may have waited for long. Word that the work goes on is stamped as a delivery too, and at once.
    if (const Instant now = since_boot(); now - pulled_at > 100ms) {
      bus_.request({message.reply, "+WPI"});
      if (const int64_t newer = last_delivery_at(); std::exchange(stamp, newer) != newer) asked_at = now;
    }
    server_offset_ = Millis(stamp) - asked_at;
    if (since_boot() - asked_at < 500ms + 2 * bus_.travel_time(0)) offset_read_at_ = asked_at;
  }
  const int64_t first_try = parse_number<int64_t>(message.header(kSubmittedHeader)).value_or(INT64_MAX);
  return std::max(0ms, since_boot() + server_offset_ - Millis(std::clamp<int64_t>(first_try, 0, message.stored_at)));
}

queue::Accepted Puller::submit(const api::Submission& submission) {
  return thread_.await<queue::Accepted>(
      [&](auto done) { receiptd::post(loop_, [this, submission, done] { spooler_.submit(submission, done); }); });
}

void Puller::take(const Message& message, Millis age) {
  const std::string id = remote_id_of(message);
  api::Submission submission{.origin = {.way = kHub, .scopes = settings_.scopes},
                             .body = message.data,
                             .format = message.header("Content-Type") == kRawType ? formats::kRaw : formats::kJson,
                             .printer = message.header(kPrinterHeader),
                             .key = id,
                             .remote_id = id,
                             .age = age};
  queue::Accepted job;
  const auto problem = attempt([&] { job = submit(submission); });
  // Any other problem is the queue's, not the job's. Unacknowledged, it comes again.
  if (problem && problem->code != "idempotency_key_reused") throw Problem(*problem);
  if (problem) {
    // Its sender has been told that it is accepted, so another job under an old id prints too.
    submission.key = id + " " + sha256_hex(submission.body) + submission.printer;
    job = submit(submission);
  }
  // A repeated job makes no event, and the hub may have dropped the old ones, so its outcome is sent again.
  if (job.replayed && is_finished(job.state)) jetstream_.store({event_subject(settings_.site, "job", id), job.json});
}

}  // namespace receiptd::uplink
