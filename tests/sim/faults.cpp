#include "support/text.h"
#include "tests/sim/scenario.h"

namespace receiptd::sim {

void Scenario::hold_fault(Station& station, const std::string& fault, Millis span) {
  if (habits_[&station].contains(fault)) return;
  const bool cuts_link = fault == "power_off" || fault == "unplugged";
  // A shorter gap in a serial line can fall between two questions, and then leaves no trace.
  if (cuts_link && station.is_serial()) span = std::max<Millis>(span, 5s);
  if (cuts_link && station.is_serial()) witness_.cut_line(station);
  const bool loses_replies = fault == "mute" || fault == "no_confirm" || fault == "stops_reading" ||
                             fault == "hangs_up_at_once" || (fault == "paper_out" && station.has("mute_without_paper"));
  if (cuts_link || loses_replies) witness_.disrupt(station, world_.now() + span);
  if (fault != "paper_low" && fault != "drawer_open") witness_.delay(station, world_.now() + span);
  const auto key = std::pair(&station, fault);
  ++faults_on_[key];
  station.set(fault);
  follow_errors(station);
  world_.after(span, [this, &station, key] {
    if (--faults_on_[key] > 0) return;
    faults_on_.erase(key);
    station.set(key.second, false);
  });
}

/// Where recovery clears the buffer, an error disrupts for as long as it stands.
void Scenario::follow_errors(Station& station) {
  const emulator::Condition now = station.printer.condition();
  const bool error = now.cutter_error || now.mechanism_error || station.printer.faults().cutter_jam;
  if (!error || station.settings.profile->recovery != RecoveryMethod::clear) return;
  witness_.disrupt(station, world_.now() + 500ms);
  world_.after(500ms, [this, &station] { follow_errors(station); });
}

std::vector<std::string> Scenario::pick_habits(const Station& station) {
  const config::Printer& printer = station.settings;
  const Profile& profile = *printer.profile;
  std::vector<std::vector<std::string>> choices{{"mute_without_paper"}, {"no_confirm"}};
  if (profile.status_method == "dle_eot") {
    for (const char* habit :
         {"confirms_with_status", "merges_replies", "doubles_replies", "doubles_answers", "answers_some"})
      choices.push_back({habit});
    if (!station.is_serial()) choices.push_back({"answers_once"});
  }
  if (profile.confirm == "etb") choices.push_back({"etb_bit_taken"});
  if (station.is_serial()) choices.insert(choices.end(), 2, {"sends_break"});
  if (station.is_network()) choices.push_back({"hangs_up_when_idle"});
  if (station.is_network() && can_confirm(station) && profile.has_cutter()) choices.push_back({"hangs_up_after_cut"});
  // A printer that falls silent after it has answered is offline, so this habit can only be there from the start.
  if (station.is_network() && printer.policy.status == config::StatusMode::automatic && !started_)
    choices.push_back({"mute", "hangs_up_when_idle"});
  return world_.pick(choices);
}

/// As when a printer is swapped for another, or its settings are changed.
void Scenario::change_habit(Station& station) {
  const auto has_fault = [&](const auto& fault) { return fault.first.first == &station; };
  if (std::any_of(faults_on_.begin(), faults_on_.end(), has_fault)) return;
  std::set<std::string>& habits = habits_[&station];
  if (started_) witness_.disrupt(station, world_.now() + 2min);
  const bool had_habits = !habits.empty();
  for (const auto& habit : std::exchange(habits, {})) station.set(habit, false);
  if (had_habits) return;
  for (const auto& habit : pick_habits(station)) {
    ++tally_["habits " + habit];
    habits.insert(habit);
    // With random pieces, these habits would break off a request at a random byte.
    station.whole_packets = station.whole_packets || habit == "answers_once" || habit == "hangs_up_after_cut";
    station.set(habit);
  }
}

/// Another program on a shared port dies in the middle of an image that is longer than any job.
void Scenario::leave_half_an_image(Station& station) {
  const Profile& profile = *station.settings.profile;
  const bool idle =
      !station.is_connected() && station.printer.condition().buffer_empty && !station.printer.condition().offline;
  if (calm_ || !idle || !station.is_network() || !witness_.is_in_step(station) || !habits_[&station].empty() ||
      profile.status_method != "dle_eot" || profile.images != ImageMethod::raster)
    return;
  ++tally_["faults half an image"];
  world_.trace(station.settings.name, "FAULT half an image");
  witness_.disrupt(station, world_.now() + 5min);
  station.printer.receive(bytes({0x1D, 'v', '0', 0, 44, 0, 0, 5}), world_.now());
  // Only a job can find that out.
  order_two_lines(station);
}

void Scenario::break_printer(Station& station) {
  static const std::vector<std::string> faults{
      "paper_low",   "paper_out",    "paper_out",       "cover_open",          "feeding",       "head_hot",
      "low_voltage", "cutter_error", "mechanism_error", "cutter_jam",          "drawer_open",   "mute",
      "no_confirm",  "power_off",    "unplugged",       "unrecoverable_error", "stops_reading", "hangs_up_at_once"};
  const std::string& fault = world_.pick(faults);
  if (fault == "hangs_up_at_once" && !station.is_network()) return;
  ++tally_["faults " + fault];
  hold_fault(station, fault, world_.time(20ms, world_.chance(20) ? 45s : world_.chance(50) ? 5s : 500ms));
}

void Scenario::crash() {
  if (!shop_.running()) return;
  const bool power = world_.chance(30);
  ++tally_[power ? "faults host power cut" : "faults daemon killed"];
  if (power)
    shop_.cut_power();
  else
    shop_.kill();
  witness_.check_liveness();
  const Millis down = world_.time(20ms, world_.chance(20) ? 20s : 1s);
  for (const auto& station : shop_.stations) {
    witness_.disrupt(station, world_.now() + down);
    // Whatever byte comes next completes a pulse that was cut off.
    if (station.printer.inside_drawer_command()) witness_.delay(station, world_.now());
  }
  world_.after(down, [this] {
    // Starting needs room for a write; a service manager tries again until there is.
    shop_.disk.capacity = SIZE_MAX;
    shop_.start();
    witness_.check_store();
  });
}

/// Faults at random times mostly meet an idle printer, so others are timed to the start of a job.
void Scenario::aim_at_jobs() {
  shop_.on_event = [this, observe = shop_.on_event, percent = world_.number(0, 30)](const queue::Event& event) {
    observe(event);
    if (event.type != "job" || event.state != "printing" || !world_.chance(percent)) return;
    for (auto& station : shop_.stations) {
      if (station.settings.name == event.printer)
        world_.after(world_.time(0ms, world_.chance(50) ? 20ms : 1500ms),
                     [this, &station] { break_something(station); });
    }
  };
}

void Scenario::break_something(Station& station) {
  if (calm_) return;
  const int choice = world_.number(1, 100);
  if (choice <= 70) return break_printer(station);
  if (choice <= 82) return crash();
  if (choice <= 88 && station.is_network()) {
    ++tally_["faults connection reset"];
    witness_.disrupt(station, world_.now());
    station.reset_connections(0ms, world_.chance(50));
  } else if (choice <= 94 && station.is_network()) {
    ++tally_["faults network stall"];
    // It is shorter than `link_timeout`, so it excuses no reprint.
    const Millis span = world_.time(10ms, world_.chance(30) ? 12s : 2500ms);
    witness_.delay(station, world_.now() + span);
    if (station.has("hangs_up_when_idle") || station.has("hangs_up_after_cut"))
      witness_.disrupt(station, world_.now() + span);
    if (!station.is_stalled()) station.stall(span);
  } else if (choice <= 94 && station.is_serial()) {
    ++tally_["faults noise"];
    world_.trace(station.settings.name, "FAULT noise");
    if (station.is_connected()) station.say(std::string(1, '\0'));
  } else if (choice == 95) {
    change_habit(station);
  } else if (choice <= 97) {
    ++tally_["faults clock jump"];
    shop_.wall_clock_error = world_.time(0ms, 48h) - 24h;
  } else if (choice > 97) {
    ++tally_["faults disk full"];
    world_.trace("daemon", "FAULT disk full");
    shop_.disk.capacity = 0;
    world_.after(world_.time(10ms, 8s), [this] {
      witness_.check_liveness();
      shop_.disk.capacity = SIZE_MAX;
    });
  }
}

}  // namespace receiptd::sim
