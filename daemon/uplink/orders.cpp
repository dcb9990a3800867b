#include "daemon/uplink/orders.h"

#include <fmt/core.h>

#include "daemon/uplink/names.h"
#include "daemon/uplink/reports.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

/// Refuses what is wrong on any printer; the rest is for the site to judge.
Message job_message(const std::string& site, const api::Submission& submission, int64_t max_payload) {
  Message message{job_subject(site), formats::normalize(submission.format, submission.body, submission.charset)};
  submission.origin.require_may_print(
      {.target = submission.printer, .has_raw = formats::read(submission.format, message.data).has_raw()});
  if (!submission.printer.empty() && !is_plain_name(submission.printer))
    throw Problem("unknown_printer", quote(submission.printer) + " cannot be a printer's name");
  if (std::ssize(message.data) + kRoomForHeaders > max_payload)
    throw Problem(
        "body_too_large",
        fmt::format("NATS takes {} bytes a message; scale images down, or raise its `max_payload`", max_payload));
  if (submission.format == formats::kRaw) message.headers["Content-Type"] = kRawType;
  if (!submission.printer.empty()) message.headers[kPrinterHeader] = submission.printer;
  return message;
}

std::optional<queue::Accepted> reported_job(JetStream& jetstream, const std::string& site, const std::string& id) {
  const auto message = jetstream.last_on(kEventStream, event_subject(site, "job", id));
  if (!message) return std::nullopt;
  const queue::Event event = event_of(*message);
  const auto state = queue::parse_job_state(event.state);
  return state ? std::optional(queue::Accepted{id, *state, event.data}) : std::nullopt;
}

}  // namespace

/// The id follows from the key, so a retry at any hub is the same message to the site, which prints it once.
queue::Accepted place_order(Bus& bus, const std::string& site, const api::Submission& submission) {
  JetStream jetstream(bus);
  Message job = job_message(site, submission, bus.max_payload());
  const std::string key = submission.origin.stored_key(submission.key);
  const std::string id = "j" + (key.empty() ? random_hex(12) : sha256_hex(site + " " + key).substr(0, 24)) +
                         submission.origin.site_job_suffix();
  job.headers[kIdHeader] = id;
  const Message order{order_subject(site, id), sha256_hex(submission.body) + submission.printer};
  if (jetstream.store_first(order)) {
    const auto problem = attempt([&] { jetstream.store(job); });
    // Only a refusal is certain. After a timeout the job may be stored, and needs its order.
    if (problem && problem->code == "queue_full") jetstream.erase(kOrderStream, order.subject);
    if (problem) throw Problem(*problem);
    return travelling_job(site, id, unix_ms());
  }

  const auto first = jetstream.last_on(kOrderStream, order.subject);
  if (!first) throw Problem("hub_unavailable", "NATS does not have this key's first job at hand");
  if (first->data != order.data)
    throw Problem("idempotency_key_reused",
                  "this Idempotency-Key made job " + id + " from another body; use a new key for a new job");
  auto known = reported_job(jetstream, site, id);
  if (!known) {
    // The first try may have ended between the order and the job.
    job.headers[kSubmittedHeader] = std::to_string(first->stored_at);
    jetstream.store(job);
    known = travelling_job(site, id, first->stored_at);
  }
  known->replayed = true;
  return *known;
}

queue::Accepted find_order(Bus& bus, const std::string& site, const std::string& id) {
  JetStream jetstream(bus);
  if (is_plain_name(id)) {
    if (auto job = reported_job(jetstream, site, id)) return *job;
    if (const auto order = jetstream.last_on(kOrderStream, order_subject(site, id)))
      return travelling_job(site, id, order->stored_at);
  }
  throw Problem("job_not_found", "the site " + quote(site) + " has no job " + quote(id) +
                                     "; jobs are forgotten after the hub's `keep` time");
}

}  // namespace receiptd::uplink
