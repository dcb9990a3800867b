#include "daemon/printer/sync.h"

#include <cassert>

namespace receiptd::printer {
namespace {

/// This is more than a band of an image, yet leaves room in the buffer of a printer that has stopped.
constexpr size_t kBriefPadding = 2112;
/// Noise can lengthen a command, so a second try sends much more than any job called for.
constexpr size_t kFullPadding = 32 * kBriefPadding;
/// A burst and a question go out apart, since a printer need not take more than four requests at once.
constexpr Millis kRequestGap = 20ms;
constexpr Millis kProbeInterval = 10s;
constexpr Millis kRestAfterBadReplies = 30s;
/// A printer that has had nothing to do for so long is not merely slow.
constexpr Millis kLongestBacklog = 120s;
constexpr int kMostSurplusReplies = 256;
constexpr int kMostCountedMarkers = 24;
constexpr const char* kProbeId = "SYNC";

}  // namespace

Sync::Sync(Context& context, Connection& connection, Monitor& monitor, const queue::PrinterRecord& record,
           std::string tear_off)
    : context_(context),
      connection_(connection),
      monitor_(monitor),
      tear_off_(std::move(tear_off)),
      longest_command_(record.longest_command) {
  using enum queue::Unsettled;
  // With no answers to show it, even a drawer pulse that was cut off could eat the start of the next job.
  if (record.unsettled == command || (record.unsettled == replies && !(context.protocol && context.has_answered)))
    lose_place(record.unsettled == command);
  // The first barrier also shows whether the printer knows marker ids.
  else if (record.unsettled == replies || context.habits.never_confirms ||
           (context.protocol && context.protocol->has_marker_ids()))
    state_ = uncounted();
}

void Sync::save(queue::PrinterRecord& record) const {
  using enum queue::Unsettled;
  const bool padding = state_ >= State::must_pad && state_ <= State::writing;
  const bool inside_command = padding || padded_ != Padded::no || uploading_for_ != 0;
  record.unsettled = inside_command ? command : confirms() && !in_step() ? replies : no;
  record.longest_command = longest_command_ > kBriefPadding ? static_cast<int64_t>(longest_command_) : 0;
}

std::string Sync::marker(const std::string& id) {
  markers_owed_ += id.empty();
  return context_.protocol->marker(id);
}

void Sync::on_marker(const std::string& id) {
  if (id == kProbeId) marker_ids_work_ = true;
  if (!id.empty()) {
    if (!late_job_ || late_job_->marker_id != id) return;
    context_.act(action::ConfirmLate{late_job_->id, late_job_->method});
    late_job_.reset();
    return;
  }
  --markers_owed_;
  if (state_ == State::flushing) {
    barrier_.on_reply(context_.now);
    stopwatch_.reset();
  } else if (in_step() ? markers_owed_ < 0 : state_ >= State::unconfirming && context_.now >= resting_until_) {
    state_ = State::must_flush;
  }
}

void Sync::lose_count() {
  if (uploading_for_ != 0) return lose_place(false);
  late_job_.reset();
  markers_owed_ = 0;
  if (in_step() || state_ == State::flushing) state_ = uncounted();
}

void Sync::lose_place(bool cut) {
  uploading_for_ = 0;
  lose_count();
  state_ = State::must_pad;
  cut_owed_ = cut_owed_ || cut;
}

void Sync::upload_logos(queue::JobId id, const std::string& bytes) {
  context_.write(bytes);
  connection_.drain();
  uploading_for_ = id;
  // It has taken them when it answers a question that came behind them, and is back when it passes a barrier.
  question_ = monitor_.asked() + 1;
  state_ = State::writing;
  monitor_.ask_in(0ms);
}

void Sync::recover() {
  if (state_ != State::stuck_in_command) return;
  padded_ = Padded::no;
  state_ = State::unconfirming;
}

void Sync::on_open() {
  if (state_ == State::must_pad) pad(kBriefPadding);
}

void Sync::on_closed() {
  if (state_ == State::padding || state_ == State::writing) return lose_place(false);
  // It may have been switched off and on, which is the cure.
  if (state_ == State::stuck_in_command) next_probe_ = context_.now;
  const bool was_in_step = in_step();
  lose_count();
  if (was_in_step) state_ = State::in_step;
}

bool Sync::has_just_cut() const {
  return !cut_owed_ && (state_ == State::writing || (state_ == State::flushing && padded_ != Padded::no));
}

void Sync::step(bool job_under_way, bool job_waiting) {
  if (state_ == State::must_pad) pad(kBriefPadding);
  if (state_ == State::padding && has_arrived()) state_ = cut_owed_ ? State::must_cut : uncounted();
  if (state_ == State::must_cut && monitor_.can_print() && (monitor_.one_way() || monitor_.in_contact())) cut();
  if (state_ == State::writing && has_arrived()) {
    cut_owed_ = false;
    state_ = uncounted();
  }
  if (state_ >= State::must_flush && !confirms()) state_ = State::in_step;
  if (lets_jobs_go()) {
    if (uploading_for_ != 0) context_.act(action::LogosStored{std::exchange(uploading_for_, 0)});
    if (!job_under_way && !job_waiting) longest_command_ = 0;
    padded_ = Padded::no;
  }
  if (!confirms() || !monitor_.in_contact()) return;

  // Whether it confirms at all is found out while it is idle, so that no job has to wait for that.
  if (in_step() && !context_.has_confirmed) state_ = State::must_flush;
  if (state_ == State::must_flush && monitor_.can_print() && !job_under_way) start_barrier();
  if (state_ == State::flushing) await_barrier(job_under_way);
  if (state_ < State::unconfirming) return;
  if (job_under_way) stopwatch_.reset();
  // This printer replies to a marker with a status byte, which in mid-job would be taken for part of an answer.
  if (job_under_way && replies_with_status_) next_probe_ = context_.now + 2 * kProbeInterval;
  if (state_ == State::unconfirming && context_.has_confirmed &&
      stopwatch_.ran_out(context_, kLongestBacklog, monitor_.can_print()))
    context_.has_confirmed = false;
  if (!job_under_way && !(job_waiting && lets_jobs_go())) probe();
}

void Sync::pad(size_t bytes) {
  // If this link breaks too, the next one gets as much.
  expect(bytes);
  if (context_.link.reaches_printer) context_.write(std::string(longest_command_, '\0'));
  if (context_.protocol) context_.write(context_.protocol->terminator());
  connection_.drain();
  padded_ = bytes == kFullPadding || padded_ == Padded::fully ? Padded::fully : Padded::briefly;
  question_ = monitor_.asked() + 1;
  if (monitor_.in_contact()) monitor_.ask_in(0ms);
  state_ = State::padding;
}

bool Sync::has_arrived() const {
  return monitor_.one_way() ? connection_.drained() && connection_.trusted() : monitor_.has_answer_to(question_);
}

void Sync::cut() {
  context_.write(tear_off_);
  connection_.drain();
  // A printer that answers gets one cut, even if the link then breaks. A one-way link gets it until it has left.
  cut_owed_ = monitor_.one_way();
  question_ = monitor_.asked() + 1;
  monitor_.ask_in(kRequestGap);
  state_ = State::writing;
}

void Sync::start_barrier(bool behind_job) {
  assert(confirms() && connection_.is_open());
  using enum Barrier::Counting;
  state_ = State::flushing;
  markers_owed_ = std::max(markers_owed_, 0);
  connection_.touch();
  send_burst(barrier_.flush(!context_.protocol->counts_markers()      ? impossible
                            : context_.habits.miscounts && behind_job ? unreliable
                                                                      : exact));
}

void Sync::send_burst(int markers) {
  if (barrier_.is_echo() && context_.protocol->has_marker_ids() && !marker_ids_work_) context_.write(marker(kProbeId));
  for (int i = 0; i < markers; ++i) context_.write(marker());
  question_ = monitor_.asked() + 1;
  stopwatch_.reset();
  monitor_.ask_in(context_.protocol->markers_need_questions() ? 0ms : kRequestGap);
}

void Sync::await_barrier(bool job_under_way) {
  const bool can_print = monitor_.can_print();
  if (monitor_.has_answer_to(question_)) barrier_.on_arrived(context_.now);
  if (!can_print) barrier_.on_stopped(context_.now);
  if (markers_owed_ < -kMostSurplusReplies) return on_barrier_failed();
  // A counter that went all the way round between two answers would seem not to have moved.
  const bool may_wrap = context_.protocol->markers_need_questions() && markers_owed_ > kMostCountedMarkers;
  if (barrier_.over_at() == kNever || may_wrap) {
    Millis limit = context_.policy.confirm_timeout;
    // A hang-up at the cut of a slow job would throw away the jobs that were sent behind it.
    if (context_.habits.hangs_up_after_cut) limit = std::max(limit, kLongestBacklog);
    if (!expects_replies()) limit = std::min(limit, context_.policy.response_timeout);
    // A job that this barrier is to confirm has a timeout of its own.
    if (stopwatch_.ran_out(context_, limit, can_print && connection_.drained() && !job_under_way)) on_barrier_failed();
    return;
  }
  if (!can_print || !context_.due(barrier_.over_at()) || monitor_.unanswered()) return;
  // An answer from after the quiet shows that the printer is alive, and that no marker has passed unreported.
  if (!monitor_.has_answered_since(barrier_.over_at())) return monitor_.ask_in(0ms);
  switch (barrier_.verdict(markers_owed_ > 0)) {
    case Barrier::Verdict::echo_again:
      return send_burst(barrier_.echo());
    case Barrier::Verdict::empty:
      return on_barrier_passed(false);
    case Barrier::Verdict::empty_but_miscounts:
      return on_barrier_passed(true);
    case Barrier::Verdict::hopeless:
      // The count has proved worthless, and must not spoil the next barrier too.
      lose_count();
      return on_barrier_failed();
  }
}

/// The printer is empty, so it has got past all that was sent, unless it lost some of it.
void Sync::on_barrier_passed(bool miscounts) {
  lost_no_marker_ = std::exchange(markers_owed_, 0) <= 0 && !miscounts;
  const auto late = std::exchange(late_job_, std::nullopt);
  if (late && late->marker_id.empty() && lost_no_marker_) context_.act(action::ConfirmLate{late->id, late->method});
  if (uploading_for_ != 0) context_.act(action::LogosStored{std::exchange(uploading_for_, 0)});
  state_ = State::in_step;
  padded_ = Padded::no;
  context_.has_confirmed = true;
  context_.habits.never_confirms = false;
  context_.habits.miscounts = miscounts;
}

void Sync::on_barrier_failed() {
  const bool fell_silent = expects_replies() && barrier_.is_unanswered();
  if (fell_silent && padded_ == Padded::briefly) {
    // It is still inside a command, so it took the last cut for data too.
    lose_place(true);
    return pad(kFullPadding);
  }
  const bool stuck = fell_silent && padded_ == Padded::fully;
  state_ = stuck ? State::stuck_in_command : State::unconfirming;
  context_.habits.never_confirms = !stuck;
  stopwatch_.reset();
  // Replies that never add up must not hold the jobs back again and again.
  resting_until_ = context_.now + (barrier_.is_unanswered() ? 0ms : kRestAfterBadReplies);
  next_probe_ = std::max(resting_until_, context_.now + std::min(context_.policy.confirm_timeout, kProbeInterval));
  // Another program on a shared port, or raw bytes of an unknown kind, may have left it inside a command.
  if (fell_silent && !stuck) pad(context_.link.shared ? kFullPadding : kBriefPadding);
}

/// One marker asks whether it has begun to reply. Jobs do not wait for that.
void Sync::probe() {
  if (!monitor_.can_print() || monitor_.unanswered() || !context_.due(next_probe_)) return;
  next_probe_ = context_.now + std::min(context_.policy.confirm_timeout, kProbeInterval);
  context_.write(marker());
  connection_.touch();
  monitor_.ask_in(context_.protocol->markers_need_questions() ? kRequestGap : Barrier::kQuietTime);
}

}  // namespace receiptd::printer
