#include "support/child.h"

#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <utility>

#include "support/budget.h"
#include "support/files.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd {
namespace {

[[noreturn]] void refuse_to_start(const std::string& program, int error) {
  throw Problem("internal_error", "cannot run " + program + ": " + system_message(error));
}

/// One of a child's standard streams. It is a socket, since a write to a closed pipe would raise SIGPIPE.
struct Channel {
  explicit Channel(const std::string& program) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) refuse_to_start(program, errno);
    ours = Descriptor(ends[0]);
    theirs = Descriptor(ends[1]);
  }

  /// Both close this end when there is no more to do.
  void send_from(std::string_view& unsent) {
    const ssize_t count = send(ours.get(), unsent.data(), unsent.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count > 0) unsent.remove_prefix(count);
    if (unsent.empty() || (count < 0 && errno != EAGAIN)) ours = Descriptor();
  }
  void receive_into(std::string& text) {
    std::array<char, 65536> buffer;
    const ssize_t count = recv(ours.get(), buffer.data(), buffer.size(), MSG_DONTWAIT);
    if (count > 0) text.append(buffer.data(), count);
    if (count == 0 || (count < 0 && errno != EAGAIN)) ours = Descriptor();
  }

  Descriptor ours;
  Descriptor theirs;
};

/// Tokens may be in the daemon's environment.
std::vector<char*> harmless_environment() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry; ++entry) {
    for (const char* prefix : {"HOME=", "XDG_", "FONTCONFIG_", "LD_LIBRARY_PATH="}) {
      if (std::string_view(*entry).starts_with(prefix)) kept.push_back(*entry);
    }
  }
  kept.push_back(nullptr);
  return kept;
}

/// Owns a process, which never outlives it.
class Process {
 public:
  Process(const std::string& program, const std::vector<std::string>& arguments, std::array<Channel, 3>& streams) {
    std::vector<char*> words{const_cast<char*>(program.c_str())};
    for (const auto& argument : arguments) words.push_back(const_cast<char*>(argument.c_str()));
    words.push_back(nullptr);
    const std::vector<char*> environment = harmless_environment();

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    for (int number = 0; number < 3; ++number)
      posix_spawn_file_actions_adddup2(&files, streams[number].theirs.get(), number);
    posix_spawn_file_actions_addclosefrom_np(&files, 3);
    // systemd and terminals signal the whole group. A child that died of it would make its input look at fault.
    sigset_t blocked;
    sigemptyset(&blocked);
    for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&blocked, number);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    const int error = posix_spawn(&id_, program.c_str(), &files, &attributes, words.data(), environment.data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0) refuse_to_start(program, error);
    for (Channel& stream : streams) stream.theirs = Descriptor();
  }
  Process(const Process&) = delete;

  ~Process() {
    if (id_ == 0) return;
    kill(id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  /// A limit that is lower already stays.
  bool limit(decltype(RLIMIT_CPU) resource, rlim_t most) const {
    rlimit value{};
    if (prlimit(id_, resource, nullptr, &value) != 0) return false;
    value.rlim_cur = value.rlim_max = std::min(most, value.rlim_cur);
    return prlimit(id_, resource, &value, nullptr) == 0;
  }

  /// What `waitpid` says, once the process has ended.
  std::optional<int> ending() {
    int status = 0;
    if (waitpid(id_, &status, WNOHANG) != id_) return std::nullopt;
    id_ = 0;
    return status;
  }

 private:
  pid_t id_ = 0;
};

std::string last_line(std::string_view text) {
  constexpr size_t kLongest = 200;
  text = trim(text);
  std::u32string line = to_utf32(text.substr(text.rfind('\n') + 1)).substr(0, kLongest);
  std::erase_if(line, [](char32_t letter) { return letter < 0x20 || (letter >= 0x7F && letter < 0xA0); });
  return to_utf8(line);
}

}  // namespace

ChildResult run_child(const std::string& program, const std::vector<std::string>& arguments, std::string_view input,
                      const ChildLimits& limits) {
  // Starting a program takes tens of milliseconds.
  constexpr int64_t kDotsPerChild = 20'000'000;
  constexpr int kStopCheckMs = 20;
  spend(kDotsPerChild);
  std::array streams{Channel(program), Channel(program), Channel(program)};
  auto& [in, out, errors] = streams;
  Process process(program, arguments, streams);
  // The child has had no input yet, so it is not too late. The limit on CPU also ends a child whose parent was killed.
  if (!process.limit(RLIMIT_CPU, limits.cpu_s) || !process.limit(RLIMIT_DATA, limits.memory) ||
      !process.limit(RLIMIT_CORE, 0))
    refuse_to_start(program, errno);

  ChildResult result;
  std::string complaints;
  const Instant deadline = since_boot() + limits.time;
  while (since_boot() < deadline && result.output.size() + complaints.size() <= limits.output) {
    spend(0);
    const bool is_silent = !out.ours && !errors.ours;
    if (const auto ending = is_silent ? process.ending() : std::nullopt) {
      if (WIFEXITED(*ending)) result.status = WEXITSTATUS(*ending);
      break;
    }
    std::array<pollfd, 3> ready{{{in.ours.get(), POLLOUT}, {out.ours.get(), POLLIN}, {errors.ours.get(), POLLIN}}};
    poll(ready.data(), ready.size(), is_silent ? 1 : kStopCheckMs);
    if (ready[0].revents) in.send_from(input);
    if (ready[1].revents) out.receive_into(result.output);
    if (ready[2].revents) errors.receive_into(complaints);
  }
  result.complaint = last_line(complaints);
  return result;
}

std::string helper_program(const std::string& name) {
  std::error_code ignored;
  const auto folder = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  const auto built = folder / "libexec/receiptd" / name;
  return std::filesystem::exists(built, ignored) ? built : folder.parent_path() / "libexec/receiptd" / name;
}

}  // namespace receiptd
