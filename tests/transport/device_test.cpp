#include <fcntl.h>
#include <termios.h>

#include <filesystem>

#include "drivers/transport/discovery.h"
#include "support/problem.h"
#include "tests/transport/probe.h"

namespace {
/// While this is not negative, it counts reads, and they fail as on a one-way USB interface.
int refused_reads = -1;
}  // namespace

// The linker sends every call of read() here.
extern "C" ssize_t __real_read(int fd, void* buffer, size_t size);
extern "C" ssize_t __wrap_read(int fd, void* buffer, size_t size) {
  // A terminal that has been hung up gives EIO, and all else that is no terminal ENOTTY.
  if (refused_reads < 0 || (isatty(fd) == 0 && errno != EIO)) return __real_read(fd, buffer, size);
  ++refused_reads;
  errno = EINVAL;
  return -1;
}

namespace receiptd::transport {
namespace {

struct Terminal : Probe {
  Terminal() {
    printer = Descriptor(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK));
    REQUIRE(unlockpt(printer.get()) == 0);
    path = ptsname(printer.get());
  }

  void connect(const std::string& options) {
    link = make_serial_link(io, parse_address("serial://" + path + "?" + options), *this);
    link->open();
    REQUIRE(until([&] { return opened || failure; }));
  }

  std::string path;
};

std::string find(UsbFinder& finder, const std::string& uri, const std::vector<Candidate>& attached) {
  std::string node;
  const auto problem = attempt([&] { node = finder.find(parse_address(uri), attached); });
  return !problem ? node : problem->detail.find("ambiguous") != std::string::npos ? "ambiguous" : "absent";
}

Candidate epson(const char* node, const char* serial_number, const char* port) {
  return {node, "04b8", "0202", serial_number, port};
}

}  // namespace

TEST_CASE_FIXTURE(Terminal, "serial: the line is set as asked, and every byte passes unchanged both ways") {
  connect("baud=19200&flow=rtscts&stop=2");
  termios line{};
  REQUIRE(tcgetattr(printer.get(), &line) == 0);
  CHECK(cfgetospeed(&line) == B19200);
  CHECK((line.c_cflag & (CRTSCTS | CSTOPB)) == (CRTSCTS | CSTOPB));
  link->write(pattern(256));
  say(pattern(256));
  CHECK(until([&] { return take(), arrived == pattern(256) && heard == pattern(256); }));
}

// A pseudo-terminal cannot carry a break or a bad frame, so this checks what the kernel is told to do with them.
TEST_CASE_FIXTURE(Terminal, "serial: breaks, framing errors and parity errors are not data") {
  connect("");
  termios line{};
  REQUIRE(tcgetattr(printer.get(), &line) == 0);
  CHECK((line.c_iflag & (IGNBRK | IGNPAR | INPCK | BRKINT | PARMRK)) == (IGNBRK | IGNPAR | INPCK));
}

TEST_CASE_FIXTURE(Terminal, "serial: XOFF stops the data, a status byte does not resume it, XON does") {
  connect("baud=115200&flow=xonxoff");
  const std::string data = pattern(8000);
  link->write(data);
  link->drain();
  REQUIRE(until([&] { return take(), arrived.size() >= 1000; }));
  say("\x13\x12");
  REQUIRE(until([&] { return heard == "\x12"; }));
  say("\x16");
  // The rest would take 0.6 s.
  CHECK_FALSE(until([&] { return take(), drained; }, 800ms));
  CHECK(arrived.size() < 4096);
  say("\x11");
  CHECK(until([&] { return take(), drained && arrived.size() == data.size(); }));
  CHECK((arrived == data));
  CHECK(heard == "\x12\x16");
}

TEST_CASE_FIXTURE(Terminal, "serial: a port without modem lines counts as ready under DTR/DSR") {
  connect("flow=dtrdsr&parity=even");
  link->write("text");
  CHECK(until([&] { return take(), arrived == "text"; }));
}

TEST_CASE_FIXTURE(Terminal, "serial: an adapter that is pulled out fails the link") {
  connect("");
  printer = Descriptor();
  CHECK(until([&] { return failure.has_value(); }));
}

TEST_CASE_FIXTURE(Terminal, "serial: a port has one user at a time") {
  connect("");
  const auto first = std::move(link);
  opened = false;
  connect("");
  REQUIRE(failure);
  CHECK(failure->detail == path + " is in use by another program");
  first->close(false);
  failure.reset();
  connect("");
  CHECK(opened);
}

TEST_CASE_FIXTURE(Terminal, "USB: a device node carries bytes both ways, and fails when it is unplugged") {
  termios line{};
  tcgetattr(printer.get(), &line);
  cfmakeraw(&line);
  tcsetattr(printer.get(), TCSANOW, &line);
  link = make_usb_link(io, parse_address("usb://" + path), *this);
  link->open();
  REQUIRE(until([&] { return opened; }));
  link->write(pattern(50'000));
  link->drain();
  say("\x12");
  CHECK(until([&] { return take(), drained && arrived.size() == 50'000 && heard == "\x12"; }));
  printer = Descriptor();
  CHECK(until([&] { return failure.has_value(); }));
}

TEST_CASE_FIXTURE(Terminal, "USB: a one-way printer, whose reads are all refused, is missed when it is unplugged") {
  link = make_usb_link(io, parse_address("usb://" + path), *this);
  link->open();
  REQUIRE(until([&] { return opened; }));
  refused_reads = 0;
  say("\n");
  CHECK(until([&] { return refused_reads > 0; }));
  CHECK_FALSE(failure);
  printer = Descriptor();
  CHECK(until([&] { return failure.has_value(); }));
  refused_reads = -1;
}

TEST_CASE_FIXTURE(Probe, "file: jobs are appended") {
  std::string path = std::filesystem::temp_directory_path() / "receiptd-link-XXXXXX";
  const Descriptor file(mkstemp(path.data()));
  link = make_file_link(io, parse_address("file://" + path), *this);
  link->open();
  REQUIRE(until([&] { return opened; }));
  for (const char* job : {"one ", "two"}) {
    link->write(job);
    link->drain();
    CHECK(until([&] { return std::exchange(drained, false); }));
  }
  CHECK(read_file(path) == "one two");
  std::filesystem::remove(path);
}

TEST_CASE("USB: a printer is followed by its serial number") {
  UsbFinder finder;
  CHECK(find(finder, "usb://04B8:0202/B", {epson("lp0", "A", "1-1"), epson("lp1", "B", "1-2")}) == "lp1");
  CHECK(find(finder, "usb://04B8:0202/B", {epson("lp0", "A", "1-1")}) == "absent");
  CHECK(find(finder, "usb://04B8:0202/B", {epson("lp0", "B", "1-1"), epson("lp1", "A", "1-2")}) == "lp0");
}

TEST_CASE("USB: without a serial number it is followed by its port, and its twin is not taken for it") {
  UsbFinder finder;
  CHECK(find(finder, "usb://04b8:0202", {epson("lp0", "", "1-1")}) == "lp0");
  CHECK(find(finder, "usb://04b8:0202", {epson("lp0", "", "1-2"), epson("lp1", "", "1-1")}) == "lp1");
  CHECK(find(finder, "usb://04b8:0202", {epson("lp0", "", "1-2")}) == "absent");
}

TEST_CASE("USB: twins that cannot be told apart are reported") {
  const std::vector<Candidate> twins{epson("lp0", "", "1-1"), epson("lp1", "", "1-2"), {"lp2", "1504", "0006"}};
  UsbFinder finder;
  CHECK(find(finder, "usb://04b8:0202", twins) == "ambiguous");
  CHECK(find(finder, "usb://04b8:0202?port=1-2", twins) == "lp1");
}

}  // namespace receiptd::transport
