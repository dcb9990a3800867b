#include "daemon/fleet/machine.h"

namespace receiptd::fleet {
namespace {

using namespace std::chrono_literals;

/// More than the markers that unconfirmed jobs can leave behind, so that these alone never pass for the barrier.
constexpr int kBarrierMarkers = 4;
/// Markers with no print data between them are answered together, well within this time.
constexpr Millis kSettleTime = 150ms;
constexpr Millis kLongestBarrierWait = 10s;
constexpr const char* kProbeId = "SYNC";

}  // namespace

bool Machine::confirms() const { return two_way() && profile_.confirm != ConfirmMethod::none; }

/// The printer may be waiting for the rest of an image, and would take the next bytes for dots.
void Machine::pad(size_t times) {
  if (printer_.address.kind != transport::Address::Kind::file) {
    const std::string padding =
        protocol_ ? protocol_->padding() : std::string(dialect::StatusProtocol::kPaddingBytes, '\0');
    for (size_t i = 0; i < times; ++i) write(padding);
  }
  write(tear_off_);
  drain();
  padded_ = true;
  may_pad_more_ = times == 1;
  if (one_way()) needs_padding_ = false;
}

bool Machine::patience_ran_out(Millis limit, bool counting, Instant now) {
  if (patience_from_) patience_used_ += now - *patience_from_;
  patience_from_ = counting ? std::optional(now) : std::nullopt;
  return counting && due(now + limit - patience_used_, now);
}

void Machine::start_barrier() {
  ledger_.clear();
  sync_ = Sync::waiting;
  barrier_replies_ = 0;
  patience_used_ = poll_gap_ = 0ms;
  patience_from_.reset();
  next_question_ = Instant(0);
  if (profile_.confirm == ConfirmMethod::process_id) write(protocol_->marker(kProbeId));
  for (int i = 0; i < kBarrierMarkers; ++i) write(protocol_->marker(""));
}

void Machine::synchronise(Instant now) {
  if (sync_ == Sync::settled || answers_ == 0 || one_way()) return;
  if (!confirms()) {
    sync_ = Sync::settled;
  } else if (sync_ == Sync::owed) {
    if (can_print() && main_.phase != Phase::sending) start_barrier();
  } else if (sync_ == Sync::settling) {
    // A printer that stops in the middle of the burst still holds the rest of it.
    if (!can_print() || unanswered()) settle_at_ = std::max(settle_at_, now + (can_print() ? 1ms : kSettleTime));
    if (!can_print() || !due(settle_at_, now)) return;
    sync_ = Sync::settled;
    barrier_unanswered_ = may_pad_more_ = false;
    if (afterword_of_ != 0) actions_.emplace_back(action::LogosStored{std::exchange(afterword_of_, 0)});
    if (main_.phase == Phase::sending && main_.proof == Proof::barrier) finish(main_, queue::JobState::printed);
  } else if (!barrier_unanswered_ && main_.phase != Phase::sending &&
             patience_ran_out(std::min(policy_.confirm_timeout, kLongestBarrierWait), can_print() && drained_, now)) {
    // Once more with enough padding for a stored logo; after that, print on without confirmations until it replies.
    constexpr size_t kLongPadding = 32;
    barrier_unanswered_ = !may_pad_more_;
    if (may_pad_more_) pad(kLongPadding);
    if (!barrier_unanswered_ || afterword_of_ != 0) start_barrier();
  }
}

void Machine::take_marker(const std::string& id, Instant now) {
  // Before the first answer on a link, a reply can only be left over from another conversation.
  if (answers_ == 0) return;
  heard_at_ = now;
  if (id == kProbeId) process_id_works_ = true;
  if (sync_ != Sync::settled) {
    if (sync_ == Sync::owed || !id.empty()) return;
    if (++barrier_replies_ >= (protocol_->counts_markers() ? kBarrierMarkers : 1)) sync_ = Sync::settling;
    // Settling ends on a status that was asked for after the last reply.
    settle_at_ = now + kSettleTime;
    next_question_ = std::min(next_question_, now + kSettleTime / 2);
    return;
  }
  patience_used_ = 0ms;
  for (const queue::JobId job : ledger_.credit(id)) {
    if (main_.phase != Phase::sending || job != main_.ticket.id) {
      actions_.emplace_back(action::ConfirmLate{job, profile_.confirm == ConfirmMethod::etb ? "etb"
                                                     : id.empty()                           ? "gs_r"
                                                                                            : "process_id"});
    } else if (answers_ < main_.last_inline_question) {
      // Questions are answered on arrival, so one that came before this marker never arrived.
      return drop_link({"the printer missed part of the job"}, now);
    } else {
      finish(main_, queue::JobState::printed);
    }
  }
}

void Machine::recover(Instant now) {
  recovery_.restart(now);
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

}  // namespace receiptd::fleet
