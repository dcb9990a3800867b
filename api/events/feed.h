#pragma once
#include <list>

#include "api/http/message.h"
#include "queue/job.h"
#include "support/loop.h"

namespace receiptd::api {

/// Server-sent events: a reader catches up from the stored ones, then gets new ones as they happen.
class Feed {
 public:
  /// Gives some of the stored events that follow an id.
  using History = std::function<void(int64_t, Done<std::vector<queue::Event>>)>;
  /// Says whether a reader may see an event.
  using Filter = std::function<bool(const queue::Event&)>;

  Feed(Loop& loop, History history) : history_(std::move(history)), batch_timer_(loop), heartbeat_timer_(loop) {}

  Response open(const Request& request, Filter sees);
  void publish(const queue::Event& event);
  void set_newest(int64_t id) { newest_ = id; }
  void close_all();
  size_t readers();

  Millis heartbeat{15'000};

 private:
  struct Reader {
    std::shared_ptr<Stream> stream;
    Filter sees;
    int64_t position = 0;
    bool live = false;
  };
  using ReaderPointer = std::shared_ptr<Reader>;

  void catch_up(const ReaderPointer& reader);
  void flush();
  void beat();
  void forget_closed();

  History history_;
  std::list<ReaderPointer> readers_;
  int64_t newest_ = 0;
  /// The events that have not been sent yet.
  std::vector<queue::Event> batch_;
  Timer batch_timer_;
  Timer heartbeat_timer_;
};

}  // namespace receiptd::api
