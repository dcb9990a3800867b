#include "daemon/printer/machine.h"

namespace receiptd::printer {
namespace {

using namespace std::chrono_literals;

/// For a printer that has given no sign of knowing markers at all.
constexpr Millis kLongestBarrierWait = 10s;
constexpr const char* kProbeId = "SYNC";

}  // namespace

bool Machine::confirms() const { return two_way() && profile_.confirms(); }

/// The printer may be waiting for the rest of an image, and would take the next bytes for dots.
void Machine::pad(size_t times) {
  if (printer_.address.kind != transport::Address::Kind::file) {
    const std::string padding =
        protocol_ ? protocol_->padding() : std::string(dialect::StatusProtocol::kPaddingBytes, '\0');
    for (size_t i = 0; i < times; ++i) write(padding);
  }
  write(tear_off_);
  if (has_confirmed_) barrier_unanswered_ = false;
  drain();
  padded_ = true;
  padding_ = one_way() ? Padding::none : times == 1 ? Padding::brief : Padding::full;
}

bool Machine::patience_ran_out(Millis limit, bool counting, Instant now) {
  if (patience_from_) patience_used_ += now - *patience_from_;
  patience_from_ = counting ? std::optional(now) : std::nullopt;
  return counting && due(now + limit - patience_used_, now);
}

std::string Machine::marker(const std::string& id) {
  markers_owed_ += id.empty();
  return protocol_->marker(id);
}

void Machine::send_burst(int markers) {
  for (int i = 0; i < markers; ++i) write(marker(""));
  barrier_question_ = questions_ + 1;
  patience_used_ = poll_gap_ = 0ms;
  patience_from_.reset();
  next_question_ = Instant(0);
}

void Machine::start_barrier() {
  sync_ = Sync::waiting;
  if (profile_.confirm == "process_id") write(marker(kProbeId));
  send_burst(barrier_.flush(protocol_->counts_markers()));
}

void Machine::synchronise(Instant now) {
  if (sync_ == Sync::settled || answers_ == 0 || one_way()) return;
  if (!confirms()) {
    sync_ = Sync::settled;
    padding_ = Padding::none;
  } else if (sync_ == Sync::waiting) {
    await_barrier(now);
  } else if (can_print() && main_.phase != Phase::sending) {
    start_barrier();
    last_job_at_ = now;
  }
}

void Machine::await_barrier(Instant now) {
  if (answers_ >= barrier_question_) barrier_.on_arrived(now);
  if (!can_print()) barrier_.on_stopped(now);
  if (barrier_.over_at() != kNever) {
    // Where replies show only in answers, the quiet counts only up to the last question.
    if (!can_print() || !due(barrier_.over_at(), now) || unanswered()) return;
    if (protocol_->markers_need_questions() && heard_at_ < barrier_.over_at()) {
      next_question_ = now;
      return;
    }
    return barrier_.passed() ? settle() : send_burst(barrier_.echo(protocol_->counts_markers()));
  }
  const Millis limit = has_confirmed_ || padding_ == Padding::brief
                           ? policy_.confirm_timeout
                           : std::min(policy_.confirm_timeout, kLongestBarrierWait);
  if (main_.phase == Phase::sending || !patience_ran_out(limit, can_print() && drained_, now)) return;
  // Enough for a stored logo.
  constexpr size_t kLongPadding = 32;
  if (padding_ == Padding::brief)
    pad(kLongPadding);
  else if (padding_ == Padding::full && has_confirmed_)
    swallows_data_ = true;
  else
    barrier_unanswered_ = true;
  start_barrier();
}

/// The printer is empty, so it has got past all that was sent, unless it lost some of it.
void Machine::settle() {
  const bool all_replied = std::exchange(markers_owed_, 0) <= 0 || !hides_power_cuts();
  sync_ = Sync::settled;
  padding_ = Padding::none;
  late_until_ = Instant(0);
  for (const auto& late : std::exchange(late_jobs_, {})) {
    if (all_replied)
      actions_.emplace_back(action::ConfirmLate{late.id, late.method == "process_id" ? "gs_r" : late.method});
  }
  if (afterword_of_ != 0) actions_.emplace_back(action::LogosStored{std::exchange(afterword_of_, 0)});
  if (main_.phase != Phase::sending || main_.proof != Proof::barrier) return;
  if (all_replied) return finish(main_, queue::JobState::printed);
  lose_buffer("the printer confirmed only part of the job, as after a power cut");
  needs_padding_ = true;
  pad(1);
}

void Machine::take_marker(const std::string& id, Instant now) {
  // Before the first answer on a link, a reply can only be left over from another conversation.
  if (answers_ == 0) return;
  heard_at_ = now;
  has_confirmed_ = true;
  patience_used_ = 0ms;
  if (id == kProbeId) process_id_works_ = true;
  if (sync_ == Sync::waiting) {
    if (!late_jobs_.empty() && late_jobs_.front().marker_id == id) {
      actions_.emplace_back(action::ConfirmLate{late_jobs_.front().id, late_jobs_.front().method});
      late_jobs_.erase(late_jobs_.begin());
    }
    if (!id.empty()) return;
    --markers_owed_;
    barrier_unanswered_ = swallows_data_ = false;
    barrier_.on_reply(now);
    return;
  }
  if (main_.phase != Phase::sending || main_.proof != Proof::marker || id != main_.marker_id) return;
  if (id.empty() && --markers_owed_ > 0) return;
  // Questions are answered on arrival, so one that came before this marker never arrived.
  if (answers_ < main_.last_inline_question) return drop_link({"the printer missed part of the job"}, now);
  finish(main_, queue::JobState::printed);
}

void Machine::recover(Instant now) {
  recovery_.restart(now);
  if (std::exchange(swallows_data_, false)) {
    padding_ = Padding::none;
    barrier_unanswered_ = true;
  }
  look_now(now);
}

void Machine::run_recovery(Instant now) {
  if (one_way() || answers_ == 0 || silent_ || !due(recovery_.next_attempt(), now)) return;
  // Behind a full buffer the command would arrive at some unknown later time.
  if (unanswered()) return;
  recovery_.attempted(now);
  write(protocol_->recover());
  if (profile_.recovery == RecoveryMethod::clear) lose_buffer("recovering from an error cleared the printer's buffer");
  next_question_ = now + std::min<Millis>(policy_.recovery_delay, 200ms);
}

}  // namespace receiptd::printer
