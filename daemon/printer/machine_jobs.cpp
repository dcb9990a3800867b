#include "daemon/printer/machine.h"

namespace receiptd::printer {
namespace {

using namespace std::chrono_literals;
using queue::JobState;

constexpr Millis kLateConfirmationWait = 60s;
constexpr size_t kMostLateJobs = 100;
constexpr size_t kCheckpointBytes = 2048;
/// Star's counter wraps at 32, and as many markers again may lead the job.
constexpr size_t kMostCheckpoints = 12;

std::string process_id(int64_t serial) {
  std::string id;
  for (int digit = 0; digit < 4; ++digit, serial /= 26) id += static_cast<char>('a' + serial % 26);
  return id;
}

}  // namespace

bool Machine::may_start(Lane lane) const {
  if (link_ != LinkState::open || paused_ || stopping_) return false;
  if (one_way()) return lane == Lane::main && drained_;
  if (lane == Lane::main) return can_print() && !needs_padding_ && (sync_ == Sync::settled || barrier_unanswered_);
  if (!profile_.realtime_pulse || !status_ || silent_ || !drained_) return false;
  // A printer in error ignores the pulse.
  const bool error =
      status_->cutter_error || status_->mechanism_error || status_->unrecoverable_error || status_->transient_error;
  return !status_->can_print() && !error;
}

void Machine::dispatch(Lane lane, Instant now) {
  Slot& slot = slot_of(lane);
  bool& has_work = lane == Lane::main ? has_jobs_ : has_drawer_job_;
  if (!may_start(lane)) {
    if (slot.phase != Phase::offered) return;
    // It is fetched again later, when a more urgent job may have come.
    slot = {};
    has_work = true;
    return;
  }
  if (slot.phase == Phase::empty) {
    if (lane == Lane::main && !has_work) in_a_run_ = false;
    if (!has_work || (in_a_run_ && turn_is_over(now))) return;
    has_work = false;
    slot.phase = Phase::fetching;
    actions_.emplace_back(action::Fetch{lane});
  }
  if (slot.phase >= Phase::claiming) return;
  // The status is asked for while the job is being fetched.
  if (!one_way() && slot.question == 0 && !unanswered() && (answers_ > 0 || next_question_ <= now)) {
    write(question(now));
    slot.question = questions_;
  }
  const bool fresh = one_way() || (slot.question > 0 && answers_ >= slot.question);
  if (slot.phase != Phase::offered || !fresh) return;
  slot.phase = Phase::claiming;
  actions_.emplace_back(action::Claim{lane, slot.ticket.id, slot.ticket.rendered->warnings});
}

void Machine::on_fetched(Lane lane, std::optional<Ticket> ticket) {
  Slot& slot = slot_of(lane);
  if (!ticket) {
    slot = {};
    return;
  }
  // There may be more behind it; the queue says so when there are none.
  (lane == Lane::main ? has_jobs_ : has_drawer_job_) = true;
  slot.phase = link_ == LinkState::open ? Phase::offered : Phase::empty;
  slot.ticket = std::move(*ticket);
}

void Machine::on_claimed(Lane lane, bool claimed, Instant now) {
  Slot& slot = slot_of(lane);
  // `question` is zero when the link has changed, or an answer proved doubtful, since the status was read.
  const bool still_fresh = one_way() || (slot.question > 0 && !silent_);
  if (claimed && link_ == LinkState::open && still_fresh &&
      (lane == Lane::drawer || (can_print() && (one_way() || sync_ == Sync::settled || barrier_unanswered_))))
    return send(slot, now);
  if (claimed) actions_.emplace_back(action::Unclaim{slot.ticket.id});
  slot = {};
}

/// The pulse goes before the print data, and only where it fires at once.
std::string Machine::pulse_for(Slot& slot, Instant now) {
  const auto& pulse = slot.ticket.rendered->pulse;
  if (!pulse || !slot.ticket.pulse_until) return {};
  const auto skip = [&](const char* why) {
    slot.warnings.push_back({"drawer_skipped", std::string("the drawer was not opened: ") + why, ""});
    return std::string();
  };
  if (now > *slot.ticket.pulse_until) return skip("the job waited too long, and nobody may be at the till");
  if (one_way()) return pulse->queued;
  const bool buffer_empty = &slot == &main_ && confirms() && sync_ == Sync::settled;
  if (!pulse->realtime.empty() && (pulse->realtime_is_exact || !buffer_empty)) return pulse->realtime;
  // A printer that never confirms is no better known than a one-way one.
  if (buffer_empty || !confirms() || !has_confirmed_) return pulse->queued;
  return skip("the printer may still be working on an earlier job, so it could have opened late");
}

/// Puts questions between the commands of a long job, so that trouble shows while it is being sent. A serial line
/// stays up through a power cut, so there markers go in as well: a printer that lost its buffer comes up short.
std::string Machine::with_checkpoints(Slot& slot, Instant now) {
  const dialect::Rendered& job = *slot.ticket.rendered;
  const bool with_markers = slot.proof == Proof::marker && hides_power_cuts() && protocol_->counts_markers();
  const bool star = protocol_->markers_need_questions();
  const size_t spacing =
      star ? std::max(kCheckpointBytes, job.body.size() / kMostCheckpoints) : kCheckpointBytes / (with_markers ? 2 : 1);
  std::string bytes;
  size_t copied = 0;
  for (const size_t pause : job.pauses) {
    if (pause - copied < spacing || pause == job.body.size()) continue;
    bytes.append(job.body, copied, pause - copied);
    copied = pause;
    // Star allows one open question at a time.
    if (!star) {
      bytes += question(now);
      slot.last_inline_question = questions_;
    }
    if (!with_markers) continue;
    bytes += marker("");
    ++slot.markers;
  }
  std::string lead;
  for (int i = with_markers ? protocol_->leading_markers(slot.markers + 1) : 0; i > 0; --i, ++slot.markers)
    lead += marker("");
  return lead + bytes.append(job.body, copied);
}

void Machine::send(Slot& slot, Instant now) {
  const dialect::Rendered& job = *slot.ticket.rendered;
  const std::string pulse = pulse_for(slot, now);
  if (slot.ticket.drawer_only && job.pulse && pulse.empty()) {
    const std::string why =
        slot.warnings.empty() ? "the drawer was not opened: the job waited too long" : slot.warnings.back().detail;
    actions_.emplace_back(action::Fail{slot.ticket.id, {"drawer_skipped", why}});
    slot = {};
    return;
  }
  slot.phase = Phase::sending;
  slot.question = 0;
  last_job_at_ = now;
  if (one_way()) {
    if (protocol_)
      slot.warnings.push_back(
          {"one_way", "the printer has never answered, so it is driven as a one-way device and cannot confirm jobs",
           ""});
    write(job.reset + pulse + job.body + job.logo_upload);
    return drain();
  }
  if (job.body.empty() && (pulse.empty() || pulse == job.pulse->realtime)) {
    // Nothing waits in the buffer, so the answer to a question behind the pulse is proof enough.
    slot.proof = Proof::answer;
    slot.method = "status";
    write(pulse + question(now));
    slot.question = questions_;
    return;
  }

  const bool by_id = process_id_works_ && !hides_power_cuts();
  slot.proof = !confirms() || sync_ != Sync::settled                     ? Proof::answer
               : job.has_raw && protocol_->may_provoke_replies(job.body) ? Proof::barrier
                                                                         : Proof::marker;
  if (slot.proof != Proof::answer)
    slot.method = profile_.confirm == "etb" ? "etb" : by_id && slot.proof == Proof::marker ? "process_id" : "gs_r";
  else if (confirms())
    slot.warnings.push_back(
        {"unconfirmed", "the printer answers status questions but has not been confirming jobs", ""});
  slot.large = job.body.size() > static_cast<size_t>(profile_.buffer_bytes) / 2 || barrier_unanswered_;
  write(pulse + job.reset + protocol_->automatic_status(true));
  write(with_checkpoints(slot, now));
  asb_on_ = true;
  if (slot.proof == Proof::marker) {
    if (by_id) slot.marker_id = process_id(marker_serial_++);
    write(marker(slot.marker_id));
    ++slot.markers;
  } else if (slot.proof == Proof::barrier) {
    start_barrier();
  }
  poll_gap_ = 0ms;
  if (slot.proof != Proof::answer) patience_used_ = 0ms;
  patience_from_.reset();
  heard_at_ = now;
  // A quick printer confirms before a question is worth its bytes.
  next_question_ = now + (slot.proof == Proof::marker && !protocol_->markers_need_questions() ? 50ms : 0ms);
  drain();
}

void Machine::follow(Slot& slot, Instant now) {
  if (slot.phase != Phase::sending) return;
  last_job_at_ = now;
  if (slot.proof == Proof::drained) {
    if (drained_) finish(slot, JobState::sent);
    return;
  }
  if (slot.question == 0 && !(unanswered() && protocol_->markers_need_questions()) && due(next_question_, now)) {
    write(question(now));
    slot.question = questions_;
  }
  const bool received = slot.question > 0 && answers_ >= slot.question;
  if (slot.proof != Proof::answer) {
    if (patience_ran_out(policy_.confirm_timeout, received && can_print(), now)) time_out(slot, now);
  } else if (received && !slot.method.empty()) {
    finish(slot, JobState::printed);
  } else if (received && can_print()) {
    if (confirms() && sync_ == Sync::waiting && late_jobs_.size() < kMostLateJobs)
      late_jobs_.push_back({slot.ticket.id, profile_.confirm == "etb" ? "etb" : "gs_r"});
    finish(slot, JobState::sent);
  }
}

void Machine::time_out(Slot& slot, Instant now) {
  const bool by_marker = slot.proof == Proof::marker;
  const bool partly_confirmed = by_marker && slot.marker_id.empty() && markers_owed_ < slot.markers;
  if (by_marker) start_barrier();
  if (partly_confirmed) {
    // Either the printer is slow or it lost the rest. The count of replies behind the barrier tells which.
    slot.proof = Proof::barrier;
    return;
  }
  slot.warnings.push_back({"unconfirmed", "the printer received the whole job but did not confirm it in time", ""});
  late_jobs_.push_back({slot.ticket.id, slot.method});
  if (by_marker && !hides_power_cuts()) late_jobs_.back().marker_id = slot.marker_id;
  late_until_ = now + kLateConfirmationWait;
  finish(slot, JobState::sent);
}

void Machine::finish(Slot& slot, JobState state) {
  const bool printed = state == JobState::printed;
  const dialect::Rendered& job = *slot.ticket.rendered;
  actions_.emplace_back(action::Finish{slot.ticket.id, state, printed ? slot.method : "", std::move(slot.warnings)});
  if (printed && !job.body.empty()) recovery_.job_printed();
  if (!job.logo_upload.empty() && slot.proof != Proof::drained) {
    // The printer may restart on taking it, and is back when it has answered a barrier.
    write(job.logo_upload);
    drain();
    asb_on_ = false;
    afterword_of_ = slot.ticket.id;
    sync_ = Sync::owed;
  } else if (!job.logos_written.empty()) {
    actions_.emplace_back(action::LogosStored{slot.ticket.id});
  }
  if (&slot == &main_) in_a_run_ = true;

  slot = {};
}

}  // namespace receiptd::printer
