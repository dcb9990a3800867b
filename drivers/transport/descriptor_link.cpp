#include "drivers/transport/descriptor_link.h"

#include <grp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <boost/asio/post.hpp>
#include <thread>
#include <utility>

namespace receiptd::transport {

using namespace std::chrono_literals;
using Stream = boost::asio::posix::stream_descriptor;

Failure device_failure(const std::string& path, int error_number) {
  Failure failure{"cannot open " + path + ": " + system_message(error_number)};
  if (error_number != EACCES && error_number != EPERM) return failure;
  failure.reason = "permission_denied";
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return failure;
  group entry{};
  group* found = nullptr;
  std::array<char, 4096> buffer{};
  getgrgid_r(status.st_gid, &entry, buffer.data(), buffer.size(), &found);
  const std::string name = found ? found->gr_name : std::to_string(status.st_gid);
  if (status.st_gid != 0)
    failure.detail +=
        "; add receiptd's user to the group `" + name + "` (usermod -aG " + name + " USER) and restart it";
  else
    failure.detail +=
        "; it belongs to root, so give it the group `lp` or `dialout` and add receiptd's user to that group";
  return failure;
}

DescriptorLink::DescriptorLink(boost::asio::io_context& io, Address address, LinkListener& listener)
    : io_(io),
      address_(std::move(address)),
      listener_(listener),
      stream_(io),
      write_timer_(io),
      read_timer_(io),
      drain_timer_(io) {}

DescriptorLink::~DescriptorLink() {
  const std::lock_guard lock(mailbox_->mutex);
  mailbox_->open = false;
}

void DescriptorLink::in_background(std::function<void()> work, std::function<void()> done) {
  const auto failure = std::make_shared<std::optional<Failure>>();
  auto finish = while_open([this, failure, done = std::move(done)] { *failure ? fail(**failure) : done(); });
  std::thread([mailbox = mailbox_, io = &io_, work = std::move(work), finish = std::move(finish), failure]() mutable {
    try {
      work();
    } catch (const OpenError& error) {
      *failure = error.failure;
    }
    const std::lock_guard lock(mailbox->mutex);
    if (mailbox->open) boost::asio::post(*io, std::move(finish));
  }).detach();
}

void DescriptorLink::open_in_background(std::function<Descriptor()> open_device) {
  const auto opened = std::make_shared<Descriptor>();
  in_background([opened, open_device = std::move(open_device)] { *opened = open_device(); },
                [this, opened] {
                  stream_.assign(opened->release());
                  start();
                });
}

void DescriptorLink::start() {
  await_input();
  listener_.on_open();
}

void DescriptorLink::fail(const Failure& failure) {
  close(true);
  listener_.on_failure(failure);
}

void DescriptorLink::fail_with(int error_number, const std::string& detail) {
  const bool all_sent = !drain_wanted_ || (output_.empty() && !has_unsent_output());
  fail({.detail = detail, .hung_up = is_hang_up(error_number) && all_sent});
}

void DescriptorLink::close(bool abort) {
  // A last few bytes, written just before closing, have not had their turn on the loop yet.
  if (!abort && stream_.is_open() && written_ < output_.size())
    std::ignore = ::write(stream_.native_handle(), &output_[written_], output_.size() - written_);
  ++generation_;
  output_ = std::string();
  written_ = last_held_ = 0;
  flushing_ = drain_wanted_ = false;
  if (stream_.is_open()) dispose(Descriptor(stream_.release()), abort);
}

void DescriptorLink::await_input() {
  stream_.async_wait(Stream::wait_read, while_open([this] { read(); }));
}

void DescriptorLink::read() {
  std::array<char, 1024> buffer;
  const ssize_t count = ::read(stream_.native_handle(), buffer.data(), buffer.size());
  const int error_number = count < 0 ? errno : 0;
  if (count > 0 || error_number == EAGAIN || error_number == EINTR) {
    await_input();
    if (count > 0) listener_.on_data({buffer.data(), static_cast<size_t>(count)});
    return;
  }
  if (!survives_empty_read(error_number)) {
    const auto report = while_open([this, error_number] {
      fail_with(error_number,
                error_number ? "the link broke: " + system_message(error_number) : "the printer closed the connection");
    });
    // A printer that closes in good order may have taken every byte first.
    if (error_number == 0 && is_hang_up(0)) check_drained();
    return report();
  }
  read_timer_.expires_after(50ms);
  read_timer_.async_wait(while_open([this] { await_input(); }));
}

void DescriptorLink::write(std::string data) {
  if (output_.empty())
    output_ = std::move(data);
  else
    output_ += data;
  schedule_flush();
}

void DescriptorLink::drain() {
  drain_wanted_ = true;
  drain_interval_ = 250us;
  schedule_flush();
}

void DescriptorLink::schedule_flush() {
  if (stream_.is_open() && !std::exchange(flushing_, true)) boost::asio::post(io_, while_open([this] { flush(); }));
}

void DescriptorLink::flush() {
  const size_t before = written_;
  while (written_ < output_.size()) {
    const size_t allowed = std::min(allowance(), output_.size() - written_);
    if (allowed == 0) {
      write_timer_.expires_after(5ms);
      write_timer_.async_wait(while_open([this] { flush(); }));
      break;
    }
    const ssize_t count = ::write(stream_.native_handle(), &output_[written_], allowed);
    const int error_number = count < 0 ? errno : 0;
    if (count < 0 && error_number != EAGAIN && error_number != EINTR)
      return fail_with(error_number, "cannot write: " + system_message(error_number));
    if (count <= 0) {
      stream_.async_wait(Stream::wait_write, while_open([this] { flush(); }));
      break;
    }
    written_ += count;
    wrote(count);
  }
  const bool unfinished = written_ < output_.size();
  const bool slow = written_ > before && (unfinished || before > 0);
  if (!unfinished) {
    output_ = std::string();
    written_ = 0;
    flushing_ = false;
  }
  if (slow) listener_.on_progress();
  check_drained();
}

void DescriptorLink::check_drained() {
  if (!drain_wanted_) return;
  size_t held = 0;
  try {
    held = held_output();
  } catch (const OpenError& error) {
    return fail(error.failure);
  }
  // The kernel's queue going down is progress too, for a listener that waits for an answer behind it.
  if (std::exchange(last_held_, held) > held && held > 0)
    boost::asio::post(io_, while_open([this] { listener_.on_progress(); }));
  if (held == 0 && output_.empty()) {
    drain_wanted_ = false;
    return listener_.on_drained();
  }
  drain_timer_.expires_after(drain_interval_);
  drain_timer_.async_wait(while_open([this] { check_drained(); }));
  drain_interval_ = std::min<std::chrono::microseconds>(drain_interval_ * 2, 100ms);
}

}  // namespace receiptd::transport
