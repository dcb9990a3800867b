#include "queue/job.h"

#include <algorithm>

#include "support/json_writer.h"
#include "support/text.h"
#include "support/time.h"

namespace receiptd::queue {
namespace {

// Lists are stored as records and fields between these two ASCII separators, which are kept out of the text.
constexpr char kRecordEnd = '\x1E';
constexpr char kFieldEnd = '\x1F';

void add_record(std::string& out, std::initializer_list<std::string_view> fields) {
  for (const auto field : fields) {
    const auto start = static_cast<ptrdiff_t>(out.size());
    out += field;
    std::replace_if(
        out.begin() + start, out.end(), [](char letter) { return letter == kRecordEnd || letter == kFieldEnd; }, ' ');
    out += kFieldEnd;
  }
  out.back() = kRecordEnd;
}

std::vector<std::vector<std::string>> records_of(const std::string& text, size_t field_count) {
  std::vector<std::vector<std::string>> records;
  for (const auto& record : split(text, kRecordEnd)) {
    if (!record.empty()) records.emplace_back(split(record, kFieldEnd)).resize(field_count);
  }
  return records;
}

std::string time_text(std::optional<int64_t> at) { return at ? rfc3339(*at) : ""; }

std::optional<int64_t> first_time(const Job& job, bool (*matches)(JobState)) {
  const auto step =
      std::find_if(job.history.begin(), job.history.end(), [&](const Step& past) { return matches(past.state); });
  return step == job.history.end() ? std::nullopt : std::optional(step->at);
}

/// Null past the last state.
const char* name_of(JobState state) {
  switch (state) {
    case JobState::queued:
      return "queued";
    case JobState::printing:
      return "printing";
    case JobState::held:
      return "held";
    case JobState::printed:
      return "printed";
    case JobState::sent:
      return "sent";
    case JobState::failed:
      return "failed";
    case JobState::canceled:
      return "canceled";
    case JobState::expired:
      return "expired";
  }
  return nullptr;
}

}  // namespace

const std::vector<std::string>& job_state_names() {
  static const auto names = [] {
    std::vector<std::string> all;
    while (const char* name = name_of(static_cast<JobState>(all.size()))) all.emplace_back(name);
    return all;
  }();
  return names;
}

const std::string& to_string(JobState state) { return job_state_names()[static_cast<size_t>(state)]; }

std::optional<JobState> parse_job_state(std::string_view name) {
  const auto& names = job_state_names();
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? std::nullopt : std::optional(static_cast<JobState>(found - names.begin()));
}

bool is_legal_transition(JobState from, JobState to) {
  using enum JobState;
  switch (from) {
    case queued:
      // A job that moves to another printer goes from queued to queued.
      return to == queued || to == printing || to == canceled || to == expired || to == failed;
    case printing:
      return to == printed || to == sent || to == queued || to == held || to == failed;
    case held:
      return to == queued || to == canceled;
    case sent:
      return to == printed;
    case printed:
    case failed:
    case canceled:
    case expired:
      break;
  }
  return false;
}

Problem no_such_job(JobId id) {
  return {"job_not_found",
          "there is no job " + std::to_string(id) + "; finished jobs are purged after the `keep` time"};
}

std::string encode(const std::vector<Warning>& warnings) {
  std::string out;
  for (const auto& warning : warnings) add_record(out, {warning.code, warning.detail, warning.pointer});
  return out;
}

std::string encode(const std::vector<Step>& history) {
  std::string out;
  for (const auto& step : history)
    add_record(out, {to_string(step.state), std::to_string(step.at), step.printer, step.detail});
  return out;
}

std::vector<Warning> decode_warnings(const std::string& text) {
  std::vector<Warning> warnings;
  for (const auto& fields : records_of(text, 3)) warnings.push_back({fields[0], fields[1], fields[2]});
  return warnings;
}

std::vector<Step> decode_history(const std::string& text) {
  std::vector<Step> history;
  for (const auto& fields : records_of(text, 4))
    history.push_back({parse_job_state(fields[0]).value_or(JobState::queued),
                       parse_number<int64_t>(fields[1]).value_or(0), fields[2], fields[3]});
  return history;
}

std::string to_json(const Job& job) {
  JsonWriter json;
  json.text("id", std::to_string(job.id)).text("state", to_string(job.state)).text("target", job.target);
  json.text_or_null("printer", job.printer).text_or_null("profile", job.profile).text_or_null("title", job.title);
  json.number("priority", job.priority).number("attempts", job.attempts).text_or_null("confirmed_by", job.confirmed_by);
  json.list("warnings", job.warnings, [](JsonWriter& item, const Warning& warning) {
    item.text("code", warning.code).text("detail", warning.detail).text_or_null("pointer", warning.pointer);
  });
  json.raw("error", job.error_code.empty()
                        ? ""
                        : JsonWriter().text("code", job.error_code).text("detail", job.error_detail).finish());
  json.text_or_null("created_at", time_text(first_time(job, [](JobState) { return true; })));
  json.text_or_null("started_at",
                    time_text(first_time(job, [](JobState state) { return state == JobState::printing; })));
  json.text_or_null("finished_at", time_text(first_time(job, is_finished)));
  json.text_or_null("updated_at", job.history.empty() ? "" : rfc3339(job.history.back().at));
  json.text_or_null("expires_at", time_text(job.expires_at));
  json.text_or_null("reprint_of", job.reprint_of ? std::to_string(*job.reprint_of) : "")
      .text_or_null("remote_id", job.remote_id);
  json.text("source", job.source).raw("metadata", job.metadata);
  json.list("history", job.history, [](JsonWriter& item, const Step& step) {
    item.text("state", to_string(step.state))
        .text("at", rfc3339(step.at))
        .text_or_null("printer", step.printer)
        .text_or_null("detail", step.detail);
  });
  return json.finish();
}

}  // namespace receiptd::queue
