#include "daemon/printer/worker.h"
#include "drivers/emulator/printer.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::printer {
namespace {

std::string capabilities_json(const Profile& profile) {
  std::vector<std::string> cuts;
  if (!profile.partial_cuts.empty()) cuts.emplace_back("partial");
  if (!profile.full_cuts.empty()) cuts.emplace_back("full");
  JsonWriter json;
  json.number("columns", profile.columns()).number("columns_a", profile.line_dots() / profile.font_a.width);
  json.number("columns_b", profile.line_dots() / profile.font(true).width)
      .number("dots", profile.line_dots())
      .number("margin_left", profile.margin_left)
      .number("rotate", profile.rotate)
      .number("dpi", profile.dpi_x);
  json.flag("impact", profile.impact).number("max_size", std::min(profile.max_width, profile.max_height));
  json.flag("cutter", profile.has_cutter())
      .texts("cuts", cuts)
      .flag("drawer", profile.drawer)
      .flag("beep", profile.buzzer != Buzzer::none);
  json.flag("red", profile.red)
      .flag("images", profile.images != ImageMethod::none)
      .flag("page_mode", profile.page_mode_dots > 0);
  json.flag("kanji", !profile.kanji.empty())
      .flag("qr", profile.qr)
      .flag("pdf417", profile.pdf417 != Pdf417Method::none);
  json.texts("barcodes", profile.barcodes).flag("status", profile.has_status());
  return json.flag("confirms", profile.confirms()).finish();
}

std::string usage_json(const queue::Usage& usage) {
  JsonWriter json;
  json.number("paper_mm", usage.paper_mm).number("cuts", usage.cuts);
  json.raw("roll_left_mm", usage.roll_left_mm ? std::to_string(*usage.roll_left_mm) : "");
  return json.text_or_null("runs_out_at", usage.runs_out_at ? rfc3339(*usage.runs_out_at) : "").finish();
}

}  // namespace

std::string Worker::to_json(bool full) const {
  const Profile& profile = *printer_.profile;
  JsonWriter json;
  json.text("name", printer_.name).text("state", to_string(health_.state)).texts("reasons", health_.reasons);
  json.text_or_null("detail", health_.detail).flag("paused", paused());
  json.text("drawer", !health_.drawer_open ? "unknown" : *health_.drawer_open ? "open" : "closed");
  json.number("queued", queued())
      .text("since", rfc3339(since_))
      .text("profile", profile.name)
      .texts("warnings", warnings_)
      .raw("usage", usage_json(usage()));
  if (!full) return json.finish();

  json.text("dialect", to_string(profile.dialect))
      .text_or_null("paper", profile.paper)
      .text("uri", printer_.address.uri);
  json.flag("two_way", machine_ && machine_->two_way());
  JsonWriter identity;
  auto facts = machine_ ? machine_->preparer().identity() : std::map<std::string, std::string>();
  for (const char* key : {"vendor", "model", "model_id", "firmware", "paper"}) identity.text_or_null(key, facts[key]);
  json.raw("identity", identity.finish()).raw("capabilities", capabilities_json(profile));
  if (!link_->emulated()) return json.raw("faults", "").finish();
  JsonWriter faults;
  for (const auto& [name, member] : emulator::Faults::by_name()) faults.flag(name, link_->emulated()->faults().*member);
  return json.raw("faults", faults.finish()).finish();
}

}  // namespace receiptd::printer
