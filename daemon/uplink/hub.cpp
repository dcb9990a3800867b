#include "daemon/uplink/hub.h"

#include <utility>

#include "daemon/uplink/names.h"
#include "daemon/uplink/remote.h"
#include "daemon/uplink/retry_loop.h"
#include "daemon/uplink/roster.h"
#include "daemon/uplink/streams.h"
#include "daemon/uplink/tail.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;

/// There are more threads than cores, since each mostly waits for NATS or for a site.
constexpr int kNatsThreads = 8;
constexpr int kSiteThreads = 24;

/// Follows the streams on two threads, and takes each request off the loop.
class Hub final : public api::Sites {
 public:
  Hub(Loop& loop, const config::Hub& settings)
      : loop_(loop), settings_(settings), bus_({settings.nats, "receiptd hub", "_INBOX"}) {
    site_thread_.start([this] { follow_sites(); });
    event_thread_.start([this] { follow_events(); });
  }

  ~Hub() override {
    site_thread_.stop();
    event_thread_.stop();
    bus_.close();
  }

  bool connected() const override { return listening_ && bus_.works(); }
  const std::map<std::string, api::Site>& list() const override { return roster_.sites(); }

  void count_waiting(std::function<void()> then) override {
    counting_for_.push_back(std::move(then));
    if (!count_timer_.pending()) count_timer_.after(250ms, [this] { answer_all(std::exchange(counting_for_, {})); });
    if (!counting_) count();
  }

  void retire(const std::string& site, Done<bool> done) override {
    const auto work = [remote = remote(site)] {
      remote.retire();
      return true;
    };
    offload<bool>(site_pool_, work, [this, site, done = std::move(done)](Result<bool> retired) {
      if (retired) roster_.remove(site);
      done(std::move(retired));
    });
  }

  void submit(const std::string& site, api::Submission submission, Done<queue::Accepted> done) override {
    offload<queue::Accepted>(
        nats_pool_, [remote = remote(site), job = std::move(submission)] { return remote.submit(job); },
        std::move(done));
  }

  void job(const std::string& site, const std::string& id, Done<queue::Accepted> done) override {
    offload<queue::Accepted>(
        site_pool_, [remote = remote(site), id] { return remote.job(id); }, std::move(done));
  }

  void waiting_jobs(const std::string& site, Done<std::vector<queue::Accepted>> done) override {
    offload<std::vector<queue::Accepted>>(
        site_pool_, [remote = remote(site)] { return remote.waiting(); }, std::move(done));
  }

  void ask(const std::string& site, const std::string& job, api::SiteRequest request, const api::Origin& caller,
           Done<api::SiteAnswer> done) override {
    offload<api::SiteAnswer>(
        site_pool_,
        [remote = remote(site), job, request = std::move(request), caller] { return remote.ask(job, request, caller); },
        std::move(done));
  }

  void cancel(const std::string& site, const std::string& job, api::SiteRequest request, const api::Origin& caller,
              Done<api::SiteAnswer> done) override {
    offload<api::SiteAnswer>(
        site_pool_,
        [remote = remote(site), job, request = std::move(request), caller] {
          return remote.cancel(job, request, caller);
        },
        std::move(done));
  }

  void events_after(int64_t id, Done<std::vector<queue::Event>> done) override {
    const auto read = [this, id] {
      std::vector<queue::Event> events;
      while (events.size() < 100) {
        const auto message = jetstream_.first_from(kEventStream, 1 + (events.empty() ? id : events.back().id));
        if (!message) break;
        events.push_back(event_of(*message));
      }
      return events;
    };
    offload<std::vector<queue::Event>>(site_pool_, read, std::move(done));
  }

 private:
  using Callers = std::vector<std::function<void()>>;

  RemoteSite remote(const std::string& site) {
    // A hub that is cut off hears no site, which must not pass for the site's fault.
    const Problem cut_off("hub_unavailable", "not connected to NATS");
    return {bus_, orders_, site, bus_.connected() ? roster_.obstacle(site) : cut_off, roster_.queue_of(site)};
  }

  template <class T>
  void offload(Pool& pool, std::function<T()> work, Done<T> done) {
    const auto result = std::make_shared<std::optional<Result<T>>>();
    pool.run(
        [result, work = std::move(work), asked_at = since_boot()] {
          auto problem = attempt([&] {
            // While NATS is silent, requests must not pile up behind each other's timeouts.
            if (since_boot() - asked_at > 5s) throw Problem("hub_unavailable", "NATS is too slow");
            *result = work();
          });
          if (problem && (problem->code == "hub_unavailable" || problem->code == "not_stored"))
            problem =
                Problem("hub_unavailable", problem->detail + "; try again, with the same Idempotency-Key for a job");
          if (problem) *result = *problem;
        },
        [result, done = std::move(done)] { done(std::move(**result)); });
  }

  static void answer_all(const Callers& callers) {
    for (const auto& caller : callers) caller();
  }

  /// One count serves all who asked before it began.
  void count() {
    using Counts = std::map<std::string, int64_t>;
    counting_ = true;
    offload<Counts>(
        nats_pool_, [this] { return orders_.counts(); },
        [this, served = counting_for_.size()](Result<Counts> counts) {
          counting_ = false;
          if (counts) roster_.set_waiting(*counts);
          const auto end = counting_for_.begin() + static_cast<ptrdiff_t>(std::min(served, counting_for_.size()));
          const Callers callers(counting_for_.begin(), end);
          counting_for_.erase(counting_for_.begin(), end);
          counting_for_.empty() ? count_timer_.cancel() : count();
          answer_all(callers);
        });
  }

  void follow_sites() {
    if (!site_tail_.is_open()) {
      // Hubs with different settings must not undo each other's at each new connection.
      ensure_streams(jetstream_, settings_, !settings_applied_);
      settings_applied_ = true;
      site_tail_.position = 0;
      sites_opened_at_ = site_tail_.open().created_at;
    }
    site_tail_.read([this](const Message& message) {
      auto heartbeat = heartbeat_of(message);
      if (!heartbeat) return;
      const Millis age(std::max<int64_t>(0, sites_opened_at_ - message.stored_at));
      receiptd::post(loop_, [this, news = std::move(*heartbeat), age] { take(news, age); });
    });
  }

  void follow_events() {
    if (!event_tail_.is_open()) {
      if (!settings_applied_) return event_thread_.sleep(20ms);
      const int64_t newest = jetstream_.stream(kEventStream).last_sequence;
      // A stream that has gone backwards is a new one.
      if (!std::exchange(events_begun_, true) || newest < event_tail_.position) {
        event_tail_.position = newest;
        receiptd::post(loop_, [this, newest] {
          listening_ = true;
          on_listening(newest);
        });
      }
      event_tail_.open();
    }
    event_tail_.read([this](const Message& message) {
      receiptd::post(loop_, [this, event = event_of(message)] { on_event(event); });
    });
  }

  void take(const Heartbeat& heartbeat, Millis age) {
    roster_.take(heartbeat, age);
    const std::string& name = heartbeat.site.name;
    if (!heartbeat.needs_consumer || !list().at(name).online || !creating_.insert(name).second) return;
    // If this fails, the site's next heartbeat asks again. A thousand new sites must not hold up jobs, hence the rank.
    nats_pool_.run([this, name] { attempt([&] { jetstream_.create_job_consumer(name); }); },
                   [this, name] { creating_.erase(name); }, 1);
  }

  Loop& loop_;
  const config::Hub settings_;
  Bus bus_;
  JetStream jetstream_{bus_};
  Orders orders_{bus_};
  std::atomic<bool> settings_applied_ = false;

  // Only the loop uses these.
  Roster roster_{loop_, [this](const queue::Event& event) { on_event(event); }};
  std::set<std::string> creating_;
  Callers counting_for_;
  Timer count_timer_{loop_};
  bool counting_ = false;
  bool listening_ = false;
  // Only the two threads below use these.
  Tail site_tail_{bus_, kSiteStream};
  int64_t sites_opened_at_ = 0;
  Tail event_tail_{bus_, kEventStream};
  bool events_begun_ = false;

  /// Work that may wait for a site has threads of its own, so that it never holds up new jobs.
  Pool nats_pool_{loop_, kNatsThreads};
  Pool site_pool_{loop_, kSiteThreads};
  RetryLoop site_thread_{"setting up and following the sites' streams", bus_};
  RetryLoop event_thread_{"following the sites' events", bus_};
};

}  // namespace

std::unique_ptr<api::Sites> make_hub(Loop& loop, const config::Hub& settings) {
  return std::make_unique<Hub>(loop, settings);
}

}  // namespace receiptd::uplink
