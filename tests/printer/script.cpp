#include "tests/printer/script.h"

#include <doctest/doctest.h>

#include <ostream>

#include "config/catalog.h"
#include "support/overloaded.h"
#include "support/text.h"

namespace receiptd::printer {
namespace {

const std::string kCut = bytes({0x1D, 'V', 66, 0});
const std::string kBody = "sale\n" + kCut;

std::string spell_bytes(std::string_view data) {
  static const std::vector<std::pair<std::string, std::string>> names{
      {bytes({0x10, 4, 1, 0x10, 4, 2, 0x10, 4, 3, 0x10, 4, 4}), "Q"},
      {bytes({0x10, 4, 1}), "q1"},
      {bytes({0x10, 4, 2}), "q2"},
      {bytes({0x10, 4, 3}), "q3"},
      {bytes({0x10, 4, 4}), "q4"},
      {bytes({0x1D, 'r', 1}), "M"},
      {kBody, "JOB"},
      {kCut, "CUT"},
      {std::string(2112, '\0'), "PAD"}};
  std::vector<std::string> words;
  while (!data.empty()) {
    const auto name =
        std::find_if(names.begin(), names.end(), [&](auto& each) { return data.starts_with(each.first); });
    if (name == names.end()) return join(words, " ") + " " + to_hex(data);
    words.push_back(name->second);
    data.remove_prefix(name->first.size());
  }
  return join(words, " ");
}

std::string spell(const Action& action) {
  using namespace std::string_literals;
  return std::visit(
      Overloaded{[](const action::Open&) { return "open"s; },
                 [](const action::Close& close) { return close.abort ? "abort"s : "close"s; },
                 [](const action::Write& write) { return spell_bytes(write.bytes); },
                 [](const action::Drain&) { return "drain"s; }, [](const action::Fetch&) { return "fetch"s; },
                 [](const action::Claim&) { return "claim"s; }, [](const action::Unclaim&) { return "unclaim"s; },
                 [](const action::Finish& finish) { return to_string(finish.state); },
                 [](const action::Fail&) { return "fail"s; }, [](const action::Interrupt&) { return "interrupt"s; },
                 [](const action::ConfirmLate&) { return "confirm late"s; },
                 [](const action::LogosStored&) { return "logos stored"s; }},
      action);
}

/// A machine and the clock that it runs on.
class Player {
 public:
  explicit Player(const Script& script)
      : machine({"till", plain_printer(), transport::parse_address(script.uri), script.policy}, script.record, kCut) {}

  std::string play(const std::string& event) {
    const auto words = split(event, ' ');
    machine.at(now_);
    if (event == "opened") machine.on_open();
    if (event == "drained") machine.on_drained();
    if (event == "break") machine.on_failure({"the link broke"});
    if (event == "hang up") machine.on_failure({.detail = "the printer closed the connection", .hung_up = true});
    if (event == "job") machine.on_queue_changed(true);
    if (event == "fetched") machine.on_fetched(Lane::main, ticket());
    if (event == "claimed" || event == "refused") {
      machine.on_queue_changed(false);
      machine.on_claimed(Lane::main, event == "claimed");
    }
    for (size_t i = 1; words[0] == "hear" && i < words.size(); ++i)
      machine.on_data(bytes({std::stoi(words[i], nullptr, 16)}));
    step();
    // The machine is woken only when it has asked to be.
    const Instant end = now_ + Millis(words[0] == "wait" ? std::stoi(words[1]) : 0);
    while (machine.next_wake() <= end) {
      now_ = machine.next_wake();
      step();
    }
    now_ = end;
    return join(std::exchange(done_, {}));
  }

  Machine machine;

 private:
  static std::shared_ptr<const Profile> plain_printer() {
    static const auto profile = std::make_shared<const Profile>(
        config::Catalog().resolve({"generic-80mm"}, "asb = false\nidentity = \"none\"\nconfirm = \"gs_r\""));
    return profile;
  }

  static Ticket ticket() {
    dialect::Rendered job;
    job.body = kBody;
    job.cuts = {kBody.size()};
    return {1, std::make_shared<const dialect::Rendered>(job)};
  }

  void step() {
    for (const auto& action : machine.at(now_).step()) done_.push_back(spell(action));
  }

  Instant now_ = 1min;
  std::vector<std::string> done_;
};

}  // namespace

void Script::replay(const std::vector<Step>& steps) const {
  for (size_t last = steps.size(); last > 0; --last) {
    Player player(*this);
    for (size_t i = 0; i < last; ++i) {
      INFO("step ", i + 1, ": ", steps[i].event);
      REQUIRE(player.play(steps[i].event) == steps[i].actions);
      REQUIRE(state(player.machine) == steps[i].state);
    }
    const Step& step = steps[last - 1];
    INFO("the link breaks after step ", last, ": ", step.event);
    const bool closed = player.machine.connection().state() == Connection::State::closed;
    const std::string actions = closed ? "" : player.play("break") + "|";
    CHECK((closed ? "" : actions + state(player.machine)) == step.if_broken);
  }
}

}  // namespace receiptd::printer
