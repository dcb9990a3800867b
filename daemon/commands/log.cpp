#include "daemon/commands/log.h"

#include <fmt/core.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <condition_variable>
#include <thread>

#include "support/time.h"

namespace receiptd::commands {
namespace {

using namespace std::chrono_literals;

bool stderr_is_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat info {};
  return stream && fstat(STDERR_FILENO, &info) == 0 && fmt::format("{}:{}", info.st_dev, info.st_ino) == stream;
}

/// Lines that wait for the writer. It shares them, since it may outlive the sink in a write that never ends.
struct Backlog {
  std::mutex mutex;
  std::condition_variable changed;
  std::string lines;
  int64_t dropped = 0;
  bool closing = false;
  bool closed = false;

  void write_until_closed() {
    std::unique_lock lock(mutex);
    while (!closing || !lines.empty()) {
      changed.wait(lock, [this] { return closing || !lines.empty(); });
      std::string text = std::exchange(lines, {});
      if (dropped > 0)
        text += fmt::format("{} log lines were dropped, because nothing was reading them\n", std::exchange(dropped, 0));
      lock.unlock();
      for (std::string_view rest = text; !rest.empty();) {
        const ssize_t written = write(STDERR_FILENO, rest.data(), rest.size());
        if (written < 0 && errno != EINTR) break;
        rest.remove_prefix(std::max<ssize_t>(written, 0));
      }
      // Under load, lines gather and go in one write.
      std::this_thread::sleep_for(5ms);
      lock.lock();
    }
    closed = true;
    changed.notify_all();
  }
};

class Sink final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  Sink() : writer_([backlog = backlog_] { backlog->write_until_closed(); }) {}

  ~Sink() override {
    std::unique_lock lock(backlog_->mutex);
    backlog_->closing = true;
    backlog_->changed.notify_all();
    const bool closed = backlog_->changed.wait_for(lock, 1s, [this] { return backlog_->closed; });
    lock.unlock();
    closed ? writer_.join() : writer_.detach();
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    constexpr size_t kLargestBacklog = 1 << 20;
    constexpr std::array kPriorities{"<7>", "<7>", "<6>", "<4>", "<3>", "<2>", "<7>"};
    constexpr std::array kNames{" debug ", " debug ", " info ", " warning ", " error ", " error ", " "};
    std::string line = journal_ ? kPriorities.at(message.level) : rfc3339(unix_ms()) + kNames.at(message.level);
    // No text from outside may start a line of its own, or steer a terminal.
    for (const char letter : message.payload)
      line += static_cast<unsigned char>(letter) < ' ' || letter == '\x7F' ? ' ' : letter;
    const std::lock_guard lock(backlog_->mutex);
    if (backlog_->lines.size() > kLargestBacklog)
      ++backlog_->dropped;
    else
      backlog_->lines.append(line) += '\n';
    backlog_->changed.notify_all();
  }
  void flush_() override {}

  const bool journal_ = stderr_is_journal();
  std::shared_ptr<Backlog> backlog_ = std::make_shared<Backlog>();
  std::thread writer_;
};

}  // namespace

Log::Log() { spdlog::set_default_logger(std::make_shared<spdlog::logger>("", std::make_shared<Sink>())); }
Log::~Log() { spdlog::set_default_logger(std::make_shared<spdlog::logger>("")); }

void Log::set_level(const std::string& level) { spdlog::set_level(spdlog::level::from_str(level)); }

void Log::record(const queue::Event& event) {
  const std::string& state = event.state;
  const bool trouble = state == "failed" || state == "held" || state == "expired" || state == "blocked" ||
                       state == "offline" || state == "recovering";
  const auto level = state == "fault" ? spdlog::level::err : trouble ? spdlog::level::warn : spdlog::level::info;
  const bool placed = event.type == "job" && !event.printer.empty();
  spdlog::log(level, "{} {} {}{}{}{}{}", event.type, event.subject, state, placed ? " on " : "",
              placed ? event.printer : "", event.detail.empty() ? "" : ": ", event.detail);
}

}  // namespace receiptd::commands
