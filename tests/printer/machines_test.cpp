// Each machine's conversations, written out. 16 12 12 12 is a ready printer's answer, and 00 the reply to a marker.
#include <doctest/doctest.h>

#include "tests/printer/script.h"

namespace receiptd::printer {
namespace {

const std::string kReady = "hear 16 12 12 12";
const std::string kNoPaper = "hear 1e 32 12 72";
const queue::PrinterRecord kKnown{.answered = true, .confirmed = true};
const config::Policy kExclusive{.exclusive = true};

std::string connection_state(const Machine& machine) {
  return name_of(machine.connection().state(), {"closed", "opening", "open"}) + " " + to_string(machine.health().state);
}

std::string monitor_state(const Machine& machine) {
  return name_of(machine.monitor().state(), {"probing", "one_way", "answering", "silent"});
}

std::string questioner_state(const Machine& machine) {
  return name_of(machine.monitor().questioner().state(), {"idle", "whole", "in_turn", "surveying", "verifying"});
}

std::string sync_state(const Machine& machine) {
  return name_of(machine.sync().state(), {"in_step", "must_pad", "padding", "must_cut", "writing", "must_flush",
                                          "flushing", "unconfirming", "stuck_in_command"});
}

std::string dispatcher_state(const Machine& machine) {
  return name_of(machine.dispatcher().state(), {"idle", "fetching", "offered", "claiming"});
}

std::string delivery_state(const Machine& machine) {
  if (!machine.delivery()) return "none";
  return name_of(machine.delivery()->state(),
                 {"draining", "arriving", "printing", "checking", "flushing", "in_doubt", "between_cuts", "ended"});
}

std::vector<Step> operator+(std::vector<Step> first, const std::vector<Step>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A known printer is connected to, and a job is claimed for it.
const std::vector<Step> kUpToTheClaim{{"job", "open", "none", "|none"},
                                      {"opened", "", "none", "|none"},
                                      {"wait 60", "Q", "none", "|none"},
                                      {kReady, "fetch", "none", "|none"},
                                      {"fetched", "claim", "none", "|none"}};

}  // namespace

TEST_CASE("Connection: a one-way port must stay open to be ready, and is let go between jobs") {
  Script{connection_state, {}, {.status = config::StatusMode::none}}.replay({
      {"start", "open", "opening connecting", "|closed connecting"},
      {"opened", "", "open connecting", "|closed connecting"},
      {"wait 250", "close", "closed ready"},
      {"job", "open", "opening ready", "|closed ready"},
      {"opened", "fetch", "open ready", "|closed ready"},
      {"fetched", "claim", "open printing", "|closed printing"},
      {"claimed", "JOB, drain", "open printing", "interrupt|closed offline"},
      {"wait 3000", "", "open blocked", "interrupt|closed offline"},
      {"drained", "sent, close", "closed ready"},
  });
}

TEST_CASE("Connection: failures in a row are an outage, with ever longer waits") {
  Script{connection_state, kKnown}.replay({
      {"start", "open", "opening connecting", "|closed connecting"},
      {"break", "", "closed connecting"},
      {"wait 50", "open", "opening connecting", "|closed offline"},
      {"break", "", "closed offline"},
      {"wait 99", "", "closed offline"},
      {"wait 1", "open", "opening offline", "|closed offline"},
      {"opened", "", "open offline", "|closed offline"},
      {"wait 60", "Q", "open offline", "|closed offline"},
      {kReady, "", "open ready", "|closed ready"},
  });
}

TEST_CASE("Monitor: a printer that has never answered is one-way until it does, and is then missed") {
  Script{monitor_state, {.confirmed = true}, kExclusive}.replay({
      {"start", "open", "probing", "|probing"},
      {"opened", "", "probing", "|probing"},
      {"wait 60", "Q", "probing", "|probing"},
      {"wait 1500", "", "one_way", "|one_way"},
      {"wait 2000", "Q", "one_way", "|one_way"},
      {kReady, "", "answering", "|answering"},
      {"wait 2000", "Q", "answering", "|answering"},
      {"wait 3000", "abort", "silent"},
      {"wait 50", "open", "silent", "|silent"},
      {"opened", "", "silent", "|silent"},
      {"wait 60", "Q", "silent", "|silent"},
      {kReady, "", "answering", "|answering"},
  });
}

TEST_CASE("Questioner: half an answer starts a survey, whose result is checked and then used") {
  Script{questioner_state, kKnown, kExclusive}.replay({
      {"start", "open", "idle", "|idle"},
      {"opened", "", "idle", "|idle"},
      {"wait 60", "Q", "whole", "|idle"},
      {"hear 16 12", "", "whole", "|idle"},
      {"wait 250", "q1", "surveying", "|idle"},
      {"hear 16", "q2", "surveying", "|idle"},
      {"wait 2000", "q3, q4", "surveying", "|idle"},
      {"hear 12", "Q", "verifying", "|idle"},
      {"hear 16 12", "", "verifying", "|idle"},
      {"wait 250", "q1", "in_turn", "|idle"},
      {"hear 16", "q4", "in_turn", "|idle"},
      {"hear 12", "", "idle", "|idle"},
      {"wait 2000", "q1", "in_turn", "|idle"},
  });
}

TEST_CASE("Sync: after a crash come padding, one cut once the printer can print, a flush and an echo") {
  Script{sync_state, {.answered = true, .confirmed = true, .unsettled = queue::Unsettled::command}, kExclusive}.replay({
      {"start", "open", "must_pad", "|must_pad"},
      {"opened", "PAD, drain", "padding", "|must_pad"},
      {"drained", "", "padding", "|must_pad"},
      {"wait 60", "Q", "padding", "|must_pad"},
      {kNoPaper, "", "must_cut", "|must_cut"},
      {"wait 1000", "Q", "must_cut", "|must_cut"},
      {kReady, "CUT, drain", "writing", "|must_pad"},
      {"drained", "", "writing", "|must_pad"},
      {"wait 20", "Q", "writing", "|must_pad"},
      {kReady, "M M M M", "flushing", "|must_flush"},
      {"hear 00 00 00 00", "", "flushing", "|must_flush"},
      {"wait 150", "Q", "flushing", "|must_flush"},
      {kReady, "M M M", "flushing", "|must_flush"},
      {"hear 00 00 00", "", "flushing", "|must_flush"},
      {"wait 150", "Q", "flushing", "|must_flush"},
      {kReady, "", "in_step", "|in_step"},
      {"hear 00", "M M M M", "flushing", "|must_flush"},
  });
}

TEST_CASE("Sync: a printer that leaves its first markers unanswered gets jobs without them") {
  const config::Policy brisk{.exclusive = true, .confirm_timeout = 200ms};
  Script{sync_state, {}, brisk}.replay({
      {"start", "open", "in_step", "|in_step"},
      {"opened", "", "in_step", "|in_step"},
      {"wait 60", "Q", "in_step", "|in_step"},
      {kReady, "M M M M", "flushing", "|must_flush"},
      {"wait 20", "Q", "flushing", "|must_flush"},
      {kReady, "", "flushing", "|must_flush"},
      {"wait 180", "", "unconfirming", "|unconfirming"},
      {"wait 70", "Q", "unconfirming", "|unconfirming"},
      {kReady, "", "unconfirming", "|unconfirming"},
      {"wait 130", "M", "unconfirming", "|unconfirming"},
      {"hear 00", "M M M M", "flushing", "|unconfirming"},
  });
}

TEST_CASE("Dispatcher: a job is claimed only on a fresh, healthy status") {
  Script{dispatcher_state, kKnown, kExclusive}.replay({
      {"start", "open", "idle", "|idle"},
      {"opened", "", "idle", "|idle"},
      {"wait 60", "Q", "idle", "|idle"},
      {kReady, "", "idle", "|idle"},
      {"wait 100", "", "idle", "|idle"},
      {"job", "fetch, Q", "fetching", "|fetching"},
      {"fetched", "", "offered", "|idle"},
      {kNoPaper, "", "idle", "|idle"},
      {"wait 1000", "Q", "idle", "|idle"},
      {kReady, "fetch", "fetching", "|fetching"},
      {"fetched", "claim", "claiming", "|claiming"},
      {"break", "", "claiming"},
      {"claimed", "unclaim", "idle"},
  });
}

TEST_CASE("Delivery: a job is printed once its three markers have come back together") {
  const std::vector<Step> steps{
      {"claimed", "JOB M M M, drain", "printing", "interrupt|none"},
      {"drained", "", "printing", "interrupt|none"},
      {"wait 50", "Q", "printing", "interrupt|none"},
      {kReady, "", "printing", "interrupt|none"},
      {"hear 00 00", "", "printing", "interrupt|none"},
      {"hear 00", "printed", "none", "|none"},
  };
  Script{delivery_state, kKnown, kExclusive}.replay(kUpToTheClaim + steps);
}

TEST_CASE("Delivery: replies that come apart may be noise, so a question and two more markers must follow") {
  const std::vector<Step> steps{
      {"claimed", "JOB M M M, drain", "printing", "interrupt|none"},
      {"drained", "", "printing", "interrupt|none"},
      {"hear 00", "", "printing", "interrupt|none"},
      {"wait 151", "Q", "printing", "interrupt|none"},
      {kReady, "", "printing", "interrupt|none"},
      {"hear 00 00", "Q M M", "checking", "interrupt|none"},
      {kReady, "", "checking", "interrupt|none"},
      {"hear 00", "", "checking", "interrupt|none"},
      {"hear 00", "printed", "none", "|none"},
  };
  Script{delivery_state, kKnown, kExclusive}.replay(kUpToTheClaim + steps);
}

TEST_CASE("Dispatcher: a confirmation serves as the status of a job that follows at once, and of no later one") {
  const std::vector<Step> printing{
      {"start", "open", "idle", "|idle"},
      {"opened", "", "idle", "|idle"},
      {"wait 60", "Q", "idle", "|idle"},
      {kReady, "", "idle", "|idle"},
      {"job", "fetch", "fetching", "|fetching"},
      {"fetched", "claim", "claiming", "|claiming"},
      {"claimed", "JOB M M M, drain", "idle", "interrupt|idle"},
      {"wait 20", "", "idle", "interrupt|idle"},
      {"hear 00 00 00", "printed", "idle", "|idle"},
  };
  const Script script{dispatcher_state, kKnown, kExclusive};
  script.replay(printing + std::vector<Step>{{"job", "fetch", "fetching", "|fetching"},
                                             {"fetched", "claim", "claiming", "|claiming"}});
  script.replay(printing +
                std::vector<Step>{{"wait 6", "", "idle", "|idle"}, {"job", "fetch, Q", "fetching", "|fetching"}});
}

TEST_CASE("Delivery: a hang-up leaves a job in doubt, until a second one after a cut shows the habit") {
  const std::vector<Step> steps{
      {"claimed", "JOB M M M, drain", "printing", "interrupt|none"},
      {"hang up", "", "in_doubt"},
      {"wait 50", "open", "in_doubt", "|in_doubt"},
      {"opened", "PAD, drain", "in_doubt", "|in_doubt"},
      {"wait 60", "Q", "in_doubt", "|in_doubt"},
      {kReady, "CUT, drain", "in_doubt", "interrupt|none"},
      {"hang up", "", "between_cuts"},
      {"wait 50", "open", "between_cuts", "|between_cuts"},
      {"opened", "PAD, drain", "between_cuts", "|between_cuts"},
      {"wait 60", "Q", "between_cuts", "|between_cuts"},
      {kReady, "sent, M M M M", "none", "|none"},
  };
  Script{delivery_state, kKnown, kExclusive}.replay(kUpToTheClaim + steps);
}

TEST_CASE("Delivery: a job in doubt is interrupted if its printer is not back within a second") {
  const std::vector<Step> steps{
      {"claimed", "JOB M M M, drain", "printing", "interrupt|none"},
      {"hang up", "", "in_doubt"},
      {"wait 999", "open", "in_doubt", "|in_doubt"},
      {"wait 1", "interrupt", "none", "|none"},
  };
  Script{delivery_state, kKnown, kExclusive}.replay(kUpToTheClaim + steps);
}

TEST_CASE("Delivery: a printer that never confirms has a job when it answers the question behind it") {
  const queue::PrinterRecord unconfirming{.answered = true, .habits = "never_confirms"};
  Script{delivery_state, unconfirming, kExclusive}.replay(
      kUpToTheClaim + std::vector<Step>{
                          {"claimed", "JOB, drain, Q", "arriving", "interrupt|none"},
                          {kNoPaper, "", "arriving", "interrupt|none"},
                          {"wait 250", "Q", "arriving", "interrupt|none"},
                          {kReady, "sent, M", "none", "|none"},
                      });
}

TEST_CASE("Habits: the stored words are read back, and unknown ones are skipped") {
  const Habits all{true, true, true, true, true, 9};
  CHECK(all.to_text() == "never_answers never_confirms miscounts hangs_up_after_cut doubles_answers single_parts=9");
  CHECK(Habits::parse(all.to_text()) == all);
  CHECK(Habits::parse("sings single_parts=x") == Habits{});
}

}  // namespace receiptd::printer
