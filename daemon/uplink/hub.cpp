#include "daemon/uplink/hub.h"

#include <spdlog/spdlog.h>

#include "daemon/uplink/names.h"
#include "daemon/uplink/orders.h"
#include "daemon/uplink/reports.h"
#include "daemon/uplink/retry_loop.h"
#include "daemon/uplink/tail.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::uplink {
namespace {

using namespace std::chrono_literals;

constexpr int kMissedHeartbeats = 3;
/// There are more threads than cores, since each mostly waits for NATS.
constexpr int kRequestThreads = 8;

class Hub final : public api::Sites {
 public:
  Hub(Loop& loop, const config::Hub& settings)
      : loop_(loop), settings_(settings), bus_(settings.nats, "receiptd hub", "_INBOX") {
    site_thread_.start([this] { follow_sites(); });
    event_thread_.start([this] { follow_events(); });
  }

  ~Hub() override {
    site_thread_.stop();
    event_thread_.stop();
    bus_.close();
  }

  bool connected() const override { return listening_ && bus_.connected(); }
  const std::map<std::string, api::Site>& list() const override { return sites_; }

  void submit(const std::string& site, api::Submission submission, Done<queue::Accepted> done) override {
    offload<queue::Accepted>(
        [this, site, known = sites_.contains(site), submission = std::move(submission)] {
          if (!known && !jetstream_.last_on(kSiteStream, site_subject(site)).value_or(Message()).data.starts_with('{'))
            throw Problem("site_not_found",
                          "no site " + quote(site) + " has ever connected; /v1/sites lists those that have");
          return place_order(bus_, site, submission);
        },
        std::move(done));
  }

  void job(const std::string& site, const std::string& id, Done<queue::Accepted> done) override {
    offload<queue::Accepted>([this, site, id] { return find_order(bus_, site, id); }, std::move(done));
  }

  void events_after(int64_t id, Done<std::vector<queue::Event>> done) override {
    offload<std::vector<queue::Event>>(
        [this, id] {
          std::vector<queue::Event> events;
          while (events.size() < 100) {
            const auto message = jetstream_.first_from(kEventStream, 1 + (events.empty() ? id : events.back().id));
            if (!message) break;
            events.push_back(event_of(*message));
          }
          return events;
        },
        std::move(done));
  }

 private:
  template <class T>
  void offload(std::function<T()> work, Done<T> done) {
    const auto result = std::make_shared<std::optional<Result<T>>>();
    pool_.run(
        [result, work = std::move(work), asked_at = since_boot()] {
          auto problem = attempt([&] {
            // While NATS is silent, requests must not pile up behind each other's timeouts.
            if (since_boot() - asked_at > 5s) throw Problem("hub_unavailable", "NATS is too slow");
            *result = work();
          });
          if (problem && problem->code == "hub_unavailable")
            problem->detail += "; try again, with the same Idempotency-Key for a job";
          if (problem) *result = *problem;
        },
        [result, done = std::move(done)] { done(std::move(**result)); });
  }

  void ensure_streams() {
    using enum StreamSpec::Kind;
    const int replicas = settings_.replicas;
    const int64_t eighth = settings_.max_size / 8;
    // Jobs have no age limit: one that waits for its site is never dropped.
    jetstream_.ensure_stream({kJobStream, job_subject("*"), replicas, 2 * eighth, 0ms, work_queue});
    jetstream_.ensure_stream({kOrderStream, order_subject("*", "*"), replicas, eighth, settings_.keep, bucket});
    jetstream_.ensure_stream({kEventStream, "receiptd.events.>", replicas, 4 * eighth, settings_.keep, log});
    jetstream_.ensure_stream({kSiteStream, site_subject(">"), replicas, eighth, 0ms, bucket});
  }

  void follow_sites() {
    if (!site_tail_.is_open()) {
      ensure_streams();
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
      const int64_t newest = jetstream_.last_sequence(kEventStream);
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
    const std::string& name = heartbeat.site.name;
    if (heartbeat.removed) {
      sites_.erase(name);
      silence_timers_.erase(name);
      return;
    }
    const bool was_online = sites_.contains(name) && sites_[name].online;
    api::Site& site = sites_[name] = heartbeat.site;
    const Millis time_left = std::max<Millis>(kMissedHeartbeats * heartbeat.interval, 1s) - age;
    site.online = time_left > 0ms;
    if (site.online != was_online) announce(site);
    if (!site.online) return;
    silence_timers_.try_emplace(name, loop_).first->second.after(time_left, [this, &site] {
      site.online = false;
      announce(site);
    });
    // If this fails, the site's next heartbeat asks again.
    if (heartbeat.needs_consumer)
      pool_.run([this, name] { attempt([&] { jetstream_.create_job_consumer(name); }); }, [] {});
  }

  void announce(const api::Site& site) const {
    spdlog::log(site.online ? spdlog::level::info : spdlog::level::warn, "site {} {}", site.name,
                site.online ? "online" : "offline");
    JsonWriter json;
    json.text("name", site.name).flag("online", site.online).text("last_seen_at", rfc3339(site.last_seen_at));
    on_event({.type = "site", .data = json.finish()});
  }

  Loop& loop_;
  const config::Hub settings_;
  Bus bus_;
  JetStream jetstream_{bus_};

  // Only the loop uses these.
  std::map<std::string, api::Site> sites_;
  std::map<std::string, Timer> silence_timers_;
  bool listening_ = false;
  // Only the two threads below use these.
  Tail site_tail_{bus_, kSiteStream};
  int64_t sites_opened_at_ = 0;
  Tail event_tail_{bus_, kEventStream};
  bool events_begun_ = false;

  Pool pool_{loop_, kRequestThreads};
  RetryLoop site_thread_{"setting up and following the sites' streams", bus_};
  RetryLoop event_thread_{"following the sites' events", bus_};
};

}  // namespace

std::unique_ptr<api::Sites> make_hub(Loop& loop, const config::Hub& settings) {
  return std::make_unique<Hub>(loop, settings);
}

}  // namespace receiptd::uplink
