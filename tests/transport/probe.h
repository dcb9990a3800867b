#pragma once
#include <doctest/doctest.h>
#include <unistd.h>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <functional>
#include <optional>
#include <ostream>

#include "drivers/transport/link.h"
#include "support/files.h"

namespace receiptd::transport {

using namespace std::chrono_literals;

/// Notes what a link reports, and plays the printer at its other end.
struct Probe : LinkListener {
  void on_open() override { opened = true; }
  void on_data(std::string_view data) override { heard += data; }
  void on_progress() override {}
  void on_drained() override { drained = true; }
  void on_failure(const Failure& cause) override { failure = cause; }

  /// Runs the loop until the condition holds; false after `limit`.
  bool until(const std::function<bool()>& condition, std::chrono::milliseconds limit = 20s) {
    for (const auto end = std::chrono::steady_clock::now() + limit; !condition(); io.run_for(1ms)) {
      if (std::chrono::steady_clock::now() > end) return false;
    }
    return true;
  }

  /// Takes up to `most` bytes at the printer's end, and gives what read() gave.
  ssize_t take(size_t most = 4096) {
    std::string buffer(most, 0);
    const ssize_t count = read(printer.get(), buffer.data(), most);
    if (count > 0) arrived.append(buffer, 0, count);
    return count;
  }

  void say(std::string_view data) const { REQUIRE(write(printer.get(), data.data(), data.size()) == std::ssize(data)); }

  /// Every byte value, over and over.
  static std::string pattern(size_t size) {
    std::string data(size, 0);
    for (size_t i = 0; i < size; ++i) data[i] = static_cast<char>(i + i / 256);
    return data;
  }

  boost::asio::io_context io;
  boost::asio::executor_work_guard<boost::asio::io_context::executor_type> work{io.get_executor()};
  std::shared_ptr<Link> link;
  bool opened = false;
  bool drained = false;
  std::string heard;
  std::optional<Failure> failure;
  Descriptor printer;
  std::string arrived;
};

}  // namespace receiptd::transport
