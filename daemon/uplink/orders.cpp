#include "daemon/uplink/orders.h"

#include <fmt/core.h>

#include <utility>

#include "daemon/uplink/names.h"
#include "daemon/uplink/reports.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using queue::JobState;

/// A job's id is "j", the hex digits that follow from its key, those of the key's generation, and its owner's suffix.
constexpr size_t kKeyDigits = 24;
constexpr size_t kGenerationDigits = 8;

constexpr const char* kSending = "sending";
constexpr const char* kStored = "stored";
constexpr const char* kCanceled = "canceled";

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

}  // namespace

/// The record of a key: which job it made, and how far that got.
struct Orders::Order {
  std::string subject;
  /// This tells a retry from another use of the key.
  std::string body_hash;
  std::string id;
  std::string progress = kSending;
  /// The job's place in its stream, or while it is being sent, the earliest that it can have.
  int64_t sequence = 1;
  int64_t stored_at = 0;

  Message message() const { return {subject, fmt::format("{} {} {} {}", body_hash, id, progress, sequence)}; }
};

std::optional<Orders::Order> Orders::read(const std::string& subject) {
  const auto message = jetstream_.last_on(kOrderStream, subject);
  if (!message) return std::nullopt;
  const auto fields = split(message->data, ' ');
  // The first release stored only the hash, and its ids have no generation.
  if (fields.size() < 4)
    return Order{subject, message->data, split(subject, '.').back(), kSending, 1, message->stored_at};
  return Order{subject,           fields[0], fields[1], fields[2], parse_number<int64_t>(fields[3]).value_or(1),
               message->stored_at};
}

std::optional<Orders::Order> Orders::order_of(const std::string& site, const std::string& id) {
  std::string name = id;
  if (id.substr(0, id.find('-')).size() == 1 + kKeyDigits + kGenerationDigits)
    name.erase(1 + kKeyDigits, kGenerationDigits);
  auto order = read(order_subject(site, name));
  return order && order->id == id ? order : std::nullopt;
}

/// A site remembers an id for longer than the bucket remembers its key, so a key that comes round needs a new id. This
/// changes once in each `keep`, and when the bucket is emptied. It is not random, because a full bucket drops orders
/// early, and a retry must then still be the same job to the site.
std::string Orders::generation() {
  const StreamState bucket = jetstream_.stream(kOrderStream);
  const int64_t keep = std::max<int64_t>(bucket.max_age.count(), 1);
  const int64_t emptied_at = bucket.messages == 0 ? bucket.last_sequence : 0;
  return sha256_hex(fmt::format("{} {} {} {}", bucket.created, keep, unix_ms() / keep, emptied_at))
      .substr(0, kGenerationDigits);
}

/// The order holds the id, so a retry at any hub is the same message to the site, which prints it once.
Orders::Found Orders::place(const std::string& site, const api::Submission& submission) {
  Message job = job_message(site, submission, bus_.max_payload());
  const std::string key = submission.origin.stored_key(submission.key);
  const std::string stem =
      "j" + (key.empty() ? random_hex(kKeyDigits / 2) : sha256_hex(site + " " + key).substr(0, kKeyDigits));
  const std::string suffix = submission.origin.site_job_suffix();
  Order order{order_subject(site, stem + suffix), sha256_hex(submission.body) + submission.printer,
              stem + (key.empty() ? "" : generation()) + suffix};

  std::optional<Backlog::Room> room;
  const auto no_room = attempt([&] { order.sequence = room.emplace(backlog_, site, job.data.size()).first_sequence; });
  if (no_room && no_room->code != "queue_full") throw Problem(*no_room);
  if (room && jetstream_.store_first(order.message())) {
    bool is_new = false;
    auto problem = attempt([&] { is_new = send(order, std::move(job)); });
    if (is_new) return {travelling_job(site, order.id, unix_ms())};
    // A full bucket has dropped the key's first order within the server's two minutes.
    if (auto first = problem ? std::nullopt : without_order(site, order.id)) {
      first->job.replayed = true;
      return *first;
    }
    if (!problem) problem = Problem("not_stored", "NATS still knows an earlier job of this key; try again shortly");
    // An id that the server knows before its order is one that it has refused.
    if (problem->code == "not_stored") problem->code = "queue_full";
    // Only a refusal is certain. After a timeout the job may be stored, and needs its order.
    if (problem->code == "queue_full") jetstream_.erase(kOrderStream, order.subject);
    throw Problem(*problem);
  }

  room.reset();
  const auto first = read(order.subject);
  if (!first) throw no_room.value_or(Problem("hub_unavailable", "NATS does not have this key's first job at hand"));
  if (first->body_hash != order.body_hash)
    throw Problem("idempotency_key_reused",
                  "this Idempotency-Key made job " + first->id + " from another body; use a new key for a new job");
  Found found = repeat(site, *first, std::move(job));
  found.job.replayed = true;
  return found;
}

bool Orders::send(Order order, Message job) {
  job.headers[kIdHeader] = order.id;
  const int64_t sequence = jetstream_.store(job);
  if (sequence < std::exchange(order.sequence, sequence)) return false;
  order.progress = kStored;
  // The job is safe without this, which only spares a retry the search for it, so no answer is awaited.
  attempt([&] { bus_.publish(order.subject, order.message().data); });
  return true;
}

Orders::Found Orders::repeat(const std::string& site, const Order& first, Message job) {
  if (auto known = reported(site, first.id)) return *known;
  if (first.progress != kSending) return unreported(site, first);
  // The first try may have ended between the order and the job.
  if (!message_of(site, first.id, first.sequence)) {
    const Backlog::Room room(backlog_, site, job.data.size());
    job.headers[kSubmittedHeader] = std::to_string(first.stored_at);
    send(first, std::move(job));
  }
  return {travelling_job(site, first.id, first.stored_at)};
}

std::optional<Orders::Found> Orders::reported(const std::string& site, const std::string& id) {
  const auto message = jetstream_.last_on(kEventStream, event_subject(site, "job", id));
  if (!message) return std::nullopt;
  const queue::Event event = event_of(*message);
  const auto state = queue::parse_job_state(event.state);
  if (!state) return std::nullopt;
  const auto source = split(message->header(kIdHeader), '.');
  return Found{.job = {id, *state, event.data},
               .is_at_site = message->header(kByHubHeader).empty(),
               .queue = source.size() == 3 ? source[1] : ""};
}

/// No report means that the job is on its way only if no report can have been dropped, or if it still waits.
Orders::Found Orders::unreported(const std::string& site, const Order& order) {
  if (order.progress == kCanceled) return {travelling_job(site, order.id, order.stored_at, JobState::canceled)};
  // A report can overtake the order's second write by a little.
  constexpr int64_t kOvertakingMs = 10'000;
  const StreamState events = jetstream_.stream(kEventStream);
  const bool has_all =
      events.first_sequence <= 1 || (events.messages > 0 && events.first_at < order.stored_at - kOvertakingMs);
  return {.job = travelling_job(site, order.id, order.stored_at),
          .is_forgotten = !has_all && !message_of(site, order.id, order.sequence)};
}

std::optional<Message> Orders::message_of(const std::string& site, const std::string& id, int64_t from) {
  // A job with an order is at or near its `from`. This bounds the search for any other.
  int tries = from > 1 ? 100 : 2000;
  std::optional<Message> found;
  backlog_.each(site, from, [&](const Message& job) {
    if (remote_id_of(job) == id) found = job;
    return !found && --tries > 0;
  });
  return found;
}

std::optional<Orders::Found> Orders::find(const std::string& site, const std::string& id) {
  if (!is_plain_name(id)) return std::nullopt;
  if (auto known = reported(site, id)) return known;
  const auto order = order_of(site, id);
  return order ? unreported(site, *order) : without_order(site, id);
}

/// Other clients' jobs have no order, and a full bucket drops orders early.
std::optional<Orders::Found> Orders::without_order(const std::string& site, const std::string& id) {
  if (const auto message = parse_number<int64_t>(id) ? std::nullopt : message_of(site, id, 1))
    return Found{waiting_job(site, *message)};
  return reported(site, id);
}

std::optional<queue::Accepted> Orders::cancel(const std::string& site, const std::string& id) {
  if (!is_plain_name(id) || parse_number<int64_t>(id) || reported(site, id)) return std::nullopt;
  const auto job = message_of(site, id, order_of(site, id).value_or(Order()).sequence);
  return job && !backlog_.was_handed_over(site, *job) ? withdraw(site, *job) : std::nullopt;
}

void Orders::cancel_all(const std::string& site) {
  backlog_.each(site, 1, [&](const Message& job) {
    withdraw(site, job);
    return true;
  });
}

/// Whatever happens, the job ends in a state. If the site has it after all, its own reports come first or replace this.
std::optional<queue::Accepted> Orders::withdraw(const std::string& site, const Message& job) {
  const std::string id = remote_id_of(job);
  const bool is_certain = backlog_.withdraw(site, job);
  const Message report = hub_report(site, id, job.stored_at, is_certain ? JobState::canceled : JobState::failed);
  if (!jetstream_.store_first(report) || !is_certain) return std::nullopt;
  if (auto order = order_of(site, id)) {
    order->progress = kCanceled;
    jetstream_.store(order->message());
  }
  return queue::Accepted{id, JobState::canceled, event_of(report).data};
}

std::vector<queue::Accepted> Orders::waiting(const std::string& site, size_t most) {
  std::vector<queue::Accepted> jobs;
  backlog_.each(site, 1, [&](const Message& job) {
    jobs.push_back(waiting_job(site, job));
    return jobs.size() < most;
  });
  return jobs;
}

}  // namespace receiptd::uplink
