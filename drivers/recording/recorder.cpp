#include "drivers/recording/recorder.h"

#include <utility>

namespace receiptd::recording {
namespace {

using grammar::Effect;

/// Whatever the sender's model lacks, the real printer may have.
Profile with_all_parts(Profile profile) {
  profile.drawer = profile.realtime_pulse = true;
  profile.buzzer = Buzzer::none;
  constexpr int kUsualPage = 1662;
  if (profile.page_mode_dots == 0 && !profile.impact) profile.page_mode_dots = kUsualPage;
  return profile;
}

}  // namespace

Recorder::Recorder(const Profile& profile)
    : profile_(with_all_parts(profile)), printer_(profile_, {emulator::Paper::Keep::picture}), parser_(profile_) {}

Recorder::Taken Recorder::take(std::string_view data) {
  // One client encodes a pulse's last byte as UTF-8, which makes two of it.
  if (!data.empty() && std::exchange(after_mangled_pulse_, false) && (data[0] & 0xC0) == 0x80)
    return {{grammar::kUnknown, data.substr(0, 1)}};
  const grammar::RawRules& rules = parser_.rules();
  const grammar::Command command = parser_.next(data);
  if (command.missing > 0) return {command};

  const Effect effect = rules.effect_of(command);
  after_mangled_pulse_ = effect == Effect::drawer && (command.bytes.back() & 0xFE) == 0xC2;
  if (effect == Effect::cut) end_line();
  printer_.receive_whole(command);
  printer_.take_replies();
  if (effect == Effect::control) return {command, Role::request};
  if (effect == Effect::marker || effect == Effect::request) return {command, Role::confirmation};
  // A sender may flood a silent printer with NULs.
  if (command.name != "NUL" || !bytes_.empty()) bytes_ += command.bytes;
  return {command};
}

bool Recorder::is_at_rest() {
  return engine().at_line_start() && !engine().in_page() && parser_.rules().leave_mode.empty();
}

void Recorder::end_line() {
  if (engine().at_line_start() || engine().in_page()) return;
  engine().feed_lines(1);
  bytes_ += '\n';
}

void Recorder::flush() {
  printer_.print_held();
  end_line();
}

Recording Recorder::finish() {
  std::string bytes = std::exchange(bytes_, {});
  Recording recording = record(engine().tear_off(), profile_);
  recording.bytes = std::move(bytes);
  return recording;
}

void Recorder::switch_off_and_on() {
  printer_.change_faults({{"power_cycle", true}}, Instant(0));
  parser_ = grammar::Parser(profile_);
  engine().tear_off();
  bytes_.clear();
  after_mangled_pulse_ = false;
}

}  // namespace receiptd::recording
