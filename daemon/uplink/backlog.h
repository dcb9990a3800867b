#pragma once
#include <atomic>
#include <functional>

#include "daemon/uplink/jetstream.h"

namespace receiptd::uplink {

/// The jobs that wait in NATS for their sites. Any thread may call it. Calls block, and throw Problem.
class Backlog {
 public:
  explicit Backlog(Bus& bus) : jetstream_(bus) {}

  /// Room for one job, held for as long as this exists.
  class Room {
   public:
    /// Throws Problem `queue_full`.
    Room(Backlog& backlog, const std::string& site, size_t job_bytes);
    ~Room() { backlog_.bytes_under_way_ -= bytes_; }
    Room(const Room&) = delete;

    /// The job will not be stored before this place in the stream.
    int64_t first_sequence = 0;

   private:
    void require(const std::string& site, int64_t others_under_way);
    Backlog& backlog_;
    const int64_t bytes_;
  };

  /// By the site's name. A site with none is left out.
  std::map<std::string, int64_t> counts();
  /// Shows the site's jobs to `visit` in order, from a place in the stream, for as long as it gives true.
  void each(const std::string& site, int64_t from, const std::function<bool(const Message&)>& visit);

  /// The site has been handed this job, and may have stored it.
  bool was_handed_over(const std::string& site, const Message& job);
  /// Takes a job out of the stream. Gives true only if it is certain that the site never gets it.
  bool withdraw(const std::string& site, const Message& job);

 private:
  JetStream jetstream_;
  std::atomic<int64_t> bytes_under_way_ = 0;
};

}  // namespace receiptd::uplink
