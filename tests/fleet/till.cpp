#include "tests/fleet/till.h"

#include "drivers/graphics/picture.h"

namespace receiptd::sim {

size_t count(std::string_view text, std::string_view part) {
  size_t found = 0;
  for (size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + part.size())) ++found;
  return found;
}

std::string ticket(const std::string& name, int lines, const std::string& fields) {
  std::vector<std::string> content;
  for (int line = 1; line <= lines; ++line) content.push_back('"' + name + " " + std::to_string(line) + '"');
  return "{" + fields + R"("content":[)" + join(content) + "]}";
}

std::string picture(int width, int height, uint8_t grey) {
  return graphics::encode_png(graphics::Bitmap(width, height), {{grey, grey, grey}});
}

Till::Till(const std::string& name, const std::string& uri, const std::string& dialect)
    : station(attach("till", name, uri, dialect)) {
  settings.server.default_printer = "till";
  on_event = [this](const queue::Event& event) { events.push_back(event); };
}

Station& Till::attach(const std::string& printer, const std::string& name, const std::string& uri,
                      const std::string& dialect) {
  const auto profile = model(name, dialect);
  return add({printer, profile, transport::parse_address(uri)}, profile->speed_mm_per_s);
}

void Till::open() {
  start();
  world.run(1s);
}

void Till::restart() {
  kill();
  world.run(100ms);
  start();
}

queue::JobId Till::submit(const std::string& body, const std::string& key) {
  const api::Submission submission{.origin = {.scopes = config::kAllScopes}, .body = body, .key = key};
  return std::stoll(await<queue::Accepted>([&](auto done) { fleet().submit(submission, done); }).id);
}

void Till::release(queue::JobId id) {
  await<queue::Job>([&](auto done) { fleet().release(id, {.scopes = config::kAllScopes}, done); });
}

void Till::cancel(queue::JobId id) {
  await<queue::Job>([&](auto done) { fleet().cancel(id, {}, done); });
}

void Till::reprint(queue::JobId id) {
  await<queue::Accepted>([&](auto done) { fleet().reprint(id, {.origin = {.scopes = config::kAllScopes}}, done); });
}

void Till::pause(bool paused) {
  await<bool>([&](auto done) { fleet().set_paused("till", paused, done); });
}

std::string Till::outcome(queue::JobId id) {
  for (const Instant end = world.now() + 10min; !is_at_rest(job(id).state) && world.now() < end;) world.run(20ms);
  return state(id);
}

std::string Till::warnings(queue::JobId id) {
  std::vector<std::string> codes;
  for (const auto& warning : job(id).warnings) codes.push_back(warning.code);
  return join(codes, " ");
}

std::string Till::health(Millis span) {
  world.run(span);
  auto summary = fleet().printers().front();
  summary.reasons.insert(summary.reasons.begin(), summary.state);
  return join(summary.reasons, " ");
}

void Till::print_until(const std::string& text) {
  REQUIRE(world.run_until([&] { return printed(text) > 0; }));
}

}  // namespace receiptd::sim
