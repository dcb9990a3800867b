#include "daemon/printer/context.h"

namespace receiptd::printer {

Context::Context(config::Printer settings, const queue::PrinterRecord& record)
    : printer(std::move(settings)),
      has_answered(record.answered),
      has_confirmed(record.confirmed),
      habits(Habits::parse(record.habits)) {
  renew_protocol();
  // Habits that the settings now rule out would only give false warnings.
  if (!protocol) habits = {};
  if (policy.status != config::StatusMode::automatic) habits.never_answers = false;
}

void Context::renew_protocol() {
  if (policy.status != config::StatusMode::none && link.two_way) protocol = dialect::StatusProtocol::create(profile);
}

void Context::write(std::string bytes) {
  if (bytes.empty()) return;
  auto* last = actions.empty() ? nullptr : std::get_if<action::Write>(&actions.back());
  if (last)
    last->bytes += bytes;
  else
    act(action::Write{std::move(bytes)});
}

bool Context::due(Instant time) {
  if (time > now) wake = std::min(wake, time);
  return time <= now;
}

bool Stopwatch::ran_out(Context& context, Millis limit, bool running) {
  if (running_since_) used_ += context.now - *running_since_;
  running_since_ = running ? std::optional(context.now) : std::nullopt;
  return running && context.due(context.now + limit - used_);
}

}  // namespace receiptd::printer
