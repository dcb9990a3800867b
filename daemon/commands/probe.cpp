#include "daemon/commands/probe.h"

#include <boost/asio/io_context.hpp>

#include "config/catalog.h"
#include "drivers/dialect/status.h"
#include "drivers/transport/link.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

class Probe final : public transport::LinkListener {
 public:
  explicit Probe(const transport::Address& address)
      : protocol_(dialect::StatusProtocol::create(profile_)), link_(make_tcp_link(loop_, address, *this)) {
    const auto work = make_work_guard(loop_);
    link_->open();
    loop_.run_for(std::chrono::seconds(3));
    link_->close(false);
  }

  std::string failure = "no connection within 3 s";
  transport::Candidate found;

 private:
  /// A Star would keep the letters in the requests for identity, and print them later. So a status request goes
  /// first, which both languages answer: a Star takes its second byte for EOT.
  void on_open() override {
    failure.clear();
    link_->write(bytes({0x10, 0x04, 0x01}));
  }

  void on_data(std::string_view data) override {
    if (found.command_set.empty()) return take_first_byte(data.front());
    std::vector<dialect::Reply> replies;
    protocol_->read(data, replies);
    for (const auto& reply : replies) {
      const auto* fact = std::get_if<dialect::Identity>(&reply);
      if (fact && fact->key == "vendor") found.maker = fact->value;
      if (fact && fact->key == "model") found.model = fact->value;
    }
    if (!found.maker.empty() && !found.model.empty()) loop_.stop();
  }

  /// ESC/POS sets bit 4 in a status, and a Star's frame begins with bit 0 set instead.
  void take_first_byte(char byte) {
    if ((byte & 0x91) == 0x10) {
      found.command_set = "ESC/POS";
      link_->write(protocol_->identify());
    } else if ((byte & 0x91) == 0x01) {
      found.command_set = "STAR";
      loop_.stop();
    }
  }

  void on_progress() override {}
  void on_drained() override {}
  void on_failure(const transport::Failure& cause) override {
    if (!failure.empty()) failure = cause.detail;
    loop_.stop();
  }

  boost::asio::io_context loop_;
  const Profile profile_ = config::Catalog().resolve({"epson-tm-t88"});
  std::unique_ptr<dialect::StatusProtocol> protocol_;
  std::shared_ptr<transport::Link> link_;
};

}  // namespace

transport::Candidate probe_printer(const transport::Address& address) {
  const Probe probe(address);
  if (!probe.failure.empty()) throw Problem("unreachable", probe.failure);
  return probe.found;
}

}  // namespace receiptd::commands
