#include "drivers/recording/splitter.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/text.h"

namespace receiptd::recording {
namespace {

using Kind = Step::Kind;

/// A request's first line, or the start of one whose path has not ended yet.
bool is_http(std::string_view line, bool is_whole) {
  const size_t space = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  if (space < 3 || space >= line.size() || line[space] != ' ') return false;
  const std::string_view rest = line.substr(space + 1);
  return rest.find(" HTTP/") != std::string_view::npos ||
         (!is_whole && rest.starts_with('/') && rest.find(' ') == std::string_view::npos);
}

}  // namespace

void Splitter::open(size_t most_bytes) {
  recorder_.switch_off_and_on();
  most_bytes_ = most_bytes;
  input_.clear();
  confirmations_.clear();
  screened_ = stopped_ = false;
}

template <class Work>
Splitter::Steps Splitter::run(size_t input_bytes, Work work) {
  if (stopped_) return {};
  if (const auto problem = attempt([&] { emulator::limit_drawing(input_bytes, work); })) {
    steps_.push_back({Kind::refusal, {}, problem});
    stopped_ = true;
  }
  return std::exchange(steps_, {});
}

Splitter::Steps Splitter::take(std::string_view data) {
  return run(input_.size() + data.size(), [&] {
    input_ += data;
    if (!screen(false)) return;
    parse();
    if (!confirmations_.empty() && input_.empty()) end_job();
  });
}

Splitter::Steps Splitter::on_silence(bool is_long) {
  return run(input_.size(), [&] {
    if (!screen(is_long)) return;
    parse();
    if (!input_.empty() || (!is_long && !recorder_.is_at_rest())) return;
    recorder_.flush();
    // Settings with nothing printed yet belong to the job that follows them.
    const emulator::Paper& paper = recorder_.engine().paper;
    if (paper.length > 0 || paper.pulses + paper.beeps > 0 || !paper.reports.empty()) end_job();
  });
}

Splitter::Steps Splitter::close() {
  return run(input_.size(), [&] {
    if (!screen(true)) return;
    parse();
    recorder_.flush();
    end_job();
    // So few bytes are a stray byte or a mangled pulse, and held nothing for the paper.
    constexpr size_t kLongestStray = 8;
    if (input_.size() > kLongestStray)
      throw Problem(
          "raw_incomplete",
          fmt::format("the connection ended inside a command, so its {} bytes were not printed", input_.size()));
  });
}

/// Any web page can make a browser connect here, and a printer would print its request and obey its body.
bool Splitter::screen(bool no_more) {
  constexpr size_t kLongestLine = 4096;
  if (screened_ || input_.empty()) return screened_;
  const auto end = std::find_if(input_.begin(), input_.end(), [](uint8_t byte) { return byte < ' '; });
  const bool is_whole = end != input_.end();
  if (!no_more && (input_ == "\x16" || (!is_whole && input_.size() < kLongestLine))) return false;
  stopped_ = input_.starts_with("\x16\x03") || is_http({input_.begin(), end}, is_whole);
  if (stopped_) steps_.push_back({Kind::stranger});
  return screened_ = !stopped_;
}

void Splitter::parse() {
  size_t used = 0;
  for (;;) {
    const auto [command, role] = recorder_.take(std::string_view(input_).substr(used));
    if (recorder_.size() + (command.missing > 0 ? command.bytes.size() + command.missing - 1 : 0) > most_bytes_)
      throw Problem("body_too_large",
                    fmt::format("a job is over the limit of {} bytes; raise `max_body`", most_bytes_));
    if (command.missing > 0) break;
    used += command.bytes.size();
    if (role == Recorder::Role::request) steps_.push_back({Kind::request, std::string(command.bytes)});
    if (role == Recorder::Role::confirmation)
      confirmations_.push_back({Kind::confirmation, std::string(command.bytes)});
    if (!recorder_.engine().paper.slits.empty()) end_job();
  }
  input_.erase(0, used);
}

void Splitter::end_job() {
  Recording job = recorder_.finish();
  const auto is_cut = [](const Strip& strip) { return std::holds_alternative<Cut>(strip.content); };
  const bool has_ink = job.lacks_image || !std::all_of(job.strips.begin(), job.strips.end(), is_cut);
  if (has_ink || (uncut_ && job.uses_paper())) {
    uncut_ = job.strips.empty() || !is_cut(job.strips.back());
    steps_.push_back({Kind::receipt, encode(job)});
  } else {
    // A job opens one drawer, and some tills pulse both pins because they do not know which is wired.
    for (const auto& pulse : job.pulses) steps_.push_back({Kind::signal, encode({.pulses = {pulse}})});
    if (job.beeps > 0) steps_.push_back({Kind::signal, encode({.beeps = job.beeps})});
  }
  std::move(confirmations_.begin(), confirmations_.end(), std::back_inserter(steps_));
  confirmations_.clear();
}

}  // namespace receiptd::recording
