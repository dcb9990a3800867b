#pragma once
#include "api/events/feed.h"
#include "api/events/metrics.h"
#include "api/events/webhook.h"
#include "api/rest/access.h"
#include "api/rest/job_routes.h"
#include "api/rest/logo_routes.h"
#include "api/rest/printer_routes.h"
#include "api/rest/setup_routes.h"
#include "api/rest/site_routes.h"
#include "api/rest/token_routes.h"

namespace receiptd::api {

/// The whole API: screens requests, hands them to their routes, and spreads each commit's events.
class Service final : public Handler {
 public:
  /// `sites` is null unless this is a hub.
  Service(Loop& loop, Spooler& spooler, queue::Executor& store, Installation& installation, Sites* sites,
          int64_t last_event_id);

  /// Throws Problem, and then has changed nothing.
  void configure_webhooks(const config::Settings& settings);
  void configure(const config::Settings& settings);
  void on_commit(const queue::Changes& changes);
  /// Answers the requests that wait.
  void stop();
  std::vector<std::string> cursor_names() const;

  std::optional<Response> screen(Request& request) override;
  void handle(Request& request, const Reply& reply) override;

  void health(Request& request, const Reply& reply);
  void readiness(Request& request, const Reply& reply);
  void info(Request& request, const Reply& reply);
  void events(Request& request, const Reply& reply);
  void metrics(Request& request, const Reply& reply);
  void web_file(Request& request, const Reply& reply);

  JobRoutes jobs;
  PrinterRoutes printers;
  LogoRoutes logos;
  SiteRoutes sites;
  SetupRoutes setup;
  TokenRoutes tokens;
  std::vector<Guest*> guests;
  std::string version;
  /// Unset where there is no uplink.
  std::function<bool()> uplink_connected;

 private:
  Loop& loop_;
  Spooler& spooler_;
  queue::Executor& store_;
  Sites* hub_;
  Access access_;
  Feed local_feed_;
  Feed site_feed_;
  Metrics metrics_;
  std::vector<std::shared_ptr<Webhook>> webhooks_;
};

}  // namespace receiptd::api
