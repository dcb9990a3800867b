#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "support/problem.h"

namespace receiptd::queue {

using JobId = int64_t;

enum class JobState { queued, printing, held, printed, sent, failed, canceled, expired };

const std::vector<std::string>& job_state_names();
const std::string& to_string(JobState state);
std::optional<JobState> parse_job_state(std::string_view name);
inline bool is_finished(JobState state) { return state >= JobState::printed; }
/// Nothing more happens to it without a person.
inline bool is_at_rest(JobState state) { return state >= JobState::held; }
/// The table of the changes of state that a job can make.
bool is_legal_transition(JobState from, JobState to);

struct Step {
  JobState state;
  int64_t at;
  std::string printer;
  std::string detail;
};

struct Job {
  JobId id = 0;
  JobState state = JobState::queued;
  std::string printer;
  std::string profile;
  /// Among equal priorities the lowest goes first.
  int64_t turn = 0;
  int attempts = 0;
  /// Since it was accepted, or last released.
  int interruptions = 0;
  std::string confirmed_by;
  std::string error_code;
  std::string error_detail;
  std::vector<Warning> warnings;
  std::vector<Step> history;
  std::optional<int64_t> expires_tick;
  std::optional<int64_t> finished_tick;

  std::string target;
  int priority = 0;
  std::string title;
  /// JSON, or empty.
  std::string metadata;
  int64_t accepted_tick = 0;
  std::optional<int64_t> expires_at;
  bool hold = false;
  bool uses_paper = true;
  bool drawer_only = false;
  bool has_raw = false;
  std::optional<JobId> reprint_of;
  /// The message id of a job that came through the uplink.
  std::string remote_id;
  /// The idempotency key with its owner in front, or empty.
  std::string key;
  /// The way in that it came by.
  std::string source;
  /// Who made it. This is empty where callers have no names.
  std::string owner;

  /// Some of it may be on paper already.
  bool is_repeat() const { return attempts > 0 || reprint_of.has_value(); }
};

/// The job as the API and its events show it.
std::string to_json(const Job& job);

/// The forms that the database holds.
std::string encode(const std::vector<Warning>& warnings);
std::string encode(const std::vector<Step>& history);
std::vector<Warning> decode_warnings(const std::string& text);
std::vector<Step> decode_history(const std::string& text);

Problem no_such_job(JobId id);

struct Event {
  int64_t id = 0;
  int64_t at = 0;
  /// "job" or "printer".
  std::string type;
  std::string state;
  /// The job's id, or the printer's name.
  std::string subject;
  std::string remote_id;
  /// The job or the printer, as JSON.
  std::string data;
  /// These two decide who may see a job's event.
  std::string printer;
  std::string owner;

  /// The rest is for logs and metrics, and is not stored.
  std::string detail;
  int64_t job_age_ms = 0;
};

}  // namespace receiptd::queue
