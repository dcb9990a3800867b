#include "tests/sim/scenario.h"

#include <fmt/core.h>

#include "drivers/dialect/render.h"
#include "drivers/graphics/picture.h"
#include "drivers/profile/dialect.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::sim {
namespace {

/// Its rows spell the real-time commands that clear the buffer, open the drawer and ask for the status.
std::string hostile_image(int height) {
  const std::string commands = bytes({0x10, 0x05, 0x02, 0x10, 0x14, 0x01, 0x00, 0x01, 0x10, 0x04, 0x01, 0xFF});
  graphics::Bitmap dots(288, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < dots.width(); ++x) dots.row(y)[x] = commands[x / 8 % commands.size()] >> (7 - x % 8) & 1;
  }
  return R"({"type":"image","data":")" + base64_encode(graphics::encode_png(dots, {{255, 255, 255}, {0, 0, 0}})) +
         R"("},)";
}

std::string rows_of(const std::string& text, const Profile& profile) {
  receipt::Document document{.cut = receipt::CutMode::none};
  document.content.push_back({receipt::Text{{{text, {}}}}, ""});
  return dialect::render(document, profile).stream();
}

}  // namespace

Shop& Scenario::furnish(Shop& shop, uint64_t seed, Tally& tally) {
  World& world = shop.world;
  static const std::vector<std::string> lines{"baud=9600&flow=rtscts", "baud=38400&flow=xonxoff",
                                              "baud=115200&flow=dtrdsr"};
  for (int i = 0; i < 3; ++i) {
    config::Printer printer{"p" + std::to_string(i), all_modes()[(seed + 5 * i) % all_modes().size()]};
    const std::string link = world.chance(35) ? "serial" : world.chance(25) ? "usb" : "tcp";
    printer.address = transport::parse_address(link == "serial" ? "serial:///simulated?" + world.pick(lines)
                                               : link == "usb"  ? "usb:///simulated"
                                                                : "tcp://simulated");
    if (printer.profile->nv_images != NvMethod::none && world.chance(60)) {
      printer.policy.nv_logos = {"shop"};
      printer.policy.nv_erase = true;
    }
    printer.policy.exclusive = world.chance(40);
    printer.policy.status = world.chance(5)    ? config::StatusMode::none
                            : world.chance(30) ? config::StatusMode::required
                                               : config::StatusMode::automatic;
    printer.policy.drawer_wait = world.time(5s, 60s);
    printer.policy.confirm_timeout = world.time(5s, 30s);
    printer.policy.max_reprints = world.number(1, 3);
    const size_t card_bytes = world.chance(50) ? 16384 : 0;
    const std::string mode = printer.profile->name + " " + to_string(printer.profile->dialect);
    ++tally["printers " + mode + " " + link];
    world.trace(printer.name,
                fmt::format("{} {} exclusive={} status={} card={} drawer_wait={} confirm_timeout={}", mode,
                            printer.address.uri, printer.policy.exclusive, static_cast<int>(printer.policy.status),
                            card_bytes, printer.policy.drawer_wait.count(), printer.policy.confirm_timeout.count()));
    shop.settings.groups["any"].push_back(printer.name);
    shop.add(printer, printer.profile->speed_mm_per_s, card_bytes);
  }
  return shop;
}

Scenario::Scenario(uint64_t seed, bool tracing, Tally& tally)
    : shop_(seed), tally_(tally), witness_((world_.tracing = tracing, furnish(shop_, seed, tally)), tally) {}

void Scenario::repeat(Millis longest_gap, std::function<void()> action) {
  world_.after(world_.time(1ms, longest_gap), [this, longest_gap, action = std::move(action)] {
    action();
    repeat(longest_gap, action);
  });
}

/// The same lines as printer bytes, some with a request of their own, and some cut off inside an image.
std::string Scenario::raw_block(const Order& order, int number, const Profile& profile) {
  const std::string dialect = to_string(profile.dialect);
  const bool escpos = dialect == "escpos";
  const bool drawn = profile.dialect->draws_text;
  std::string data;
  if (order.drawer && profile.drawer) data = escpos ? bytes({0x1B, 'p', 0, 50, 50}) : bytes({0x07});
  for (int line = 0; line < order.lines; ++line) {
    const std::string text = fmt::format("#{}:{}: raw", number, line);
    data += drawn ? rows_of(text, profile) : text + "\n";
    if (profile.confirms() && world_.chance(10)) data += escpos ? bytes({0x1D, 'r', 1}) : bytes({0x17});
  }
  ++tally_["raw jobs"];
  if (world_.chance(40)) {
    ++tally_["raw jobs cut off"];
    const bool has_images = profile.images != ImageMethod::none;
    data += !has_images                                       ? bytes({0x1B, '-'})
            : drawn                                           ? "\x1B*rA\x1B*rE1" + bytes({0, 'b', 100, 0})
            : dialect == "starprnt"                           ? bytes({0x1B, 0x1D, 'S', 1, 44, 0, 100, 0, 0})
            : profile.images == ImageMethod::raster && escpos ? bytes({0x1D, 'v', '0', 0, 44, 0, 100, 0})
            : escpos                                          ? bytes({0x1B, '*', 0, 100, 0})
                                                              : bytes({0x1B, 'K', 100, 0});
    if (has_images) data.append(world_.number(0, 99), profile.impact ? '\0' : '\xFF');
  }
  return R"({"type":"raw","data":")" + base64_encode(data) + R"("},)";
}

void Scenario::put_logo() {
  if (!shop_.running()) return;
  ++tally_["logos put"];
  const auto grey = static_cast<uint8_t>(world_.number(0, 200));
  shop_.fleet().put_logo("shop", graphics::encode_png(graphics::Bitmap(160, 144), {{grey, grey, grey}}),
                         [this](const Result<bool>& stored) { has_logo_ = has_logo_ || stored; });
}

/// A job with no `target` goes to the group.
std::string Scenario::write_job(const Order& order, int number, const Station* target, bool may_expire) {
  static const std::vector<std::string> images{hostile_image(16), hostile_image(160)};
  std::string content =
      order.drawer ? fmt::format(R"({{"type":"drawer","on_ms":{}}},)", world_.chance(80) ? 100 : 60) : "";
  const int image_before = order.lines > 1 && world_.chance(10) ? world_.number(1, order.lines - 1) : -1;
  for (int line = 0; line < order.lines; ++line) {
    if (line == image_before)
      content += has_logo_ && world_.chance(50) ? R"({"type":"image","logo":"shop"},)" : world_.pick(images);
    content += fmt::format(R"("#{}:{}: {}",)", number, line,
                           world_.chance(5) ? R"(\u001bp\u0000\u0007\u001c\u0010\u0005\u0002)" : "espresso 2 x 2.50");
  }
  if (order.raw) content = raw_block(order, number, *target->settings.profile);
  content.pop_back();
  const std::string expiry = may_expire && world_.chance(5) ? R"("expires_in":5,)" : "";
  return fmt::format(
      R"({{"printer":"{}","title":"{}","priority":{},"copies":{},"on_interrupt":"{}",{}"content":[{}]}})",
      target ? target->settings.name : "any", number, order.priority, order.copies, order.hold ? "hold" : "reprint",
      expiry, content);
}

void Scenario::place_order() {
  const Station* target = world_.chance(30) ? nullptr : &world_.pick(shop_.stations);
  const bool drawer_only = world_.chance(8);
  const Order order{.lines = drawer_only ? 0 : world_.number(1, world_.chance(4) ? 200 : 8),
                    .copies = world_.chance(8) ? 2 : 1,
                    .priority = world_.chance(15) ? world_.number(-1, 2) : 0,
                    .drawer = drawer_only || world_.chance(20),
                    .hold = world_.chance(20),
                    .raw = target && !drawer_only && world_.chance(15)};
  const int number = witness_.add(order);
  unanswered_[number] = write_job(order, number, target, true);
  send(number);
}

void Scenario::order_two_lines(const Station& station) {
  const Order order{.lines = 2};
  const int number = witness_.add(order);
  unanswered_[number] = write_job(order, number, &station, false);
  send(number);
}

void Scenario::send(int number) {
  if (!shop_.running()) return;
  shop_.fleet().submit(
      {.origin = {.scopes = config::kAllScopes}, .body = unanswered_.at(number), .key = std::to_string(number)},
      [this, number](Result<queue::Accepted> answer) {
        if (!answer && answer.problem().code == "disk_full") return;
        if (!answer) throw Violation("a good job was refused: " + answer.problem().detail);
        witness_.accepted(number, last_accepted_ = std::stoll(answer->id));
        unanswered_.erase(number);
      });
}

/// Only a printer that no command can reach or reset is switched off and on.
void Scenario::mend(Station& station) {
  const emulator::Condition now = station.printer.condition();
  if (!now.cutter_error && !now.mechanism_error && !now.unrecoverable_error && !now.cover_error) return;
  const bool sees_only_some =
      shop_.fleet().printer_json(station.settings.name, false).find("singly") != std::string::npos;
  if (now.unrecoverable_error || station.settings.profile->recovery == RecoveryMethod::none || is_one_way(station) ||
      sees_only_some || station.printer.room() == 0) {
    ++tally_["power cycles by the operator"];
    hold_fault(station, "power_off", 5s);
  } else {
    shop_.fleet().recover(station.settings.name);
  }
}

void Scenario::operate() {
  if (!shop_.running()) return;
  for (const auto& [number, body] : std::map(unanswered_)) send(number);
  for (auto& station : shop_.stations) mend(station);
  for (const auto& printer : shop_.fleet().printers()) {
    if (printer.state == "fault" && printer.reasons == std::vector<std::string>{"unknown"}) {
      ++tally_["power cycles by the operator"];
      Station& station = shop_.stations.at(std::stoi(printer.name.substr(1)));
      hold_fault(station, "power_off", 5s);
      // Only a person can say that a printer has stopped confirming for good.
      if (!can_confirm(station)) shop_.fleet().recover(printer.name);
    }
    if (printer.paused) shop_.fleet().set_paused(printer.name, false, [](const auto&) {});
  }
  for (const queue::JobId id : witness_.unfinished()) {
    if (witness_.state(id) != queue::JobState::held) continue;
    if (world_.chance(80))
      shop_.fleet().release(id, {.scopes = config::kAllScopes}, [](const auto&) {});
    else
      shop_.executor().submit({[id](queue::Store& store) { store.cancel(id); }});
  }
}

/// What people do at the worst moment.
void Scenario::meddle() {
  if (!shop_.running() || calm_) return;
  Station& station = world_.pick(shop_.stations);
  const std::string& name = station.settings.name;
  const int choice = world_.number(1, 4);
  if (choice == 1) shop_.fleet().set_paused(name, true, [](const auto&) {});
  if (choice == 2) shop_.fleet().recover(name);
  if (choice == 3 && world_.chance(30)) {
    // A printer with new settings gets a new worker, and the old one gives up on a job that stays in trouble.
    station.settings.policy.exclusive = !station.settings.policy.exclusive;
    world_.trace(name, "FAULT new settings");
    ++tally_["faults new settings"];
    witness_.disrupt(station, world_.now() + 61s);
  }
  if (choice == 3) shop_.reload();
  if (choice == 4) shop_.executor().submit({[id = last_accepted_](queue::Store& store) { store.cancel(id); }});
}

void Scenario::run(int jobs) {
  orders_left_ = jobs - static_cast<int>(shop_.stations.size());
  for (auto& station : shop_.stations) {
    if (world_.chance(40)) change_habit(station);
  }
  started_ = true;
  if (world_.chance(10)) hold_fault(world_.pick(shop_.stations), world_.chance(50) ? "mute" : "power_off", 10s);
  shop_.start();
  repeat(world_.time(2s, 8s), [this] {
    for (int burst = world_.chance(15) ? 5 : 1; burst > 0 && orders_left_ > 0; --burst, --orders_left_) place_order();
  });
  repeat(world_.time(6s, 40s), [this] { break_something(world_.pick(shop_.stations)); });
  aim_at_jobs();
  repeat(1min, [this] { leave_half_an_image(world_.pick(shop_.stations)); });
  put_logo();
  repeat(4min, [this] { put_logo(); });
  repeat(4s, [this] { witness_.check_liveness(); });
  repeat(20s, [this] { operate(); });
  repeat(20s, [this] { meddle(); });
  world_.run_until([this] { return orders_left_ <= 0; }, 24h);
  drain();
}

void Scenario::drain() {
  calm_ = true;
  world_.trace("", "no more faults");
  const auto at_rest = [this] {
    return shop_.running() && unanswered_.empty() && witness_.all_finished() && faults_on_.empty() &&
           std::all_of(shop_.stations.begin(), shop_.stations.end(), [](const Station& station) {
             return station.printer.condition().buffer_empty && !station.printer.condition().offline;
           });
  };
  if (!world_.run_until(at_rest, 30min))
    throw Violation(
        fmt::format("the queue does not drain (job {})", witness_.all_finished() ? 0 : *witness_.unfinished().begin()));
  for (auto& station : shop_.stations) {
    if (witness_.is_swallowing(station)) station.set("power_cycle");
  }
  // A printer's habits are looked at again within this time.
  world_.run(45s);
  for (auto& station : shop_.stations) {
    order_two_lines(station);
    world_.run_until(at_rest, 5min);
    const queue::JobState wanted = can_confirm(station) ? queue::JobState::printed : queue::JobState::sent;
    // This habit spoils plain markers only.
    const bool by_id = station.has("confirms_with_status") && station.settings.profile->confirm == "process_id";
    const auto done = [&] {
      return witness_.is_on_paper(last_accepted_) &&
             (witness_.state(last_accepted_) == wanted ||
              (by_id && witness_.state(last_accepted_) == queue::JobState::printed));
    };
    if (!world_.run_until(done, 1min))
      throw Violation(fmt::format("{} is not back in step (job {})", station.settings.name, last_accepted_));
  }
  witness_.check_end();
}

}  // namespace receiptd::sim
