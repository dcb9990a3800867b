#include "api/ipp/announcer.h"

#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/error.h>
#include <avahi-common/simple-watch.h>
#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <atomic>
#include <thread>
#include <utility>

#include "support/time.h"

namespace receiptd::ipp {

/// Every call to Avahi waits for D-Bus, so all are made on the thread.
struct Announcer::State {
  explicit State(const std::vector<Announcement>& printers) : printers(printers), thread([this] { run(); }) {}

  ~State() {
    stopping = true;
    avahi_simple_poll_wakeup(poll.get());
    thread.join();
  }

  void run() {
    constexpr Millis kRetryTime(10'000);
    for (Instant next_try(0); !stopping; avahi_simple_poll_iterate(poll.get(), static_cast<int>(kRetryTime.count()))) {
      if (client && avahi_client_get_state(client) == AVAHI_CLIENT_FAILURE) disconnect();
      if (!client && since_boot() >= next_try) {
        next_try = since_boot() + kRetryTime;
        client = avahi_client_new(avahi_simple_poll_get(poll.get()), AVAHI_CLIENT_NO_FAIL, nullptr, nullptr, nullptr);
      }
      const bool running = client && avahi_client_get_state(client) == AVAHI_CLIENT_S_RUNNING;
      const bool collided = group && std::exchange(collision, false);
      attempts += collided;
      if (group && (!running || collided)) avahi_entry_group_free(std::exchange(group, nullptr));
      if (running && !group) publish();
    }
    disconnect();
  }

  void disconnect() {
    group = nullptr;
    if (client) avahi_client_free(std::exchange(client, nullptr));
  }

  void publish() {
    const auto on_change = [](AvahiEntryGroup*, AvahiEntryGroupState state, void* self) {
      if (state == AVAHI_ENTRY_GROUP_COLLISION) static_cast<State*>(self)->collision = true;
    };
    group = avahi_entry_group_new(client, on_change, this);
    const char* host = avahi_client_get_host_name(client);
    if (!group || !host) return;
    int error = 0;
    for (const Announcement& printer : printers) error = std::min(error, add(printer, host));
    collision = error == AVAHI_ERR_COLLISION;
    if (error == 0) error = avahi_entry_group_commit(group);
    if (error == 0)
      spdlog::info("the printers are announced by DNS-SD");
    else
      spdlog::warn("Avahi does not announce the printers: {}", avahi_strerror(error));
  }

  int add(const Announcement& printer, const std::string& host) {
    // A name has at most 63 bytes.
    const std::string name =
        fmt::format("{:.36} @ {:.18}{}", printer.name, host, attempts > 1 ? fmt::format(" #{}", attempts) : "");
    const std::string type = printer.secure ? "_ipps._tcp" : "_ipp._tcp";
    AvahiStringList* facts = nullptr;
    for (const std::string& fact : printer.facts) facts = avahi_string_list_add(facts, fact.c_str());
    const AvahiPublishFlags no_flags{};
    const int error =
        avahi_entry_group_add_service_strlst(group, AVAHI_IF_UNSPEC, AVAHI_PROTO_UNSPEC, no_flags, name.c_str(),
                                             type.c_str(), nullptr, nullptr, printer.port, facts);
    avahi_string_list_free(facts);
    // IPP Everywhere looks for the first of these, and AirPrint for the second.
    for (const std::string subtype : {"_print._sub.", "_universal._sub."}) {
      if (error == 0)
        avahi_entry_group_add_service_subtype(group, AVAHI_IF_UNSPEC, AVAHI_PROTO_UNSPEC, no_flags, name.c_str(),
                                              type.c_str(), nullptr, (subtype + type).c_str());
    }
    return error;
  }

  const std::vector<Announcement>& printers;
  const std::unique_ptr<AvahiSimplePoll, decltype(&avahi_simple_poll_free)> poll{avahi_simple_poll_new(),
                                                                                 avahi_simple_poll_free};
  AvahiClient* client = nullptr;
  AvahiEntryGroup* group = nullptr;
  bool collision = false;
  int attempts = 1;
  std::atomic<bool> stopping = false;
  std::thread thread;
};

Announcer::Announcer(std::vector<Announcement> printers)
    : printers(std::move(printers)), state_(std::make_unique<State>(this->printers)) {}

Announcer::~Announcer() = default;

}  // namespace receiptd::ipp
