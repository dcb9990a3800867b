#include "api/epos/exchange.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "support/text.h"

namespace receiptd::epos {
namespace {

using namespace std::chrono_literals;
using queue::JobState;

const api::Origin& caller() {
  static const api::Origin origin{{"epos", "epos ", true}, "caller"};
  return origin;
}

/// The caller's clock started earlier, and the answer has yet to be synced and to travel.
Millis time_to_answer(Millis timeout) {
  timeout = std::clamp<Millis>(timeout, 100ms, 300s);
  return timeout - std::min<Millis>(timeout / 5, 1s);
}

}  // namespace

Exchange::Exchange(Counter& counter, const api::Request& request, api::Reply reply)
    : counter_(counter),
      reply_(std::move(reply)),
      fixed_device_(request.arguments.empty() ? "" : request.arguments.front()),
      device_(request.parameter("devid")),
      timeout_(parse_number<int64_t>(request.parameter("timeout")).value_or(60'000)),
      deadline_(counter.loop) {}

void Exchange::then(std::function<void()> work, std::function<void()> next) {
  const auto problem = std::make_shared<std::optional<Problem>>();
  counter_.pool->run([problem, work = std::move(work)] { *problem = attempt(work); },
                     [this, self = shared_from_this(), problem, next = std::move(next)] {
                       if (is_answered()) return;
                       if (!*problem) *problem = attempt(next);
                       if (*problem) answer(answer_for(**problem));
                     });
}

void Exchange::start(std::string body) {
  deadline_.after(time_to_answer(timeout_), [this] { give_up("EX_TIMEOUT"); });
  const auto opened = std::make_shared<Envelope>();
  then([opened, body = std::move(body)] { *opened = open_envelope(body); },
       [this, opened] {
         envelope_ = std::move(*opened);
         route();
       });
}

std::optional<api::PrinterSummary> Exchange::printer() const {
  std::optional<api::PrinterSummary> found;
  attempt([&] { found = counter_.spooler.printer_for(device_); });
  return found;
}

void Exchange::route() {
  if (!envelope_.device.empty()) device_ = envelope_.device;
  if (!fixed_device_.empty()) device_ = fixed_device_;
  if (device_ == "local_printer" && !printer()) device_.clear();
  timeout_ = envelope_.timeout.value_or(timeout_);
  deadline_.after(began_ + time_to_answer(timeout_) - since_boot(), [this] { give_up("EX_TIMEOUT"); });

  const api::PrinterSummary target = counter_.spooler.printer_for(device_);
  const Element& document = envelope_.document;
  if (document.children.empty() && !envelope_.job_id.empty()) return report_earlier_job();
  const auto played = std::make_shared<std::pair<std::string, bool>>();
  const bool recovers = document.child("recovery") != nullptr;
  then(
      [played, document = std::move(envelope_.document), profile = target.profile,
       raw = counter_.settings && counter_.settings->raw] {
        const recording::Recording recording = play(document, *profile, raw);
        if (!recording.is_empty()) *played = {encode(recording), recording.uses_paper()};
      },
      [this, played, recovers, name = target.name] {
        std::tie(body_, uses_paper_) = std::move(*played);
        // A printer that has no recovery command is left as it is, and the status says so.
        if (recovers) attempt([&] { counter_.spooler.recover(name); });
        body_.empty() ? answer({trouble_of(counter_.spooler.printer_for(device_))}) : submit();
      });
}

void Exchange::submit() {
  // A stopped printer may still open its drawer. A job with an id may be the retry of one that has printed.
  const std::string trouble = trouble_of(counter_.spooler.printer_for(device_));
  if (!trouble.empty() && uses_paper_ && envelope_.job_id.empty()) return answer({trouble});
  phase_ = Phase::submitting;
  // It expires with the caller's patience, in case the daemon is killed before it can take the job back.
  counter_.spooler.submit({.origin = caller(),
                           .body = std::move(body_),
                           .format = formats::kRecording,
                           .printer = device_,
                           .key = envelope_.job_id,
                           .expires_in = began_ + time_to_answer(timeout_) - since_boot(),
                           .key_is_a_name = true},
                          [this, self = shared_from_this()](Result<queue::Accepted> job) {
                            if (!job) return answer(answer_for(job.problem()));
                            phase_ = Phase::waiting;
                            job_ = job->id;
                            follow(job->state);
                          });
}

void Exchange::on_events(const std::vector<queue::Event>& events) {
  if (phase_ != Phase::waiting) return;
  JobState state = JobState::queued;
  for (const queue::Event& event : events) {
    if (event.type == "job" && event.subject == job_) state = queue::parse_job_state(event.state).value_or(state);
  }
  follow(state);
}

void Exchange::follow(JobState state) {
  if (state == JobState::printed || state == JobState::sent) return answer({.printed = state == JobState::printed});
  const auto target = printer();
  const std::string trouble = target && (uses_paper_ || target->state == "offline") ? trouble_of(*target) : "";
  if (is_at_rest(state) || !trouble.empty() || !given_up_.empty())
    give_up(!trouble.empty() ? trouble : !given_up_.empty() ? given_up_ : "EX_TIMEOUT");
}

void Exchange::give_up(const std::string& code) {
  if (is_answered() || phase_ == Phase::concluding) return;
  if (phase_ == Phase::reading) return answer({code});
  if (phase_ == Phase::submitting) return void(given_up_ = code);
  phase_ = Phase::concluding;
  counter_.store.run(
      [id = std::stoll(job_)](queue::Store& store) {
        const queue::Job job = store.job(id);
        return job.state == JobState::queued && job.attempts == 0 ? store.cancel(id) : job;
      },
      [this, self = shared_from_this(), code](Result<queue::Job> job) {
        // A job that could not be canceled may yet print.
        job ? conclude(*job, code) : answer({});
      });
}

void Exchange::conclude(const queue::Job& job, const std::string& code) {
  const bool never_prints = job.state >= JobState::failed && (job.attempts == 0 || job.error_code == "drawer_skipped");
  if (!never_prints) return answer({.printed = job.state == JobState::printed});
  answer({job.state == JobState::failed ? "PrintSystemError" : code, job.error_detail});
}

void Exchange::report_earlier_job() {
  counter_.store.run([key = caller().stored_key(envelope_.job_id)](
                         queue::Store& store) { return store.job_with_key(key, caller().owner_id()); },
                     [this, self = shared_from_this()](Result<std::optional<queue::Job>> found) {
                       if (!found) return answer(answer_for(found.problem()));
                       const std::optional<queue::Job>& job = *found;
                       if (!job) return answer({"JobNotFound"});
                       is_finished(job->state) ? conclude(*job, "EX_TIMEOUT") : answer({"Printing"});
                     });
}

void Exchange::answer(const Answer& answer) {
  if (is_answered()) return;
  phase_ = Phase::concluding;
  deadline_.cancel();
  if (!answer.detail.empty()) spdlog::warn("an ePOS request got {}: {}", answer.code, answer.detail);
  std::exchange(reply_, {})(respond(answer, printer(), envelope_.job_id));
}

}  // namespace receiptd::epos
