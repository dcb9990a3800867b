#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pty.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "daemon/commands/models.h"
#include "daemon/commands/output.h"
#include "drivers/emulator/printer.h"
#include "drivers/transport/address.h"
#include "support/files.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

/// Fills in the port, if it was left to the system.
Descriptor listen_on(transport::Endpoint& endpoint) {
  const addrinfo hints{.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found))
    throw Problem("cannot_listen", "cannot listen on " + endpoint.text() + ": " + gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, freeaddrinfo);
  Descriptor listener(socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK, 0));
  set_option(listener.get(), SOL_SOCKET, SO_REUSEADDR, 1);
  if (bind(listener.get(), address->ai_addr, address->ai_addrlen) != 0 || listen(listener.get(), 8) != 0)
    throw Problem("cannot_listen", "cannot listen on " + endpoint.text() + ": " + system_message(errno));
  std::array<char, NI_MAXSERV> port{};
  getsockname(listener.get(), address->ai_addr, &address->ai_addrlen);
  getnameinfo(address->ai_addr, address->ai_addrlen, nullptr, 0, port.data(), port.size(), NI_NUMERICSERV);
  endpoint.port = std::stoi(port.data());
  return listener;
}

/// An emulated printer on a TCP port or a pseudo-terminal. Like a real one, it reads only while it has room.
class Station {
 public:
  explicit Station(const EmulateOptions& options)
      : printer_(profile_of(options.model),
                 {emulator::Paper::Keep::text, options.speed_mm_per_s, static_cast<size_t>(options.buffer_bytes),
                  options.xon_xoff, !options.pty}) {
    for (const auto& fault : options.faults) printer_.change_faults({{fault, true}}, since_boot());
    if (options.pty) {
      put("serial://" + open_terminal() + "\n");
    } else {
      endpoint_ = transport::parse_endpoint(options.listen, 9100);
      listener_ = listen_on(*endpoint_);
      update_listener();
      put("tcp://" + endpoint_->text() + "\n");
    }
  }

  [[noreturn]] void run() {
    while (true) {
      const bool has_room = printer_.room() > 0;
      std::array<pollfd, 3> watched{{{controls_open_ ? STDIN_FILENO : -1, POLLIN},
                                     {link_ ? -1 : listener_.get(), POLLIN},
                                     {has_room ? link_.get() : -1, POLLIN}}};
      const Instant next = printer_.next_step();
      poll(watched.data(), watched.size(),
           next == kNever ? -1 : static_cast<int>(std::max<int64_t>(0, (next - since_boot()).count())));
      printer_.advance(since_boot());
      if (watched[2].revents) receive();
      if (watched[1].revents) accept_connection();
      show_results();
      if (watched[0].revents) read_controls();
    }
  }

 private:
  std::string open_terminal() {
    termios raw{};
    cfmakeraw(&raw);
    cfsetspeed(&raw, B9600);
    int ours = -1, theirs = -1;
    if (openpty(&ours, &theirs, nullptr, &raw, nullptr) != 0)
      throw Problem("cannot_listen", "cannot make a pseudo-terminal: " + system_message(errno));
    fcntl(ours, F_SETFL, O_NONBLOCK);
    link_ = Descriptor(ours);
    // This end is held open, so that the line stays up between users, as a cable does.
    terminal_ = Descriptor(theirs);
    return ttyname(theirs);
  }

  void accept_connection() {
    link_ = Descriptor(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK));
    if (!link_) return;
    set_option(link_.get(), IPPROTO_TCP, TCP_NODELAY, 1);
    printer_.connected(since_boot());
  }

  void receive() {
    std::array<char, 1 << 16> buffer;
    const size_t room = std::min(buffer.size(), printer_.room());
    if (room == 0) return;
    const ssize_t size = read(link_.get(), buffer.data(), room);
    if (size > 0)
      printer_.receive({buffer.data(), static_cast<size_t>(size)}, since_boot());
    else if (endpoint_ && (size == 0 || errno != EAGAIN))
      link_ = Descriptor();
  }

  /// The paper comes before the replies, so that whoever has the confirmation can also read the receipt.
  void show_results() {
    emulator::Paper& paper = printer_.paper();
    put(std::exchange(paper.text, {}));
    for (const auto& report : std::exchange(paper.reports, {})) tell("report: " + report.describe());
    const std::string replies = printer_.take_replies();
    // Replies that nobody takes are lost, as on a real line.
    if (link_ && !replies.empty()) std::ignore = write(link_.get(), replies.data(), replies.size());
    if (printer_.take_hang_up()) link_ = Descriptor();
  }

  void read_controls() {
    std::array<char, 1024> buffer;
    const ssize_t size = read(STDIN_FILENO, buffer.data(), buffer.size());
    controls_open_ = size > 0;
    controls_.append(buffer.data(), std::max<ssize_t>(size, 0));
    for (size_t end = controls_.find('\n'); end != std::string::npos; end = controls_.find('\n')) {
      const std::string line(trim(controls_.substr(0, end)));
      controls_.erase(0, end + 1);
      if (line.empty()) continue;
      const auto problem = attempt([&] { run_control(line); });
      tell(problem ? "error: " + problem->detail : "ok: " + line);
    }
  }

  void run_control(const std::string& line) {
    const auto words = split(line, ' ');
    const std::string setting = words.size() == 1 ? "on" : words.back();
    if (words.size() > 2 || (setting != "on" && setting != "off"))
      throw Problem("usage", "write a fault and on or off, such as `paper_out on`");
    const int outages = printer_.outages();
    printer_.change_faults({{words[0], setting == "on"}}, since_boot());
    if (endpoint_ && printer_.outages() != outages) link_ = Descriptor();
    update_listener();
    show_results();
  }

  /// A printer that is off or unplugged refuses connections.
  void update_listener() {
    if (!endpoint_) return;
    if (!printer_.reachable())
      listener_ = Descriptor();
    else if (!listener_)
      listener_ = listen_on(*endpoint_);
  }

  emulator::Printer printer_;
  /// A pseudo-terminal has no endpoint.
  std::optional<transport::Endpoint> endpoint_;
  Descriptor listener_;
  Descriptor link_;
  Descriptor terminal_;
  std::string controls_;
  bool controls_open_ = true;
};

}  // namespace

void emulate(const EmulateOptions& options) {
  if (options.listen.empty() && !options.pty) throw Problem("usage", "give --listen HOST:PORT or --pty");
  // In the background, reading the terminal then fails instead of stopping the printer.
  std::signal(SIGTTIN, SIG_IGN);
  for (const int signal : {SIGTERM, SIGINT}) std::signal(signal, [](int) { _exit(0); });
  try {
    Station(options).run();
  } catch (const Problem& problem) {
    if (problem.code.starts_with("cannot_") || problem.code == "invalid_config" || problem.code == "unreadable_file")
      throw;
    throw Problem("usage", problem.detail);
  }
}

}  // namespace receiptd::commands
