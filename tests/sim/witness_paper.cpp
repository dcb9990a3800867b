#include <fmt/core.h>

#include <cstdio>

#include "tests/sim/witness.h"

namespace receiptd::sim {

void Witness::read_paper(Watch& watch) {
  Station& station = *watch.station;
  // This is the limit of a one-way link: the next jobs complete a command that was broken off unnoticed.
  if (watch.swallowing) disrupt(station, shop_.world.now());
  watch.swallowing = station.printer.inside_command() &&
                     (watch.swallowing || (watch.line_was_cut && is_one_way(station) && station.is_quiet()));
  emulator::Paper& paper = station.printer.paper();
  if (watch.read < paper.text.size()) watch.progress_at = shop_.world.now();
  while (watch.read < paper.text.size()) {
    const size_t end = paper.text.find('\n', watch.read);
    const std::string_view line = std::string_view(paper.text).substr(watch.read, end - watch.read);
    // The note of an image is rewritten as the image grows.
    if (line.starts_with("[image") && end + 1 == paper.text.size()) break;
    watch.read = end + 1;
    if (line.empty()) continue;
    if (shop_.world.tracing) shop_.world.trace(watch.station->settings.name, "| " + std::string(line));
    read_line(watch, line);
  }
  if (watch.may_lack_logo)
    std::erase_if(paper.reports, [](const auto& report) { return report.detail.ends_with("no image to print"); });
  // Padding completes a broken command with zeros, which a printer may find out of range.
  if (!paper.reports.empty() && !watch.unsettled)
    throw Violation("5: the printer reports " + paper.reports.front().detail + " on " + watch.station->settings.name);
  paper.reports.clear();
}

void Witness::read_line(Watch& watch, std::string_view line) {
  if (line.starts_with("[drawer")) return see_pulse(watch);
  const bool has_cutter = watch.station->settings.profile->has_cutter();
  if (line.ends_with("cut]")) {
    watch.marked = false;
    // The first hang-up after a cut is looked into with one more cut.
    if (!std::exchange(watch.has_ink, false) && --watch.blank_slips_allowed < 0 &&
        !(watch.station->has("hangs_up_after_cut") && !std::exchange(watch.hang_up_looked_into, true)))
      throw Violation("3: blank slips come out of " + watch.station->settings.name);
    return end_ticket(watch);
  }
  watch.has_ink = true;
  if (line.find(watch.station->settings.policy.reprint_label) != std::string_view::npos) {
    watch.marked = true;
    watch.ticket = nullptr;
    return;
  }
  int number = 0;
  int index = 0;
  char colon = 0;
  const std::string last(line.substr(std::min(line.rfind('#'), line.size())));
  if (std::sscanf(last.c_str(), "#%d:%d%c", &number, &index, &colon) != 3 || colon != ':') return;
  if (index == 0) begin_ticket(watch, number);
  watch.marked = false;
  if (!watch.ticket || watch.ticket->order.number != number || watch.next_line != index) {
    watch.ticket = nullptr;
    if (lost_bytes(watch)) return;
    throw Violation(fmt::format("6: line {} is out of its place on {}", last, watch.station->settings.name));
  }
  if (++watch.next_line == watch.ticket->order.lines && !has_cutter) end_ticket(watch);
}

void Witness::begin_ticket(Watch& watch, int number) {
  if (watch.ticket && !watch.unsettled) require(false, "6: a ticket was broken off by the next", *watch.ticket);
  watch.ticket = nullptr;
  watch.next_line = 0;
  const auto job = std::find_if(watch.started.begin(), watch.started.end(),
                                [&](const Job* started) { return started->order.number == number; });
  if (job == watch.started.end()) {
    if (lost_bytes(watch)) return;
    throw Violation(fmt::format("6: order {} printed out of turn on {}", number, watch.station->settings.name));
  }
  Job& ticket = *(watch.ticket = *job);
  while (watch.started.front() != &ticket) {
    const Job* passed = watch.started.front();
    watch.started.pop_front();
    if (passed->attempts == 1) check_delivered(watch, *passed);
  }
  ++tally_[watch.marked ? "marked tickets" : "tickets"];
  require(++ticket.begun <= ticket.attempts * ticket.order.copies, "3: more tickets than attempts", ticket);
  require(!watch.marked || ticket.attempts > 1 || watch.unsettled, "3: a first ticket is marked", ticket);
  // A serial line that comes back between the mark and the first line has lost the mark.
  const bool mark_may_be_lost = watch.station->is_serial() && watch.disrupted_until > ticket.started_at;
  if (!watch.marked && !mark_may_be_lost)
    require(++ticket.unmarked <= ticket.order.copies, "3: a duplicate with no mark", ticket);
}

void Witness::end_ticket(Watch& watch) {
  Job* job = std::exchange(watch.ticket, nullptr);
  if (!job) return;
  if (watch.next_line < job->order.lines) return require(watch.unsettled, "6: a ticket was cut short", *job);
  ++job->whole;
  if (job->attempts == 1 && !was_disrupted(watch, *job)) {
    watch.unsettled = watch.line_was_cut = false;
    watch.blank_slips_allowed = 0;
  }
}

void Witness::see_pulse(Watch& watch) {
  ++tally_["drawer pulses"];
  const Instant now = shop_.world.now();
  // A pulse bears no name. It belongs to the latest job that may still send one.
  const auto is_due = [&](const auto& pulse) { return now <= pulse.second; };
  const auto due = std::find_if(watch.pulses_due.rbegin(), watch.pulses_due.rend(), is_due);
  if (due != watch.pulses_due.rend()) {
    due->first->pulsed = true;
    due->first->surely_pulsed =
        std::count_if(watch.pulses_due.begin(), watch.pulses_due.end(), is_due) == 1 && !lost_bytes(watch);
    watch.pulses_due.erase(std::next(due).base());
  } else if (!lost_bytes(watch)) {
    throw Violation("4: the drawer opened late, twice or unasked on " + watch.station->settings.name);
  }
}

}  // namespace receiptd::sim
