#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>

#include <thread>
#include <utility>

#include "drivers/transport/descriptor_link.h"
#include "drivers/transport/discovery.h"

namespace receiptd::transport {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

Descriptor open_device(const std::string& path) {
  Descriptor device(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!device) throw OpenError{device_failure(path, errno)};
  return device;
}

/// Closing a device can wait for its hardware.
void close_in_background(Descriptor device) {
  std::thread([closing = std::move(device)] {}).detach();
}

bool is_bluetooth(const std::string& path, const Descriptor& port) {
  constexpr unsigned kRfcommMajor = 216;
  struct stat status {};
  return path.find("/rfcomm") != std::string::npos ||
         (fstat(port.get(), &status) == 0 && major(status.st_rdev) == kRfcommMajor);
}

/// The device opens at once, and calls the printer only then. The kernel holds a byte until the call is answered, and
/// hangs up if it is not. Without this wait, a printer that is slow to answer would be taken for a one-way device.
void await_bluetooth(const std::string& path, const Descriptor& port) {
  const auto deadline = Clock::now() + 30s;
  bool calling = ::write(port.get(), "", 1) == 1;
  while (calling && Clock::now() < deadline) {
    pollfd hang_up{port.get(), 0, 0};
    int held = 0;
    calling = poll(&hang_up, 1, 20) <= 0 && ioctl(port.get(), TIOCOUTQ, &held) == 0;
    if (calling && held == 0) return;
  }
  tcflush(port.get(), TCOFLUSH);
  throw OpenError{
      {"the Bluetooth printer on " + path +
       " does not take the call; check that it is on, in range, paired, and not held by a phone or tablet"}};
}

Descriptor open_serial_port(const Address& address) {
  Descriptor port = open_device(address.path);
  if (flock(port.get(), LOCK_EX | LOCK_NB) != 0) throw OpenError{{address.path + " is in use by another program"}};
  termios settings{};
  if (tcgetattr(port.get(), &settings) != 0) throw OpenError{{address.path + " is not a serial port"}};
  cfmakeraw(&settings);
  cfsetspeed(&settings, baud_constant(address.baud));
  // With IXANY, a status byte would count as XON.
  settings.c_iflag &= ~(IXON | IXOFF | IXANY);
  // A printer that loses its power sends a break, which would otherwise be read as NUL, the byte that confirms a job.
  // INPCK makes the driver check for framing errors as well as parity.
  settings.c_iflag |= IGNBRK | IGNPAR | INPCK;
  settings.c_cflag &= ~(CSIZE | CSTOPB | PARENB | PARODD | CRTSCTS);
  settings.c_cflag |= CLOCAL | CREAD | (address.data_bits == 7 ? CS7 : CS8) | (address.stop_bits == 2 ? CSTOPB : 0);
  if (address.parity != Address::Parity::none) settings.c_cflag |= PARENB;
  if (address.parity == Address::Parity::odd) settings.c_cflag |= PARODD;
  if (address.flow == Address::Flow::rtscts) settings.c_cflag |= CRTSCTS;
  if (address.flow == Address::Flow::xonxoff) settings.c_iflag |= IXON;
  settings.c_cc[VSTART] = 0x11;
  settings.c_cc[VSTOP] = 0x13;
  // A pseudo-terminal takes all but the parity and the word size, and calls that EINVAL.
  if (tcsetattr(port.get(), TCSANOW, &settings) != 0 && errno != EINVAL)
    throw OpenError{device_failure(address.path, errno)};
  if (is_bluetooth(address.path, port)) await_bluetooth(address.path, port);
  tcflush(port.get(), TCIFLUSH);
  return port;
}

class SerialLink final : public DescriptorLink {
 public:
  SerialLink(boost::asio::io_context& io, const Address& address, LinkListener& listener)
      : DescriptorLink(io, address, listener) {}

  void open() override {
    open_in_background([address = address_] { return open_serial_port(address); });
  }

 private:
  /// Where the stop signal takes a round trip through software, bytes already handed to a USB adapter would
  /// overrun the printer. So they are handed over no faster than the line carries them.
  size_t allowance() override {
    if (address_.flow != Address::Flow::xonxoff && address_.flow != Address::Flow::dtrdsr) return SIZE_MAX;
    int lines = TIOCM_DSR;
    // Linux has no DTR/DSR flow control of its own. A port without modem lines counts as ready.
    if (address_.flow == Address::Flow::dtrdsr) ioctl(stream_.native_handle(), TIOCMGET, &lines);
    if (!(lines & TIOCM_DSR) || Clock::now() + 10ms < line_free_at_) return 0;
    return std::max(1, address_.baud / 1000);
  }

  void wrote(size_t count) override {
    const int bits = 1 + address_.data_bits + (address_.parity != Address::Parity::none) + address_.stop_bits;
    line_free_at_ =
        std::max(line_free_at_, Clock::now()) + std::chrono::microseconds(count * bits * 1'000'000 / address_.baud);
  }

  size_t held_output() override {
    int queued = 0;
    ioctl(stream_.native_handle(), TIOCOUTQ, &queued);
    return queued;
  }

  void dispose(Descriptor port, bool abort) override {
    if (abort) tcflush(port.get(), TCOFLUSH);
    flock(port.get(), LOCK_UN);
    close_in_background(std::move(port));
  }

  Clock::time_point line_free_at_;
};

/// The kernel's usblp driver.
class UsbLink final : public DescriptorLink {
 public:
  UsbLink(boost::asio::io_context& io, const Address& address, LinkListener& listener)
      : DescriptorLink(io, address, listener) {}

  void open() override {
    open_in_background([address = address_, finder = finder_] {
      if (!address.path.empty()) return open_device(address.path);
      try {
        return open_device(finder->find(address, list_usb_printers()));
      } catch (const Problem& problem) {
        throw OpenError{{problem.detail}};
      }
    });
  }

 private:
  /// No bytes is an empty packet, which some printers send without pause. EIO is one failed transfer, and a one-way
  /// interface refuses every read with EINVAL, even once it is unplugged.
  bool survives_empty_read(int error_number) override {
    return (error_number == 0 || error_number == EIO || error_number == EINVAL) && !(events() & POLLHUP);
  }

  /// A write counts as done before its transfer is, and closing would cancel it.
  size_t held_output() override {
    const int ready = events();
    if (ready & POLLHUP) throw OpenError{{"the printer was unplugged"}};
    return ready & POLLOUT ? 0 : 1;
  }

  int events() {
    pollfd request{stream_.native_handle(), POLLOUT, 0};
    poll(&request, 1, 0);
    return request.revents;
  }

  void dispose(Descriptor device, bool) override { close_in_background(std::move(device)); }

  std::shared_ptr<UsbFinder> finder_ = std::make_shared<UsbFinder>();
};

/// Appends to a file. Files cannot be polled, so each write has a thread.
class FileLink final : public DescriptorLink {
 public:
  FileLink(boost::asio::io_context& io, const Address& address, LinkListener& listener)
      : DescriptorLink(io, address, listener) {}

  void open() override {
    in_background([path = address_.path] { open_file(path); }, [this] { listener_.on_open(); });
  }
  void write(std::string data) override { pending_ += data; }
  void drain() override {
    in_background([path = address_.path, data = std::exchange(pending_, {})] { append(path, data); },
                  [this] { listener_.on_drained(); });
  }
  void close(bool abort) override {
    pending_.clear();
    DescriptorLink::close(abort);
  }

 private:
  static Descriptor open_file(const std::string& path) {
    Descriptor file(::open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_NOCTTY | O_CLOEXEC, 0640));
    if (!file) throw OpenError{device_failure(path, errno)};
    return file;
  }

  static void append(const std::string& path, std::string_view data) {
    const Descriptor file = open_file(path);
    while (!data.empty()) {
      const ssize_t count = ::write(file.get(), data.data(), data.size());
      if (count < 0) throw OpenError{{"cannot write " + path + ": " + system_message(errno)}};
      data.remove_prefix(count);
    }
    // Devices and pipes have nothing to sync.
    if (fdatasync(file.get()) != 0 && errno != EINVAL)
      throw OpenError{{"cannot sync " + path + ": " + system_message(errno)}};
  }

  size_t held_output() override { return 0; }
  void dispose(Descriptor, bool) override {}

  std::string pending_;
};

}  // namespace

std::shared_ptr<Link> make_serial_link(boost::asio::io_context& io, const Address& address, LinkListener& listener) {
  return std::make_shared<SerialLink>(io, address, listener);
}

std::shared_ptr<Link> make_usb_link(boost::asio::io_context& io, const Address& address, LinkListener& listener) {
  return std::make_shared<UsbLink>(io, address, listener);
}

std::shared_ptr<Link> make_file_link(boost::asio::io_context& io, const Address& address, LinkListener& listener) {
  return std::make_shared<FileLink>(io, address, listener);
}

}  // namespace receiptd::transport
