#include "api/rest/service.h"

#include "api/rest/routes.h"
#include "support/embedded.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {

Service::Service(Loop& loop, Spooler& spooler, queue::Executor& store, Installation& installation, Sites* sites,
                 int64_t last_event_id)
    : jobs(loop, spooler, store),
      printers(spooler),
      logos(spooler, store),
      sites(loop, sites),
      setup(installation, spooler),
      tokens(installation),
      loop_(loop),
      spooler_(spooler),
      store_(store),
      hub_(sites),
      local_feed_(loop,
                  [&store](int64_t id, auto done) {
                    store.run([id](queue::Store& queue) { return queue.events_after(id, 200); }, std::move(done));
                  }),
      site_feed_(loop, [sites](int64_t id, auto done) { sites->events_after(id, std::move(done)); }) {
  local_feed_.set_newest(last_event_id);
  if (!hub_) return;
  hub_->on_listening = [this](int64_t newest) {
    site_feed_.set_newest(newest);
    // Readers that reconnect catch up on what happened while the hub was not listening.
    site_feed_.close_all();
  };
  hub_->on_event = [this](const queue::Event& event) {
    this->sites.waiters.on_events({&event, 1});
    site_feed_.publish(event);
  };
}

void Service::configure_webhooks(const config::Settings& settings) {
  std::vector<std::shared_ptr<Webhook>> webhooks;
  // An unchanged webhook gets a new client too, since its `ca_file` may hold other certificates now.
  std::vector<std::unique_ptr<Client>> clients;
  for (const auto& wanted : settings.webhooks) {
    clients.push_back(std::make_unique<Client>(loop_, wanted.url, wanted.ca_file));
    const auto same = std::find_if(webhooks_.begin(), webhooks_.end(),
                                   [&](const auto& webhook) { return webhook->settings() == wanted; });
    webhooks.push_back(same != webhooks_.end() ? *same : std::make_shared<Webhook>(loop_, store_, wanted));
  }
  webhooks_ = std::move(webhooks);
  for (size_t i = 0; i < clients.size(); ++i) webhooks_[i]->use(std::move(clients[i]));
}

void Service::configure(const config::Settings& settings) {
  const Access before = std::exchange(access_, Access(settings));
  for (Feed* feed : {&local_feed_, &site_feed_}) {
    feed->heartbeat = settings.server.event_heartbeat;
    // A revoked token must not go on reading; the others resume.
    if (!access_.same_rules(before)) feed->close_all();
  }
  printers.groups = settings.groups;
}

std::vector<std::string> Service::cursor_names() const {
  std::vector<std::string> names;
  for (const auto& webhook : webhooks_) names.push_back(webhook->cursor_name());
  return names;
}

void Service::on_commit(const queue::Changes& changes) {
  jobs.waiters.on_events(changes.events);
  for (const auto& event : changes.events) {
    local_feed_.publish(event);
    metrics_.count(event);
  }
  for (const auto& webhook : webhooks_) webhook->wake();
}

void Service::stop() {
  jobs.waiters.stop();
  sites.waiters.stop();
}

std::optional<Response> Service::screen(Request& request) {
  std::optional<Response> answer;
  const auto problem = attempt([&] {
    access_.check_source(request);
    if (request.method == "OPTIONS") return void(answer = preflight(request));
    const std::vector<std::string> segments = read_target(request);
    for (Guest* guest : guests) {
      if (guest->claims(segments, request)) request.guest = guest;
    }
    if (request.guest) access_.require_open_origin(request);
    answer = request.guest ? request.guest->screen(request) : find_route(segments, request);
    if (answer || request.guest) return;
    request.caller = access_.authorize(request);
    check_parameters(request);
  });
  return problem ? problem_response(*problem) : answer;
}

void Service::handle(Request& request, const Reply& reply) {
  request.guest ? request.guest->handle(request, reply) : request.route->handle(*this, request, reply);
}

void Service::health(Request&, const Reply& reply) { reply({200, R"({"status":"ok"})"}); }

void Service::readiness(Request&, const Reply& reply) {
  // This route needs no token, so the cause is given without its paths.
  if (const auto trouble = spooler_.trouble())
    throw Problem("not_ready", "jobs cannot be stored (" + trouble->code + "); the log says more");
  if (hub_ && !hub_->connected()) throw Problem("not_ready", "the hub is not connected to NATS");
  reply({200, R"({"status":"ready"})"});
}

void Service::info(Request& request, const Reply& reply) {
  JsonWriter json;
  json.text("version", version).flag("hub", hub_ != nullptr).flag("tokens", access_.needs_token());
  reply({200, json.texts("scopes", scope_names(request.caller.scopes)).finish()});
}

void Service::events(Request& request, const Reply& reply) {
  const std::string source = request.parameter("source");
  if (!source.empty() && source != "local" && source != "sites")
    refuse_parameter("source", source, suggest(source, {"local", "sites"}));
  const Origin& caller = request.caller;
  if (source == "local" || (source.empty() && !hub_))
    return reply(local_feed_.open(request, [caller](const queue::Event& event) { return caller.sees(event); }));
  caller.require_sites();
  if (!sites.hub().connected()) return reply(retry_later());
  reply(site_feed_.open(request, [caller](const queue::Event& event) {
    return event.type != "job" || caller.sees_site_job(event.subject);
  }));
}

void Service::metrics(Request& request, const Reply& reply) {
  const auto read_queue = [](queue::Store& store) {
    Readings readings{.held = store.held_counts()};
    for (const auto& [printer, count] : store.queued_counts()) {
      if (count > 0) readings.oldest_age[printer] = store.oldest_queued_age(printer).value_or(Millis(0));
    }
    return readings;
  };
  const auto render = [this, reply, caller = request.caller](Result<Readings> stored) {
    // A broken database is when metrics matter most.
    Readings readings = stored ? std::move(*stored) : Readings{};
    readings.printers = spooler_.printers();
    readings.queue_writable = !spooler_.trouble();
    readings.event_readers = local_feed_.readers() + site_feed_.readers();
    for (const auto& webhook : webhooks_) readings.webhooks_failing[webhook->settings().name] = webhook->failing();
    if (uplink_connected) readings.uplink_connected = uplink_connected();
    readings.sites = hub_;
    reply({200, metrics_.render(std::move(readings), caller), "text/plain; version=0.0.4; charset=utf-8"});
  };
  const auto read = [this, read_queue, render] { store_.run(read_queue, render); };
  hub_ ? hub_->count_waiting(read) : read();
}

void Service::web_file(Request& request, const Reply& reply) {
  static const std::map<std::string, std::string> types{{"html", "text/html; charset=utf-8"},
                                                        {"css", "text/css; charset=utf-8"},
                                                        {"js", "text/javascript; charset=utf-8"},
                                                        {"svg", "image/svg+xml"},
                                                        {"yaml", "application/yaml"}};
  std::string name = request.arguments.empty() ? request.route->path.substr(1) : request.arguments[0];
  if (name.empty()) name = "index.html";
  const auto file = web_files().find(name);
  if (file == web_files().end()) throw Problem("not_found", "the dashboard has no file " + quote(name));
  Response response{200, std::string(file->second), types.at(name.substr(name.rfind('.') + 1))};
  reply(response.with("Content-Security-Policy",
                      "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'none'"));
}

}  // namespace receiptd::api
