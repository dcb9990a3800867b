#include "daemon/printer/delivery.h"

#include <cassert>

#include "drivers/grammar/parser.h"

namespace receiptd::printer {
namespace {

constexpr Millis kLateConfirmationWait = 60s;
/// A quick printer confirms before a question is worth its bytes.
constexpr Millis kFirstQuestionDelay = 50ms;
/// On a noisy line, one more stray byte soon after the first is too likely.
constexpr int kCheckMarkers = 2;
constexpr size_t kCheckpointBytes = 2048;
/// Star's counter wraps at 32, and must also count the markers that go ahead of the job.
constexpr size_t kMostCheckpoints = 12;
/// So few bytes hold no image or symbol.
constexpr size_t kLongestTrailer = 16;
constexpr const char* kHungUp = "the printer closed the connection";

std::string marker_id_for(int64_t serial) {
  std::string id;
  for (int digit = 0; digit < 4; ++digit, serial /= 26) id += static_cast<char>('a' + serial % 26);
  return id;
}

/// All that follows the job's first cut is a reset, a feed, a pulse or the like.
bool is_one_ticket(const dialect::Rendered& job, const Profile& profile) {
  std::string_view rest = std::string_view(job.body).substr(job.cuts.front());
  if (job.cuts.size() > 1 || rest.size() > kLongestTrailer) return false;
  for (grammar::Parser parser(profile); !rest.empty();) {
    const grammar::Command command = parser.next(rest);
    if (command.name == grammar::kText) return false;
    rest.remove_prefix(command.bytes.size());
  }
  return true;
}

}  // namespace

Delivery::Delivery(Context& context, Connection& connection, Monitor& monitor, Sync& sync, Ticket ticket, Lane lane,
                   int64_t serial)
    : context_(context), connection_(connection), monitor_(monitor), sync_(sync), ticket_(std::move(ticket)) {
  assert(connection.is_open() && (lane == Lane::drawer || (sync.lets_jobs_go() && monitor.can_print())));
  const std::string pulse = choose_pulse(lane);
  if (ticket_.drawer_only && job().pulse && pulse.empty()) {
    const char* too_late = "the drawer was not opened: the job waited too long";
    context.act(action::Fail{id(), {"drawer_skipped", warnings_.empty() ? too_late : warnings_.back().detail}});
    state_ = State::ended;
  } else if (monitor.one_way()) {
    if (context.protocol)
      warnings_.push_back(
          {"one_way", "the printer has never answered, so it is driven as a one-way device and cannot confirm jobs"});
    piece_end_ = job().body.size();
    context.write(job().reset + pulse + body(0, piece_end_) + job().logo_upload);
    connection.drain();
  } else if (job().body.empty() && (pulse.empty() || pulse == job().pulse->realtime)) {
    // Nothing waits in the buffer, so the answer to a question behind the pulse is proof enough.
    state_ = State::arriving;
    method_ = "status";
    context.write(pulse);
    question_ = monitor.ask();
  } else {
    const bool by_id = sync.in_step() && sync.marker_ids_work() && !context.link.hides_power_cuts;
    if (by_id) marker_id_ = marker_id_for(serial);
    method_ = context.protocol->confirmation(by_id);
    send_piece(pulse + job().reset + context.protocol->automatic_status(true));
  }
}

/// The pulse goes before the print data, and only where it fires at once.
std::string Delivery::choose_pulse(Lane lane) {
  const auto& pulse = job().pulse;
  if ((!pulse && job().raw_pulses.empty()) || !ticket_.pulse_until) return {};
  const auto skip = [&](const char* why) {
    warnings_.push_back({"drawer_skipped", std::string("the drawer was not opened: ") + why});
    return std::string();
  };
  if (context_.now > *ticket_.pulse_until) return skip("the job waited too long, and nobody may be at the till");
  const bool buffer_empty = lane == Lane::main && sync_.confirms() && sync_.in_step();
  // A printer that never confirms is no better known than a one-way one.
  keeps_raw_pulses_ = buffer_empty || !sync_.confirms() || !context_.has_confirmed;
  const bool realtime = pulse && !monitor_.one_way() && !pulse->realtime.empty();
  if (realtime && (pulse->realtime_is_exact || !buffer_empty)) return pulse->realtime;
  if (!keeps_raw_pulses_)
    return skip("the printer may still be working on an earlier job, so it could have opened late");
  return pulse ? pulse->queued : "";
}

std::string Delivery::body(size_t from, size_t to) const {
  std::string bytes = job().body.substr(from, to - from);
  if (keeps_raw_pulses_) return bytes;
  for (const size_t offset : job().raw_pulses) {
    if (offset >= from && offset < to) bytes[offset - from] = '\0';
  }
  return bytes;
}

bool Delivery::piece_has_cut() const {
  const auto cut = std::upper_bound(job().cuts.begin(), job().cuts.end(), piece_start_);
  return cut != job().cuts.end() && *cut <= piece_end_;
}

void Delivery::send_piece(const std::string& lead) {
  piece_start_ = piece_end_;
  const auto cut = std::upper_bound(job().cuts.begin(), job().cuts.end(), piece_start_);
  piece_end_ = context_.habits.hangs_up_after_cut && cut != job().cuts.end() ? *cut : job().body.size();
  large_ = piece_end_ - piece_start_ > static_cast<size_t>(context_.profile.buffer_bytes) / 2 || !sync_.in_step();
  markers_ = 0;
  last_checkpoint_ = question_ = 0;
  burst_began_at_.reset();
  stopwatch_.reset();
  // A marker with an id cannot be mistaken. Plain ones can, by a job's own requests or by a printer that miscounts,
  // and with both at once nothing tells the job's end.
  const int doubts = marker_id_.empty() ? job().provokes_replies + context_.habits.miscounts : 0;
  const bool in_step = sync_.confirms() && sync_.in_step();
  state_ = !in_step || doubts == 2 ? State::arriving : doubts == 1 ? State::flushing : State::printing;
  if (in_step && state_ == State::arriving) sync_.lose_count();

  context_.write(lead);
  context_.write(with_checkpoints(piece_start_));
  if (piece_start_ == 0) sync_.count_markers(job().own_markers);
  monitor_.on_activity();
  monitor_.ask_in(state_ == State::printing && !context_.protocol->markers_need_questions() ? kFirstQuestionDelay
                                                                                            : 0ms);
  if (state_ == State::printing) {
    for (int i = ends_in_burst() ? 1 + kCheckMarkers : 1; i > 0; --i, ++markers_)
      context_.write(sync_.marker(marker_id_));
  } else if (state_ == State::flushing) {
    sync_.start_barrier(!job().provokes_replies);
  }
  connection_.drain();
}

/// The markers that check a plain reply can go with the job, which saves a round trip. A serial line needs the question
/// between them, since it stays up through a power cut.
bool Delivery::ends_in_burst() const {
  return marker_id_.empty() && !context_.protocol->markers_need_questions() && !context_.link.hides_power_cuts;
}

/// Puts questions between the commands of a long job, so that trouble shows while it is being sent. A serial line
/// stays up through a power cut, so there markers go in as well: a printer that lost its buffer comes up short.
std::string Delivery::with_checkpoints(size_t from) {
  dialect::StatusProtocol& protocol = *context_.protocol;
  const bool with_markers = state_ == State::printing && context_.link.hides_power_cuts && protocol.counts_markers();
  const size_t spacing = protocol.markers_need_questions()
                             ? std::max(kCheckpointBytes, job().body.size() / kMostCheckpoints)
                             : kCheckpointBytes / (with_markers ? 2 : 1);
  std::string bytes;
  for (const size_t pause : job().pauses) {
    if (pause < from + spacing || pause >= piece_end_) continue;
    bytes += body(std::exchange(from, pause), pause);
    std::string requests;
    if (!monitor_.asks_singly()) {
      requests = monitor_.question();
      last_checkpoint_ = monitor_.asked();
    }
    if (with_markers) {
      requests += sync_.marker();
      ++markers_;
    }
    if (!requests.empty()) bytes += job().pause_brackets.before + requests + job().pause_brackets.after;
  }
  std::string lead;
  for (int i = with_markers ? protocol.leading_markers(markers_ + 1) : 0; i > 0; --i, ++markers_)
    lead += sync_.marker();
  return lead + bytes + body(from, piece_end_);
}

void Delivery::on_marker(const std::string& id) {
  if (state_ == State::printing && !id.empty() && id == marker_id_) markers_ = 0;
  if (state_ == State::printing && id.empty() && ends_in_burst() && !burst_began_at_) burst_began_at_ = context_.now;
  if (id.empty() && marker_id_.empty() && is_under_way() && state_ != State::checking) stopwatch_.reset();
}

std::optional<std::string> Delivery::step() {
  if (state_ == State::in_doubt || state_ == State::between_cuts) {
    await_next_link();
  } else if (state_ == State::draining && connection_.drained()) {
    finish();
  }
  if (!is_under_way()) return std::nullopt;
  connection_.touch();
  if (state_ == State::draining) return std::nullopt;

  if (question_ == 0 && !(monitor_.unanswered() && monitor_.asks_singly()) && monitor_.question_is_due())
    question_ = monitor_.ask();
  const bool arrived = monitor_.has_answer_to(question_);
  if (state_ == State::arriving && arrived && method_ == "status") {
    if (sync_.may_fake_answers()) {
      method_.clear();
      warnings_.push_back(
          {"unconfirmed", "the pulse was sent, but this printer's replies cannot show that it arrived"});
    }
    finish();
  } else if (state_ == State::arriving && arrived && !monitor_.unanswered() && monitor_.can_print() &&
             !awaits_hang_up()) {
    end_piece(false,
              sync_.confirms() ? "the printer received the whole job, but cannot be relied on to confirm it" : nullptr);
  } else if (state_ == State::checking
                 ? stopwatch_.ran_out(context_, Barrier::kQuietTime, arrived)
                 : stopwatch_.ran_out(context_, context_.policy.confirm_timeout, arrived && monitor_.can_print())) {
    time_out();
  } else if (state_ != State::arriving) {
    return follow_markers();
  }
  return std::nullopt;
}

/// A printer that only hung up is back at once. One that is not has lost its power, and perhaps the job with it.
void Delivery::await_next_link() {
  const Millis timeout = context_.policy.response_timeout;
  if (absence_.ran_out(context_, timeout / 3, !monitor_.in_contact())) return interrupt(kHungUp);
  // One that was stopped both before and after it hung up has not reached its cut.
  if (monitor_.in_contact() && std::exchange(stopped_at_hang_up_, false) && monitor_.is_stopped())
    return interrupt(kHungUp);
  if (state_ == State::in_doubt) {
    const bool gone_on = sync_.lets_jobs_go() || monitor_.is_stopped();
    if (gone_on || stopwatch_.ran_out(context_, 2 * timeout, true)) interrupt(kHungUp);
  } else if (monitor_.in_contact() && piece_end_ == job().body.size()) {
    finish();
  } else if (monitor_.in_contact() && monitor_.can_print() && sync_.lets_jobs_go()) {
    send_piece("");
  }
}

std::optional<std::string> Delivery::follow_markers() {
  const bool has_counter = context_.protocol->markers_need_questions();
  if (state_ == State::flushing) {
    if (!sync_.lets_jobs_go()) return std::nullopt;
    const bool complete = sync_.in_step() && (sync_.lost_no_marker() || context_.habits.miscounts);
    if (!complete && sync_.in_step() && context_.link.hides_power_cuts)
      return "the printer confirmed only part of the job, as after a power cut";
    end_piece(complete, "the printer's replies do not show that it finished the job");
    return std::nullopt;
  }
  if (marker_id_.empty() && !sync_.in_step()) {
    // There were more replies than markers. A counter does that when it starts again from zero.
    if (has_counter) return "the printer was switched off and on";
    fall_back_on_barrier();
    return std::nullopt;
  }
  if (state_ == State::checking) return check_reply();
  if ((marker_id_.empty() ? sync_.markers_owed() : markers_) > 0) return std::nullopt;
  // Questions are answered on arrival, so one that was sent before the last marker must have been answered by now.
  const bool complete = last_checkpoint_ == 0 || monitor_.has_answer_to(last_checkpoint_);
  if (!marker_id_.empty() || has_counter) {
    if (!complete) return "the printer missed part of the job";
    end_piece(true);
  } else if (!complete) {
    fall_back_on_barrier();
  } else if (burst_began_at_ >= context_.now - Barrier::kQuietTime) {
    end_piece(true);
  } else if (!(monitor_.unanswered() && monitor_.asks_singly())) {
    state_ = State::checking;
    question_ = monitor_.ask();
    for (int i = 0; i < kCheckMarkers; ++i) context_.write(sync_.marker());
    stopwatch_.reset();
  }
  return std::nullopt;
}

/// An empty printer answers the question, and then the markers at once. Noise does not keep to that order and pace.
std::optional<std::string> Delivery::check_reply() {
  if (monitor_.silent() && context_.link.hides_power_cuts)
    return "the printer went silent after one byte, as when its power is cut";
  const bool answered = monitor_.has_answer_to(question_);
  if (sync_.markers_owed() > 0) return std::nullopt;
  if (answered)
    end_piece(true);
  else if (!monitor_.asks_singly())
    fall_back_on_barrier();
  return std::nullopt;
}

void Delivery::fall_back_on_barrier() {
  state_ = State::flushing;
  stopwatch_.reset();
  sync_.start_barrier();
}

void Delivery::time_out() {
  // Either the printer is slow or it lost the rest. The count of replies behind a barrier tells which.
  if (state_ == State::checking || (state_ == State::printing && marker_id_.empty() && sync_.markers_owed() < markers_))
    return fall_back_on_barrier();
  if (state_ == State::printing) sync_.start_barrier();
  if (state_ != State::arriving && !method_.empty() && piece_end_ == job().body.size())
    sync_.await_late({id(), method_, marker_id_, context_.now + kLateConfirmationWait});
  end_piece(false, "the printer received the whole job but did not confirm it in time");
}

void Delivery::end_piece(bool confirmed, const char* why_unconfirmed) {
  // It got past a cut with the link still open.
  if (piece_has_cut() && (confirmed || !sync_.confirms())) context_.habits.hangs_up_after_cut = false;
  if (piece_has_cut() && confirmed) context_.link_outlasts_cuts = true;
  if (!confirmed && !std::exchange(method_, "").empty() && why_unconfirmed)
    warnings_.push_back({"unconfirmed", why_unconfirmed});
  marker_id_.clear();
  state_ = State::between_cuts;
  if (piece_end_ == job().body.size() && connection_.is_open())
    finish();
  else
    context_.due(context_.now + 1ms);
}

void Delivery::end_by_hang_up() {
  sync_.lose_count();
  end_piece(false, "the printer closes the connection after each cut, before it confirms");
  context_.habits.hangs_up_after_cut = true;
}

void Delivery::on_failure(const transport::Failure& failure) {
  const bool hung_up = failure.hung_up && !monitor_.one_way();
  // Some printers turn a new connection away while the last is closing.
  if (!is_under_way() && !monitor_.in_contact()) return;
  absence_.reset();
  if (state_ == State::in_doubt && hung_up && sync_.has_just_cut()) {
    context_.habits.hangs_up_after_cut = true;
    // Of a job with several tickets, it is unknown how many came out.
    if (!is_one_ticket(job(), context_.profile)) return interrupt(kHungUp);
    if (keeps_raw_pulses_ && !job().raw_pulses.empty() && job().raw_pulses.back() >= job().cuts.front())
      warnings_.push_back({"drawer_skipped", "the drawer may not have opened: the printer hung up before the pulse"});
    return end_by_hang_up();
  }
  // The piece before was slower than its timeout, and has only now reached its cut.
  if (state_ == State::between_cuts && hung_up && sync_.state() == Sync::State::flushing) return;
  if (!is_under_way() || !hung_up || !piece_has_cut()) return interrupt(failure.detail);
  // A printer that stayed on the line after its last cut has no such habit.
  if (std::exchange(context_.link_outlasts_cuts, false)) return interrupt(failure.detail);
  stopped_at_hang_up_ = monitor_.is_stopped();
  if (context_.habits.hangs_up_after_cut) return end_by_hang_up();
  state_ = State::in_doubt;
  stopwatch_.reset();
  sync_.lose_place(true);
}

void Delivery::interrupt(const std::string& cause) {
  assert(state_ != State::ended);
  context_.act(action::Interrupt{id(), cause});
  const bool arrived = monitor_.has_answer_to(question_) && !context_.link.hides_power_cuts;
  if (is_under_way() && !arrived)
    sync_.lose_place(!job().body.empty());
  else if (is_under_way())
    sync_.lose_count();
  state_ = State::ended;
}

void Delivery::finish() {
  using enum queue::JobState;
  assert(method_.empty() || !monitor_.one_way());
  const bool uploaded = std::exchange(state_, State::ended) == State::draining;
  reached_paper_ = !method_.empty() && !job().body.empty();
  context_.act(action::Finish{id(), method_.empty() ? sent : printed, method_, std::move(warnings_)});
  if (job().logo_upload.empty() || uploaded) {
    // A printer that should have confirmed the job, and did not, may have lost its logos.
    const bool doubted = method_.empty() && sync_.state() == Sync::State::flushing;
    if (!job().logos_written.empty() && !doubted) context_.act(action::LogosStored{id()});
  } else {
    sync_.upload_logos(id(), job().logo_upload);
  }
}

}  // namespace receiptd::printer
