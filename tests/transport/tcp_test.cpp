#include <netinet/in.h>

#include "tests/transport/probe.h"

namespace receiptd::transport {
namespace {

struct Port : Probe {
  Port() {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int small_buffer = 4096;
    setsockopt(server.get(), SOL_SOCKET, SO_RCVBUF, &small_buffer, sizeof small_buffer);
    REQUIRE(bind(server.get(), reinterpret_cast<sockaddr*>(&address), size) == 0);
    getsockname(server.get(), reinterpret_cast<sockaddr*>(&address), &size);
    port = std::to_string(ntohs(address.sin_port));
    link = make_tcp_link(io, parse_address("tcp://127.0.0.1:" + port), *this);
  }

  void connect() {
    REQUIRE(listen(server.get(), 1) == 0);
    opened = false;
    link->open();
    REQUIRE(until([&] { return opened; }));
    printer = Descriptor(accept4(server.get(), nullptr, nullptr, SOCK_NONBLOCK));
  }

  Descriptor server{socket(AF_INET, SOCK_STREAM, 0)};
  std::string port;
};

}  // namespace

TEST_CASE_FIXTURE(Port, "TCP: a refused connection names the address, and the link can be opened later") {
  link->open();
  REQUIRE(until([&] { return failure.has_value(); }));
  CHECK(failure->detail.starts_with("cannot connect to 127.0.0.1:" + port));
  connect();
  say("status");
  CHECK(until([&] { return heard == "status"; }));
}

TEST_CASE_FIXTURE(Port, "TCP: a host name is looked up") {
  link = make_tcp_link(io, parse_address("tcp://localhost:" + port), *this);
  connect();
  link->write("text");
  CHECK(until([&] { return take(), arrived == "text"; }));
}

TEST_CASE_FIXTURE(Port, "TCP: 200 KB reach a slow reader that also talks, before the close") {
  connect();
  const std::string data = pattern(200'000);
  link->write(data);
  link->drain();
  CHECK_FALSE(until([&] { return drained; }, 50ms));
  ssize_t count = -1;
  CHECK(until([&] {
    if (std::exchange(drained, false)) link->close(false);
    count = take(512);
    if (count > 0) say("\x12");
    return count == 0 || (count < 0 && errno != EAGAIN);
  }));
  CHECK(count == 0);
  CHECK((arrived == data));
  CHECK_FALSE(failure);
}

TEST_CASE_FIXTURE(Port, "TCP: an abort throws away what has not left") {
  connect();
  link->write(pattern(200'000));
  REQUIRE(until([&] { return take(1) > 0; }));
  link->close(true);
  CHECK(until([&] { return take() < 0 && errno == ECONNRESET; }));
  CHECK(arrived.size() < 100'000);
}

TEST_CASE_FIXTURE(Port, "TCP: a printer's last words come before the news that it has closed") {
  connect();
  say("\x12");
  printer = Descriptor();
  REQUIRE(until([&] { return failure.has_value(); }));
  CHECK(heard == "\x12");
}

TEST_CASE_FIXTURE(Port, "TCP: a close is a hang-up only if the printer was sent everything") {
  for (const size_t size : {100, 2'000'000}) {
    connect();
    failure.reset();
    link->write(pattern(size));
    link->drain();
    REQUIRE(until([&] { return take(50) > 0; }));
    printer = Descriptor();
    REQUIRE(until([&] { return failure.has_value(); }));
    CHECK(failure->hung_up == (size == 100));
  }
}

TEST_CASE_FIXTURE(Port, "TCP: nothing from a closed connection is reported on the next") {
  connect();
  say("old");
  link->close(false);
  const Descriptor first = std::move(printer);
  connect();
  say("new");
  CHECK(until([&] { return heard.size() >= 3; }));
  CHECK(heard == "new");
}

}  // namespace receiptd::transport
