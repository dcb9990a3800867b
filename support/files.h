#pragma once
#include <string>

namespace receiptd {

/// The whole file, or standard input for "-". Throws Problem `unreadable_file`.
std::string read_file(const std::string& path);

std::string system_message(int error_number);

/// Sets a socket option. A failure is ignored, because the socket works without it.
void set_option(int socket, int level, int name, int value);

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  int get() const { return fd_; }
  int release();
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

}  // namespace receiptd
