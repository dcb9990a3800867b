#include "api/ipp/ipp.h"

#include "api/ipp/announcer.h"
#include "api/ipp/operation.h"
#include "support/text.h"

namespace receiptd::ipp {
namespace {

Announcement announcement_of(const std::string& name, const Profile& profile, bool secure, int port) {
  return {name,
          secure,
          port,
          {"txtvers=1", "qtotal=1", "rp=ipp/print/" + name, "ty=" + make_and_model(profile), "UUID=" + uuid_of(name),
           "pdl=image/pwg-raster,image/urf,image/jpeg,image/png", "URF=" + join(urf_of(profile), ","),
           "kind=receipt,roll", "Color=F", "Duplex=F"}};
}

class Ipp final : public api::Gateway, public api::Guest {
 public:
  Ipp(api::Spooler& spooler, queue::Executor& store, int port) : spooler_(spooler), store_(store), port_(port) {}

  std::function<void()> prepare(const config::Settings& settings) override {
    return [this, &settings] {
      settings_ = settings.ipp;
      secure_ = !settings.server.tls_cert.empty();
      announce(settings);
    };
  }

  /// A job's URI is its printer's with the id behind it.
  bool claims(const std::vector<std::string>& segments, api::Request& request) const override {
    if (!settings_ || segments.size() < 2 || segments.size() > 4 || segments[0] != "ipp" || segments[1] != "print")
      return false;
    request.arguments = {segments.size() > 2 ? segments[2] : ""};
    return true;
  }

  std::optional<api::Response> screen(api::Request& request) override {
    require_allowed(request, settings_->allow, "add it to `allow` under [ipp]");
    if (request.method != "POST")
      return api::problem_response(
                 {"method_not_allowed", "this is a printer's address for IPP; give it to a print dialog"})
          .with("Allow", "POST");
    if (!lower(request.header("content-type")).starts_with("application/ipp"))
      throw Problem("bad_request", "an IPP request has the type application/ipp");
    return std::nullopt;
  }

  void handle(api::Request& request, const api::Reply& reply) override {
    std::string_view body = request.body;
    Message message = read_message(body);
    if (!message) throw Problem("bad_request", "the body is not an IPP request");
    std::string host = request.header("host");
    if (host.empty()) host = "localhost";
    if (host.ends_with(']') || host.find(':') == std::string::npos) host += ":" + std::to_string(port_);
    std::make_shared<Operation>(spooler_, store_, std::move(message), reply)
        ->run((secure_ ? "ipps://" : "ipp://") + host, request.arguments.front(), body);
  }

  void on_commit(const queue::Changes&) override {}
  void stop() override { announcer_.reset(); }

 private:
  void announce(const config::Settings& settings) {
    std::vector<Announcement> wanted;
    const auto add = [&](const std::string& name) {
      wanted.push_back(announcement_of(name, *spooler_.printer_for(name).profile, secure_, port_));
    };
    if (settings_ && settings_->announce && !config::is_loopback(settings.server.listen.host)) {
      for (const config::Printer& printer : settings.printers) add(printer.name);
      for (const auto& group : settings.groups) add(group.first);
    }
    if (announcer_ && announcer_->printers == wanted) return;
    announcer_.reset();
    if (!wanted.empty()) announcer_.emplace(std::move(wanted));
  }

  api::Spooler& spooler_;
  queue::Executor& store_;
  const int port_;
  std::optional<config::Ipp> settings_;
  bool secure_ = false;
  std::optional<Announcer> announcer_;
};

}  // namespace

std::unique_ptr<api::Gateway> make_ipp(api::Spooler& spooler, queue::Executor& store, std::vector<api::Guest*>& guests,
                                       int port) {
  auto gateway = std::make_unique<Ipp>(spooler, store, port);
  guests.push_back(gateway.get());
  return gateway;
}

}  // namespace receiptd::ipp
