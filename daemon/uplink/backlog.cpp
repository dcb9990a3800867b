#include "daemon/uplink/backlog.h"

#include <fmt/core.h>

#include "daemon/uplink/names.h"
#include "daemon/uplink/streams.h"
#include "support/text.h"

namespace receiptd::uplink {

Backlog::Room::Room(Backlog& backlog, const std::string& site, size_t job_bytes)
    : backlog_(backlog), bytes_(static_cast<int64_t>(job_bytes) + kRoomForHeaders) {
  const int64_t others = backlog.bytes_under_way_.fetch_add(bytes_);
  if (const auto problem = attempt([&] { require(site, others); })) {
    backlog.bytes_under_way_ -= bytes_;
    throw Problem(*problem);
  }
}

/// The server's own limits must never be reached. At the limit of bytes 2.9 deletes the oldest job, and at the limit of
/// one subject a cluster may drop a job that it has acknowledged. What is kept free is for other hubs' jobs.
void Backlog::Room::require(const std::string& site, int64_t others_under_way) {
  StreamState state = backlog_.jetstream_.stream(kJobStream, job_subject(site));
  first_sequence = state.last_sequence + 1;
  const int64_t waiting = state.counts[job_subject(site)];
  const int64_t free = state.max_bytes < 0 ? INT64_MAX : state.max_bytes / 16 * 15 - state.bytes - others_under_way;
  if (bytes_ > free)
    throw Problem("queue_full", "too many jobs wait in NATS; bring their sites back, or raise the hub's `max_size`");
  // A site leaves as much room for the others as its own jobs would take at this size, so it cannot fill the stream.
  if ((waiting + 1) * bytes_ > free || waiting >= kMostWaitingJobs / 100 * 99)
    throw Problem("queue_full", fmt::format("{} has its share of NATS, with {} jobs waiting; bring it back, cancel "
                                            "some, or raise the hub's `max_size`",
                                            quote(site), waiting));
}

std::map<std::string, int64_t> Backlog::counts() {
  std::map<std::string, int64_t> by_site;
  for (const auto& [subject, count] : jetstream_.stream(kJobStream, job_subject("*")).counts)
    by_site[subject.substr(job_subject("").size())] = count;
  return by_site;
}

void Backlog::each(const std::string& site, int64_t from, const std::function<bool(const Message&)>& visit) {
  while (const auto job = jetstream_.first_from(kJobStream, from, job_subject(site))) {
    if (!visit(*job)) return;
    from = job->sequence + 1;
  }
}

bool Backlog::was_handed_over(const std::string& site, const Message& job) {
  return jetstream_.job_consumer(site).value_or(ConsumerState()).delivered_sequence >= job.sequence;
}

bool Backlog::withdraw(const std::string& site, const Message& job) {
  const ConsumerState before = jetstream_.job_consumer(site).value_or(ConsumerState());
  if (!jetstream_.erase(kJobStream, job.sequence) || before.delivered_sequence >= job.sequence) return false;
  // The consumer may step over the gap, so its position alone does not show a delivery.
  const ConsumerState after = jetstream_.job_consumer(site).value_or(ConsumerState());
  return after.delivered_sequence < job.sequence || after.deliveries == before.deliveries;
}

}  // namespace receiptd::uplink
