#include "drivers/emulator/printer.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "drivers/profile/dialect.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::emulator {

using Kind = Report::Kind;

Printer::Printer(Profile profile, PrinterOptions options)
    : profile_(std::move(profile)),
      options_(options),
      engine_(profile_, options.keep),
      parser_(profile_),
      language_(profile_.dialect->make_language(engine_, *this)) {
  // A printer without fonts takes a whole page of rows before it prints them.
  constexpr int kPageRows = 32'000;
  if (options_.buffer_bytes == 0)
    options_.buffer_bytes = profile_.buffer_bytes + (profile_.dialect->draws_text ? kPageRows * profile_.dots / 8 : 0);
  last_sent_ = Printer::condition();
}

Condition Printer::condition() const {
  Condition now{.paper_low = faults_.paper_low,
                .paper_out = faults_.paper_out,
                .cover_open = faults_.cover_open,
                .feeding = faults_.feeding && !engine_.modes.panel_locked,
                .cutter_error = errors_.cutter,
                .mechanism_error = errors_.mechanism,
                .unrecoverable_error = errors_.unrecoverable,
                .head_hot = faults_.head_hot,
                .cover_error = errors_.cover,
                .drawer_signal = faults_.drawer_open == profile_.drawer_open_high,
                .buffer_empty = waiting_.empty()};
  now.offline = now.paper_out || now.cover_open || now.feeding || now.cutter_error || now.mechanism_error ||
                now.unrecoverable_error || now.head_hot || now.cover_error || faults_.low_voltage || faults_.power_off;
  return now;
}

/// A printer at work takes a long command's data in as it comes, so that command needs no room in the buffer.
size_t Printer::held_bytes() const {
  return waiting_bytes_ + (waiting_.empty() && !condition().offline ? 0 : partial_.size());
}

size_t Printer::room() const {
  return faults_.stops_reading ? 0 : options_.buffer_bytes - std::min(held_bytes(), options_.buffer_bytes);
}

void Printer::connected(Instant now) {
  advance(now);
  connection_ = Connection::open;
  language_->on_connected();
  idle_since_ = std::max(idle_since_, now);
  advance(now);
}

bool Printer::take_hang_up() {
  if (connection_ != Connection::hanging_up) return false;
  connection_ = Connection::none;
  return true;
}

Instant Printer::hang_up_time() const {
  if (connection_ != Connection::open) return kNever;
  if (faults_.hangs_up_at_once) return Instant(0);
  return faults_.hangs_up_when_idle && waiting_.empty() ? idle_since_ + Millis(1000) : kNever;
}

void Printer::receive(std::string_view data, Instant now) {
  if (!reachable()) return;
  advance(now);
  if (waiting_.empty()) busy_until_ms_ = std::max(busy_until_ms_, static_cast<double>(now.count()));
  if (data.size() > room()) {
    engine_.report(Kind::misprint, "the receive buffer overran");
    data = data.substr(0, room());
  }
  if (!data.empty()) idle_since_ = std::max(idle_since_, now);
  answered_ = false;
  while (!data.empty() && connection_ != Connection::hanging_up) {
    // A real-time command acts between the bytes around it, so whatever may be one is taken a byte at a time.
    constexpr int kLongestRealtime = 10;
    if (data[0] == 0x10) bytewise_left_ = kLongestRealtime;
    const std::string_view piece = data.substr(0, bytewise_left_ > 0 ? 1 : data.find('\x10'));
    bytewise_left_ = std::max(0, bytewise_left_ - 1);
    data.remove_prefix(piece.size());
    parse(piece, now);
    if (connection_ != Connection::hanging_up) language_->scan_for_realtime(piece);
  }
  advance(now);
}

void Printer::receive_whole(const Command& command) {
  take_command(command);
  if (command.name.starts_with("DLE")) language_->scan_for_realtime(command.bytes);
  advance(Instant(0));
}

void Printer::receive_drawn(std::string_view data, std::string_view words, Instant now) {
  language_->print_held();
  engine_.begin_drawn_text();
  receive(data, now);
  language_->print_held();
  engine_.end_drawn_text(words);
}

bool Printer::inside_drawer_command() const {
  grammar::Parser parser = parser_;
  return inside_command() && parser_.rules().effect_of(parser.next(partial_)) == grammar::Effect::drawer;
}

void Printer::parse(std::string_view piece, Instant now) {
  // The bytes are held apart, because a command that clears the buffer must not clear what follows it.
  std::string data = std::exchange(partial_, {});
  data += piece;
  size_t used = 0;
  for (Command command; (command = parser_.next(std::string_view(data).substr(used))).missing == 0;) {
    used += command.bytes.size();
    take_command(command);
    advance(now);
    if (connection_ == Connection::hanging_up) return;
  }
  partial_ = std::move(data.erase(0, used));
}

void Printer::take_command(const Command& command) {
  const std::string name(command.name);
  if (command.name == grammar::kUnknown)
    return engine_.report(Kind::unknown_command, "unknown command " + to_hex(command.bytes, " "));
  if (command.name == "NUL") return;
  const bool listed = command.name == kText || profile_.commands.empty() || profile_.commands.contains(name) ||
                      (name == "GS P" && profile_.commands.contains("GS p"));
  if (!listed) engine_.report(Kind::not_on_this_model, name);
  if (language_->execute_on_arrival(command)) return;
  waiting_bytes_ += command.bytes.size();
  waiting_.emplace_back(command);
}

void Printer::advance(Instant now) {
  const auto now_ms = static_cast<double>(now.count());
  if (condition().offline) busy_until_ms_ = std::max(busy_until_ms_, now_ms);
  while (!waiting_.empty() && (is_mirror_ || !condition().offline) && busy_until_ms_ <= now_ms) {
    if (faults_.cutter_jam && language_->is_cut(waiting_.front().command())) {
      errors_.cutter = true;
      break;
    }
    run_next();
  }
  if (now >= hang_up_time()) connection_ = Connection::hanging_up;
  send_changes();
}

void Printer::run_next() {
  const grammar::StoredCommand next = std::move(waiting_.front());
  waiting_.pop_front();
  waiting_bytes_ -= next.bytes.size();
  const double before = engine_.paper.length;
  if (since_confirmation_) ++*since_confirmation_;
  const bool cuts = language_->is_cut(next.command());
  language_->execute(next.command());
  if (options_.speed_mm_per_s > 0)
    busy_until_ms_ += std::abs(engine_.paper.length - before) * 25'400 / profile_.dpi_y / options_.speed_mm_per_s;
  idle_since_ = std::max(idle_since_, busy_until());
  if (faults_.hangs_up_after_cut && connection_ == Connection::open && cuts) {
    clear_buffer();
    connection_ = Connection::hanging_up;
  }
}

Instant Printer::busy_until() const { return Instant(static_cast<int64_t>(std::ceil(busy_until_ms_))); }

Instant Printer::next_step() const { return waiting_.empty() || condition().offline ? hang_up_time() : busy_until(); }

void Printer::send_changes() {
  Condition now = condition();
  now.buffer_empty = true;
  if (std::exchange(last_sent_, now) != now && !faults_.power_off) language_->condition_changed();
  if (!options_.xon_xoff) return;
  const bool busy = held_bytes() > options_.buffer_bytes * (sent_xoff_ ? 2 : 3) / 4;
  if (std::exchange(sent_xoff_, busy) != busy) replies_ += busy ? '\x13' : '\x11';
}

void Printer::reply(const std::string& bytes) {
  constexpr size_t kMostUnread = 65536;
  const bool mute = faults_.mute || (faults_.mute_without_paper && faults_.paper_out);
  if (!mute && reachable() && replies_.size() < kMostUnread) replies_ += bytes;
}

std::string Printer::take_replies() {
  since_confirmation_.reset();
  return std::exchange(replies_, {});
}

bool Printer::will_answer() { return !std::exchange(answered_, true) || !faults_.answers_once; }

bool Printer::will_confirm() {
  const bool back_to_back = std::exchange(since_confirmation_, 0) == 1;
  return !faults_.no_confirm && !(faults_.merges_replies && back_to_back);
}

void Printer::recover(bool clear) {
  if (!errors_.cutter && !errors_.mechanism && !errors_.cover) return;
  if (clear) clear_buffer();
  errors_.cutter = faults_.cutter_error;
  errors_.mechanism = faults_.mechanism_error;
  errors_.cover = errors_.cover && faults_.cover_open;
}

void Printer::clear_buffer() {
  waiting_.clear();
  waiting_bytes_ = 0;
  engine_.clear_line();
  partial_.clear();
}

void Printer::set_faults(const Faults& faults, Instant now) {
  advance(now);
  const bool printing = !waiting_.empty() || busy_until_ms_ > static_cast<double>(now.count());
  const Faults before = std::exchange(faults_, faults);
  if (!before.power_off && !before.unplugged && !reachable()) {
    ++outages_;
    replies_.assign(faults.sends_break ? 1 : 0, '\0');
    connection_ = Connection::none;
  }
  if (faults.power_off) {
    clear_buffer();
    parser_ = grammar::Parser(profile_);
    errors_ = {};
    language_->power_on();
    return;
  }
  errors_.cutter = errors_.cutter || faults.cutter_error;
  errors_.mechanism = errors_.mechanism || faults.mechanism_error;
  errors_.unrecoverable = errors_.unrecoverable || faults.unrecoverable_error;
  if (faults.cover_open && !before.cover_open && printing && !profile_.impact) errors_.cover = true;
  if (!faults.cover_open && !profile_.cover_needs_recovery) errors_.cover = false;
  advance(now);
}

void Printer::mirror(const Faults& faults) {
  errors_ = {faults.cutter_error, faults.mechanism_error, faults.unrecoverable_error};
  faults_ = faults;
  is_mirror_ = true;
  advance(Instant(0));
}

void Printer::change_faults(const std::map<std::string, bool>& changes, Instant now) {
  Faults faults = faults_;
  bool power_cycle = false;
  for (const auto& [name, on] : changes) {
    const auto found = Faults::by_name().find(name);
    if (name == "power_cycle") {
      power_cycle = on;
    } else if (found != Faults::by_name().end()) {
      faults.*found->second = on;
    } else {
      auto names = keys_of(Faults::by_name());
      names.emplace_back("power_cycle");
      throw Problem("unknown_field", fmt::format("unknown fault {}; {}", quote(name), suggest(name, names)),
                    "/" + name);
    }
  }
  if (power_cycle) {
    faults.power_off = true;
    set_faults(faults, now);
    faults.power_off = false;
  }
  set_faults(faults, now);
}

void Printer::finish() {
  if (!partial_.empty()) engine_.report(Kind::misprint, "the data ends inside a command");
  if (language_->print_held())
    engine_.report(Kind::misprint, "no action ends the last rows, so they would stay in the printer");
  if (!engine_.at_line_start())
    engine_.report(Kind::misprint, "the last line has no line end, so it would stay in the printer");
}

Paper decode(std::string_view data, const Profile& profile, Paper::Keep keep,
             const std::vector<grammar::DrawnText>& drawn_texts) {
  Printer printer(profile, {.keep = keep, .buffer_bytes = data.size() + 1});
  limit_drawing(data.size(), [&] {
    size_t done = 0;
    for (const auto& text : drawn_texts) {
      printer.receive(data.substr(done, text.offset - done), Instant(0));
      printer.receive_drawn(data.substr(text.offset, text.length), text.words, Instant(0));
      done = text.offset + text.length;
    }
    printer.receive(data.substr(done), Instant(0));
  });
  printer.finish();
  return std::move(printer.paper());
}

std::string list_commands(std::string_view data, const Profile& profile) {
  constexpr size_t kShown = 16;
  std::string listing;
  size_t offset = 0;
  grammar::Parser parser(profile);
  for (Command command; (command = parser.next(data.substr(offset))).missing == 0;) {
    const std::string_view rest = command.from(0);
    std::string shown =
        to_hex(rest.substr(0, kShown), " ") + (rest.size() > kShown ? fmt::format(" … ({} bytes)", rest.size()) : "");
    if (command.name == kText) {
      shown.clear();
      for (const unsigned char byte : rest)
        shown += byte < 0x7F ? std::string(1, static_cast<char>(byte)) : fmt::format("\\x{:02x}", byte);
    }
    listing += std::string(trim(fmt::format("{:06x}  {:<11} {}", offset, command.name, shown))) + "\n";
    offset += command.bytes.size();
  }
  if (offset < data.size())
    listing += fmt::format("{:06x}  incomplete  {}\n", offset, to_hex(data.substr(offset, kShown), " "));
  return listing;
}

}  // namespace receiptd::emulator
