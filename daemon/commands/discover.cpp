#include <fmt/core.h>
#include <unistd.h>

#include <boost/asio/io_context.hpp>
#include <boost/url/encode.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

#include "config/catalog.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/output.h"
#include "drivers/dialect/status.h"
#include "drivers/profile/model_name.h"
#include "drivers/transport/discovery.h"
#include "drivers/transport/link.h"
#include "support/json_writer.h"
#include "support/problem.h"
#include "support/text.h"

namespace receiptd::commands {
namespace {

using namespace std::chrono_literals;
using transport::Candidate;

/// Asks a network printer who it is, with requests that print nothing.
class Probe final : public transport::LinkListener {
 public:
  explicit Probe(const transport::Address& address)
      : protocol_(dialect::StatusProtocol::create(profile_)), link_(make_tcp_link(loop_, address, *this)) {
    const auto work = make_work_guard(loop_);
    link_->open();
    loop_.run_for(3s);
    link_->close(false);
  }

  std::string failure = "no connection within 3 s";
  Candidate found;

 private:
  void on_open() override {
    failure.clear();
    link_->write(protocol_->identify());
  }
  void on_data(std::string_view data) override {
    std::vector<dialect::Reply> replies;
    protocol_->read(data, replies);
    for (const auto& reply : replies) {
      const auto* fact = std::get_if<dialect::Identity>(&reply);
      if (fact && fact->key == "vendor") found.maker = fact->value;
      if (fact && fact->key == "model") found.model = fact->value;
    }
    if (!found.maker.empty() && !found.model.empty()) loop_.stop();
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

std::string profile_for(const Candidate& candidate) {
  config::Catalog catalog;
  for (const auto& name : catalog.names()) {
    const Profile profile = catalog.resolve({name});
    if (!profile.model.empty() && fits_model(candidate.model, profile)) return name;
  }
  return {};
}

void put_printer(const std::string& name, const Candidate& candidate, const std::string& uri,
                 const char* group = nullptr) {
  std::string text = "# " + candidate.node;
  if (!candidate.model.empty()) text += ": " + quote(trim(candidate.maker + " " + candidate.model));
  if (!candidate.command_set.empty()) text += ", speaks " + quote(candidate.command_set);
  if (group && access(candidate.node.c_str(), R_OK | W_OK) != 0 && errno == EACCES)
    text += fmt::format("\n# This user cannot open it; the daemon's user must be in the `{}` group.", group);
  const std::string profile = profile_for(candidate);
  put(fmt::format(
      "{}\n[printers.{}]\nprofile = {}\nuri = {}\n\n", text, name,
      profile.empty() ? "\"generic-80mm\"  # a guess: see `receiptd profiles`" : JsonWriter::string(profile),
      JsonWriter::string(uri)));
}

std::string usb_uri(const Candidate& printer, const std::vector<Candidate>& all) {
  const auto is_twin = [&](const Candidate& other) {
    return other.vendor_id == printer.vendor_id && other.product_id == printer.product_id &&
           (printer.serial_number.empty() || other.serial_number == printer.serial_number);
  };
  std::string uri = "usb://" + printer.vendor_id + ":" + printer.product_id;
  if (!printer.serial_number.empty())
    uri += "/" + boost::urls::encode(printer.serial_number, boost::urls::unreserved_chars);
  return std::count_if(all.begin(), all.end(), is_twin) > 1 ? uri + "?port=" + printer.usb_port : uri;
}

}  // namespace

void discover(const DiscoverOptions& options) {
  const auto usb = transport::list_usb_printers();
  for (size_t i = 0; i < usb.size(); ++i) put_printer(fmt::format("usb{}", i + 1), usb[i], usb_uri(usb[i], usb), "lp");
  const auto ports = transport::list_serial_ports();
  for (size_t i = 0; i < ports.size(); ++i)
    put_printer(fmt::format("serial{}", i + 1), ports[i], "serial://" + ports[i].node + "?baud=9600", "dialout");
  if (!ports.empty())
    tell(
        "A serial port does not say what is on it: take the baud rate and flow control from the printer's self-test "
        "page.");
  if (usb.empty() && ports.empty() && options.hosts.empty())
    tell("No USB printer or serial port was found. For a network printer, give --host.");

  std::vector<std::string> failures;
  for (size_t i = 0; i < options.hosts.size(); ++i) {
    const std::string& host = options.hosts[i];
    const transport::Address address = transport::parse_address(host.starts_with("tcp://") ? host : "tcp://" + host);
    Probe probe(address);
    probe.found.node = address.endpoint.text();
    if (probe.failure.empty())
      put_printer(fmt::format("network{}", i + 1), probe.found, "tcp://" + probe.found.node);
    else
      failures.push_back(probe.found.node + ": " + probe.failure);
  }
  if (!failures.empty()) throw Problem("unreachable", join(failures, "; "));
}

}  // namespace receiptd::commands
