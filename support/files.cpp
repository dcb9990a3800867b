#include "support/files.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <system_error>
#include <utility>

#include "support/problem.h"

namespace receiptd {

std::string system_message(int error_number) { return std::generic_category().message(error_number); }

void set_option(int socket, int level, int name, int value) { setsockopt(socket, level, name, &value, sizeof value); }

std::string read_file(const std::string& path) {
  constexpr size_t kLargest = 256 << 20;
  const auto unreadable = [&](const std::string& why) {
    return Problem("unreadable_file", "cannot read " + path + ": " + why);
  };
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw unreadable(system_message(errno));
  std::string data;
  std::array<char, 16384> buffer{};
  while (const ssize_t count = read(file.get(), buffer.data(), buffer.size())) {
    if (count < 0) throw unreadable(system_message(errno));
    data.append(buffer.data(), count);
    if (data.size() > kLargest) throw unreadable("it is larger than 256 MB");
  }
  return data;
}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(fd_, other.fd_);
  return *this;
}

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

int Descriptor::release() { return std::exchange(fd_, -1); }

}  // namespace receiptd
