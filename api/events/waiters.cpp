#include "api/events/waiters.h"

#include "support/text.h"

namespace receiptd::api {

void Waiters::wait(const std::string& subject, queue::Accepted job, const Wait& wait, Answer answer) {
  if (const auto newer = just_rested_.find(subject); newer != just_rested_.end() && !is_at_rest(job.state))
    std::tie(job.state, job.json) = newer->second;
  if (stopped_ || wait.timeout == Millis(0) || is_at_rest(job.state)) return answer(job);
  const auto entry =
      waiting_.emplace(subject, Waiter{std::move(job), std::move(answer), std::make_unique<Timer>(loop_)});
  entry->second.timer->after(wait.timeout, [this, entry] { release(entry); });
  wait.begin([this, entry] { release(entry); });
}

void Waiters::release(Waiting::iterator entry) {
  const auto node = waiting_.extract(entry);
  node.mapped().answer(node.mapped().job);
}

void Waiters::update(const std::string& subject, queue::JobState state, const std::string& json) {
  for (auto next = waiting_.lower_bound(subject); next != waiting_.end() && next->first == subject;) {
    const auto entry = next++;
    entry->second.job.state = state;
    entry->second.job.json = json;
    if (is_at_rest(state)) release(entry);
  }
}

void Waiters::on_events(std::span<const queue::Event> events) {
  just_rested_.clear();
  for (const auto& event : events) {
    const auto state = event.type == "job" ? queue::parse_job_state(event.state) : std::nullopt;
    if (!state) continue;
    if (is_at_rest(*state))
      just_rested_[event.subject] = {*state, event.data};
    else
      just_rested_.erase(event.subject);
    update(event.subject, *state, event.data);
  }
}

void Waiters::stop() {
  stopped_ = true;
  while (!waiting_.empty()) release(waiting_.begin());
}

Wait wait_of(const Request& request) {
  constexpr double kLongestWaitSeconds = 300;
  const std::string given = request.parameter("wait");
  const auto seconds = given.empty() ? 0.0 : parse_number<double>(given).value_or(-1);
  if (!(seconds >= 0)) refuse_parameter("wait", given, "give a number of seconds, such as 10");
  return {Millis(static_cast<int64_t>(std::min(seconds, kLongestWaitSeconds) * 1000)), request.begin_wait};
}

}  // namespace receiptd::api
