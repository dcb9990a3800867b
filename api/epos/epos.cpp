#include "api/epos/epos.h"

#include "api/epos/exchange.h"

namespace receiptd::epos {
namespace {

class Epos final : public api::Gateway, public api::Guest {
 public:
  Epos(Loop& loop, api::Spooler& spooler, queue::Executor& store) : counter_{loop, spooler, store} {}

  std::function<void()> prepare(const config::Settings& settings) override {
    if (settings.epos && !counter_.pool) counter_.pool.emplace(counter_.loop, 1);
    return [this, &settings] { counter_.settings = settings.epos; };
  }

  bool claims(const std::vector<std::string>& segments, api::Request& request) const override {
    const std::vector<std::string> service{"cgi-bin", "epos", "service.cgi"};
    const bool names_device = segments.size() == 2 + service.size() && segments[0] == "epos";
    if (!counter_.settings ||
        !std::equal(service.begin(), service.end(), segments.begin() + (names_device ? 2 : 0), segments.end()))
      return false;
    if (names_device) request.arguments = {segments[1]};
    return true;
  }

  std::optional<api::Response> screen(api::Request& request) override {
    require_allowed(request, counter_.settings->allow, "add it to `allow` under [epos]");
    if (request.method != "POST")
      return api::problem_response({"method_not_allowed", "ePOS-Print takes POST"}).with("Allow", "POST");
    return std::nullopt;
  }

  api::Response refuse(const Problem& problem) const override {
    const Answer answer = answer_for(problem);
    return answer.code == "SchemaError" ? api::problem_response(problem) : respond(answer, std::nullopt, "");
  }

  void handle(api::Request& request, const api::Reply& reply) override {
    constexpr size_t kMostWaiting = 128;
    std::erase_if(exchanges_, std::mem_fn(&Exchange::is_answered));
    if (exchanges_.size() >= kMostWaiting) throw Problem("busy", "too many requests are waiting for their printers");
    const auto exchange = exchanges_.emplace_back(std::make_shared<Exchange>(counter_, request, reply));
    exchange->start(std::move(request.body));
    // A caller that has given up tells its user that the job failed.
    request.begin_wait([weak = std::weak_ptr(exchange)] {
      if (const auto left = weak.lock()) left->give_up("EX_TIMEOUT");
    });
  }

  void on_commit(const queue::Changes& changes) override {
    std::erase_if(exchanges_, std::mem_fn(&Exchange::is_answered));
    for (const auto& exchange : std::vector(exchanges_)) exchange->on_events(changes.events);
  }

  void stop() override {
    for (const auto& exchange : std::vector(exchanges_)) exchange->give_up("EX_DEVICE_BUSY");
  }

 private:
  Counter counter_;
  std::vector<std::shared_ptr<Exchange>> exchanges_;
};

}  // namespace

std::unique_ptr<api::Gateway> make_epos(Loop& loop, api::Spooler& spooler, queue::Executor& store,
                                        std::vector<api::Guest*>& guests) {
  auto gateway = std::make_unique<Epos>(loop, spooler, store);
  guests.push_back(gateway.get());
  return gateway;
}

}  // namespace receiptd::epos
