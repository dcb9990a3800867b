#pragma once
#include <string>

namespace receiptd {

/// The whole file, or standard input for "-". Throws Problem `unreadable_file`.
std::string read_file(const std::string& path);

std::string system_message(int error_number);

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
