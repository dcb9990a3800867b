#include "tests/sim/witness.h"

#include <fmt/core.h>

namespace receiptd::sim {

using enum queue::JobState;

bool is_one_way(const Station& station) {
  const config::Printer& printer = station.settings;
  return printer.policy.status == config::StatusMode::none || !printer.profile->has_status() || station.has("mute");
}

bool can_confirm(const Station& station) {
  return !is_one_way(station) && station.settings.profile->confirms() && !station.has("no_confirm") &&
         !station.has("confirms_with_status") && !station.has("hangs_up_after_cut");
}

Witness::Witness(Shop& shop, Tally& tally) : shop_(shop), tally_(tally) {
  shop.on_event = [this](const queue::Event& event) { on_event(event); };
  for (auto& station : shop.stations) {
    Watch& watch = watches_[station.settings.name] = {&station};
    station.on_activity = [this, &watch] { read_paper(watch); };
    // A job that starts just as an idle printer hangs up is lost with the connection. Behind a cut, only requests are.
    station.on_bytes_lost = [this, &station] {
      if (station.has("hangs_up_after_cut")) return;
      disrupt(station, shop_.world.now());
      cut_line(station);
    };
  }
}

void Witness::require(bool holds, const char* promise, const Job& job) {
  if (!holds) throw Violation(fmt::format("{} (job {} on {})", promise, job.id, job.printer));
}

int Witness::add(Order order) {
  const auto number = static_cast<int>(orders_.size());
  order.number = number;
  orders_.push_back(order);
  return number;
}

void Witness::accepted(int order, queue::JobId id) {
  require(job_of_order_.contains(order) && job_of_order_[order] == id, "1: accepted before it was stored", {id});
}

void Witness::disrupt(const Station& station, Instant until) {
  Watch& watch = watches_.at(station.settings.name);
  watch.disrupted_until = std::max(watch.disrupted_until, until);
  watch.unsettled = true;
  watch.may_lack_logo = watch.has_unconfirmed_jobs;
  // One cut ends the broken ticket, and one more follows if the printer then confirms nothing.
  watch.blank_slips_allowed += 2;
}

void Witness::delay(const Station& station, Instant until) {
  Watch& watch = watches_.at(station.settings.name);
  watch.delayed_until = std::max(watch.delayed_until, until);
  // A pulse that has to queue is stuck if the printer stops while it is on its way.
  for (auto& [job, deadline] : watch.pulses_due) {
    if (shop_.world.now() - job->started_at < 1s) deadline = kNever;
  }
}

/// A dead connection can go unnoticed for some seconds before a job starts on it.
bool Witness::was_disrupted(const Watch& watch, const Job& job) const {
  return watch.disrupted_until + 7s >= job.started_at;
}

void Witness::on_event(const queue::Event& event) {
  if (event.type != "job") return;
  watches_.at(event.printer).progress_at = shop_.world.now();
  const queue::JobId id = std::stoll(event.subject);
  const queue::JobState state = *queue::parse_job_state(event.state);
  if (!jobs_.contains(id)) {
    const queue::Job stored = shop_.store().job(id);
    const int order = std::stoi(stored.title);
    jobs_[id] = {id, orders_.at(order), state, event.printer, shop_.world.now()};
    require(job_of_order_.emplace(order, id).second, "1: one key made two jobs", jobs_[id]);
    unfinished_.insert(id);
    ++tally_["jobs"];
    return;
  }
  Job& job = jobs_[id];
  const queue::JobState before = std::exchange(job.state, state);
  const bool moved = std::exchange(job.printer, event.printer) != event.printer;
  require(!is_finished(before) || (before == sent && state == printed), "2: a finished job changed", job);
  require(!moved || job.attempts == 0 || before == held, "3: a started job moved by itself", job);
  job.jumps_queue = job.jumps_queue || moved || before == held;
  tally_["moves"] += moved;

  if (state == printing) {
    require(before == queued, "3: a job started that was not queued", job);
    on_started(job);
  } else if (before == printing && event.detail.ends_with("before anything was sent")) {
    Watch& watch = watches_.at(job.printer);
    --job.attempts;
    if (!watch.started.empty() && watch.started.back() == &job) watch.started.pop_back();
    std::erase_if(watch.pulses_due, [&](const auto& due) { return due.first == &job; });
    require(!job.surely_pulsed || job.attempts > 0, "4: a job that opened the drawer counts as not started", job);
  } else if (before == printing && state != printed && state != sent &&
             shop_.store().job(id).error_code != "drawer_skipped") {
    Watch& watch = watches_.at(job.printer);
    // The first hang-up after a cut leaves it unknown how many copies came out, and a stop prevents the look into it.
    if (watch.station->has("hangs_up_after_cut") && (job.order.copies > 1 || watch.delayed_until >= job.started_at) &&
        !was_disrupted(watch, job) && !std::exchange(watch.hang_up_excused, true))
      disrupt(*watch.station, shop_.world.now());
    // A hang-up just after a confirmed job is taken for a broken link.
    if (std::exchange(watch.confirmed_since_interruption, false) && watch.station->has("hangs_up_after_cut"))
      disrupt(*watch.station, shop_.world.now());
    require(was_disrupted(watch, job), "3: a job was given up on a live link", job);
    require(job.order.lines == 0 ? state == failed : job.order.hold == (state == held), "3: `on_interrupt` was ignored",
            job);
    ++tally_["interruptions"];
  }
  if (before == sent) --tally_["ended sent"];
  if (is_finished(state)) on_finished(job, shop_.store().job(id));
}

void Witness::on_started(Job& job) {
  const Instant now = shop_.world.now();
  Watch& watch = watches_.at(job.printer);
  const config::Printer& printer = watch.station->settings;
  job.started_at = now;
  if (job.order.lines > 0) watch.started.push_back(&job);
  require(++job.attempts <= printer.policy.max_reprints + 1 || job.order.hold, "3: too many reprints", job);
  if (job.attempts > 1) return;

  if (job.order.drawer && printer.profile->drawer) {
    // On a one-way link, and where neither a real-time pulse nor a confirmation exists, it is a best effort.
    // After a lost link even a real-time pulse can wait, in a network card that still holds earlier jobs.
    const bool queues = !printer.profile->realtime_pulse || job.order.raw || watch.unsettled;
    const bool unconfirmed = queues && (!watch.has_confirmed || watch.station->has("no_confirm") ||
                                        watch.station->has("confirms_with_status"));
    const bool caught =
        watch.delayed_until + 1s > now && (watch.station->printer.condition().offline || watch.station->is_stalled() ||
                                           watch.station->has("stops_reading"));
    const bool two_way = shop_.fleet().printer_json(job.printer, true).find(R"("two_way":true)") != std::string::npos;
    const Instant deadline = job.accepted_at + printer.policy.drawer_wait;
    const bool best_effort = now <= deadline && (!two_way || unconfirmed || caught);
    watch.pulses_due.emplace_back(&job, best_effort ? kNever : deadline + 4s);
  }
  if (job.order.lines == 0 || job.jumps_queue) return;
  for (const queue::JobId id : unfinished_) {
    const Job& other = jobs_.at(id);
    if (other.state != queued || other.printer != job.printer || other.jumps_queue) continue;
    require(other.order.priority != job.order.priority || id > job.id, "6: a job passed an earlier one", job);
    // The next job is chosen a moment before it starts.
    require(other.order.priority <= job.order.priority || other.attempts > 0 || now - other.accepted_at < 15s,
            "6: a job passed a more urgent one", job);
  }
}

void Witness::on_finished(Job& job, const queue::Job& stored) {
  unfinished_.erase(job.id);
  ++tally_["ended " + to_string(job.state)];
  Watch& watch = watches_.at(job.printer);
  const bool skipped = stored.error_code == "drawer_skipped" ||
                       std::any_of(stored.warnings.begin(), stored.warnings.end(),
                                   [](const Warning& warning) { return warning.code == "drawer_skipped"; });
  if (skipped) {
    require(!job.surely_pulsed, "4: the drawer opened, and the job says that it did not", job);
    std::erase_if(watch.pulses_due, [&](const auto& due) { return due.first == &job; });
  }
  if (job.state == expired) require(job.attempts == 0, "2: a started job expired", job);
  if (stored.state == sent && can_confirm(*watch.station))
    require(watch.unsettled || was_disrupted(watch, job) || !stored.warnings.empty(), "2: `sent` with no reason", job);
  if (job.state == sent) {
    watch.has_unconfirmed_jobs = true;
    watch.may_lack_logo = watch.may_lack_logo || was_disrupted(watch, job);
  }
  // A job that is given up on before its cut takes those behind it along, when the hang-up comes.
  const auto is_hang_up = [](const Warning& warning) { return warning.detail.find("closes") != std::string::npos; };
  if (job.state == sent && watch.station->has("hangs_up_after_cut") && !is_on_paper(job.id) &&
      std::none_of(stored.warnings.begin(), stored.warnings.end(), is_hang_up))
    disrupt(*watch.station, shop_.world.now() + 1min);
  if (job.state != printed) return;
  watch.has_confirmed = watch.has_confirmed || stored.confirmed_by != "status";
  watch.confirmed_since_interruption = watch.confirmed_since_interruption || stored.confirmed_by != "status";
  const config::Printer& printer = watch.station->settings;
  require(!stored.confirmed_by.empty() && printer.policy.status != config::StatusMode::none &&
              printer.profile->has_status(),
          "2: `printed` with no method", job);
  require(job.order.lines == 0 || is_on_paper(job.id), "2: `printed`, but not on the paper", job);
  if (job.order.drawer && watch.station->settings.profile->drawer && job.attempts == 1 && !skipped)
    require(job.pulsed || watch.unsettled, "2: `printed`, but the drawer is shut", job);
}

void Witness::check_liveness() {
  const Instant now = shop_.world.now();
  for (auto& [name, watch] : watches_) {
    if (!shop_.running() || shop_.disk.capacity == 0) watch.progress_at = now;
  }
  if (!shop_.running()) return;
  for (const auto& printer : shop_.fleet().printers()) {
    Watch& watch = watches_.at(printer.name);
    const bool printing = printer.state == "printing";
    const bool gives_reason = !printing && printer.state != "ready" && printer.state != "connecting";
    if (gives_reason && printer.reasons.empty()) throw Violation("7: trouble has no reason on " + printer.name);
    if (gives_reason || printer.paused || (printer.queued == 0 && !printing)) watch.progress_at = now;
    // A job in the printer may use up its timeout twice: once for its own markers, and once for a barrier.
    const bool one_way = is_one_way(*watch.station);
    const Millis bound = 10s + (printing && !one_way ? 2 * watch.station->settings.policy.confirm_timeout : 0s);
    // The shorter bound of a printer that goes mute in mid-job counts from then.
    if (!one_way) watch.two_way_at = now;
    const Instant one_way_since = one_way ? std::max(watch.station->carried_at, watch.two_way_at) : Instant(0);
    if (now - std::max(watch.progress_at, one_way_since) > bound)
      throw Violation(fmt::format("7: {} is {}, but neither prints nor says why", printer.name, printer.state));
  }
}

void Witness::check_store() {
  for (const auto& [id, job] : jobs_)
    require(shop_.store().job(id).state == job.state, "1: the store lost a change that it had reported", job);
}

void Witness::check_delivered(const Watch& watch, const Job& job) const {
  if (job.state == sent && job.printer == watch.station->settings.name)
    require(is_on_paper(job.id) || was_disrupted(watch, job), "1: a `sent` job never came out", job);
}

void Witness::check_end() {
  check_store();
  for (const auto& [name, watch] : watches_) {
    for (const Job* job : watch.started) check_delivered(watch, *job);
  }
}

}  // namespace receiptd::sim
