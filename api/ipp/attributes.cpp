#include "api/ipp/attributes.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "support/crypto.h"

namespace receiptd::ipp {
namespace {

using queue::JobState;

/// IPP's times count from the printer's start. Counting from 1970 keeps them true across restarts.
int seconds_at(int64_t unix_time_ms) { return static_cast<int>(std::min<int64_t>(unix_time_ms / 1000, INT32_MAX)); }

/// In millimetres.
int roll_width(const Profile& profile) {
  return std::max(static_cast<int>(std::strtod(profile.paper.c_str(), nullptr)),
                  254 * profile.dots / profile.dpi_x / 10);
}

/// These lengths are in hundredths of a millimetre. CUPS cuts off whatever lies in a margin, whereas receiptd scales
/// it to fit. With no margin at all, CUPS loses the default size.
constexpr int kSideMargin = 10;
constexpr int kUsualLength = 29'700;
constexpr int kShortest = 1000;
constexpr int kLongest = 300'000;

Message media_of(int width, bool any_length) {
  const Message size = new_message();
  Group sides(size.get(), IPP_TAG_ZERO);
  any_length ? sides.range("x-dimension", width, width).range("y-dimension", kShortest, kLongest)
             : sides.number("x-dimension", width).number("y-dimension", kUsualLength);
  Message media = new_message();
  Group(media.get(), IPP_TAG_ZERO)
      .collections("media-size", {size.get()})
      .number("media-left-margin", kSideMargin)
      .number("media-right-margin", kSideMargin)
      .number("media-top-margin", 0)
      .number("media-bottom-margin", 0);
  return media;
}

void add_media(const Profile& profile, Group& group) {
  const int mm = roll_width(profile);
  const std::string usual = fmt::format("om_receipt_{}x{}mm", mm, kUsualLength / 100);
  const Message fixed = media_of(100 * mm, false);
  const Message any = media_of(100 * mm, true);
  const auto size_in = [](const Message& media) {
    return ippGetCollection(ippFindAttribute(media.get(), "media-size", IPP_TAG_ZERO), 0);
  };
  group.keywords("media-default", {usual})
      .keywords("media-ready", {usual})
      .keywords("media-supported", {usual, fmt::format("roll_min_{}x{}mm", mm, kShortest / 100),
                                    fmt::format("roll_max_{}x{}mm", mm, kLongest / 100)})
      .collections("media-col-default", {fixed.get()})
      .collections("media-col-ready", {fixed.get()})
      .collections("media-col-database", {fixed.get(), any.get()})
      .collections("media-size-supported", {size_in(fixed), size_in(any)})
      .keywords("media-col-supported",
                {"media-size", "media-left-margin", "media-right-margin", "media-top-margin", "media-bottom-margin"})
      .number("media-left-margin-supported", kSideMargin)
      .number("media-right-margin-supported", kSideMargin)
      .number("media-top-margin-supported", 0)
      .number("media-bottom-margin-supported", 0);
}

/// CUPS would send the last page first to a printer whose output is face up.
void add_choices(const Profile& profile, Group& group) {
  group.number("copies-default", 1).range("copies-supported", 1, kMostCopies);
  group.resolution("printer-resolution-default", profile.dpi_x)
      .resolution("printer-resolution-supported", profile.dpi_x);
  group.resolution("pwg-raster-document-resolution-supported", profile.dpi_x)
      .keywords("pwg-raster-document-type-supported", {"black_1", "sgray_8"})
      .keywords("urf-supported", urf_of(profile))
      .flag("color-supported", false);
  for (const auto& [name, value] : {std::pair<std::string, std::string>{"print-color-mode", "monochrome"},
                                    {"sides", "one-sided"},
                                    {"output-bin", "face-down"}})
    group.keywords((name + "-default").c_str(), {value}).keywords((name + "-supported").c_str(), {value});
  for (const auto& [name, value] : {std::pair<std::string, int>{"finishings", IPP_FINISHINGS_NONE},
                                    {"orientation-requested", IPP_ORIENT_PORTRAIT},
                                    {"print-quality", IPP_QUALITY_NORMAL}})
    group.numbers(IPP_TAG_ENUM, (name + "-default").c_str(), {value})
        .numbers(IPP_TAG_ENUM, (name + "-supported").c_str(), {value});
}

std::vector<std::string> reasons_of(const api::PrinterSummary& printer) {
  static const std::map<std::string, std::string> known{
      {"paper_out", "media-empty-error"},     {"paper_low", "media-low-report"},
      {"cover_open", "cover-open-error"},     {"cutter_error", "media-jam-error"},
      {"mechanism_error", "media-jam-error"}, {"head_hot", "fuser-over-temp-warning"}};
  std::set<std::string> reasons;
  for (const std::string& reason : printer.reasons) {
    if (known.contains(reason)) reasons.insert(known.at(reason));
  }
  if (printer.state == "offline") reasons.insert("offline-report");
  if (printer.is_down() && reasons.empty()) reasons.insert("other-error");
  if (printer.paused) reasons.insert("paused");
  if (reasons.empty()) reasons.insert("none");
  return {reasons.begin(), reasons.end()};
}

std::pair<ipp_jstate_t, const char*> state_of(const queue::Job& job, bool printer_stopped) {
  switch (job.state) {
    case JobState::queued:
      return {IPP_JSTATE_PENDING, printer_stopped ? "printer-stopped" : "none"};
    case JobState::printing:
      return printer_stopped ? std::pair(IPP_JSTATE_STOPPED, "printer-stopped")
                             : std::pair(IPP_JSTATE_PROCESSING, "job-printing");
    case JobState::held:
      return {IPP_JSTATE_HELD, "job-hold-until-specified"};
    case JobState::printed:
      return {IPP_JSTATE_COMPLETED, "job-completed-successfully"};
    case JobState::sent:
      // RFC 8011 has this reason for a job that was handed to a device that gives no status.
      return {IPP_JSTATE_COMPLETED, "queued-in-device"};
    case JobState::canceled:
      return {IPP_JSTATE_CANCELED, "job-canceled-by-user"};
    case JobState::failed:
    case JobState::expired:
      break;
  }
  return {IPP_JSTATE_ABORTED, "aborted-by-system"};
}

}  // namespace

/// PDF is left out, or CUPS would send that in place of raster.
const std::vector<std::string>& document_formats() {
  static const std::vector<std::string> formats{
      "application/octet-stream", "image/pwg-raster", "image/urf", "image/jpeg", "image/png", "text/plain"};
  return formats;
}

std::string make_and_model(const Profile& profile) {
  return "receiptd " + (profile.model.empty() ? profile.name : profile.model);
}

std::vector<std::string> urf_of(const Profile& profile) { return {"V1.4", "W8", fmt::format("RS{}", profile.dpi_x)}; }

std::string uuid_of(const std::string& name) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  const std::string hash = sha256_hex(std::string(host.data()) + " " + name);
  return fmt::format("{}-{}-4{}-8{}-{}", hash.substr(0, 8), hash.substr(8, 4), hash.substr(12, 3), hash.substr(15, 3),
                     hash.substr(18, 12));
}

Message describe_printer(const Queue& queue) {
  const api::PrinterSummary& printer = queue.printer;
  const Profile& profile = *printer.profile;
  const bool printing = printer.state == "printing";
  const bool secure = queue.uri.starts_with("ipps");
  Message message = new_message();
  Group group(message.get(), IPP_TAG_PRINTER);
  group.text(IPP_TAG_URI, "printer-uri-supported", queue.uri)
      .keywords("uri-authentication-supported", {"none"})
      .keywords("uri-security-supported", {secure ? "tls" : "none"})
      .text(IPP_TAG_NAME, "printer-name", queue.name)
      .text(IPP_TAG_TEXT, "printer-info", queue.name)
      .text(IPP_TAG_TEXT, "printer-location", "")
      .text(IPP_TAG_URI, "printer-more-info", "http" + queue.uri.substr(3, queue.uri.find("/ipp/") - 2))
      .text(IPP_TAG_TEXT, "printer-make-and-model", make_and_model(profile))
      .text(IPP_TAG_URI, "printer-uuid", "urn:uuid:" + uuid_of(queue.name))
      .numbers(IPP_TAG_ENUM, "printer-state",
               {printer.is_down() || printer.paused ? IPP_PSTATE_STOPPED
                : printing                          ? IPP_PSTATE_PROCESSING
                                                    : IPP_PSTATE_IDLE})
      .keywords("printer-state-reasons", reasons_of(printer))
      .flag("printer-is-accepting-jobs", queue.accepting)
      .number("queued-job-count", static_cast<int>(printer.queued) + printing)
      .number("printer-up-time", seconds_at(unix_ms()))
      .number("pages-per-minute", std::max(1, profile.speed_mm_per_s * 6000 / kUsualLength))
      .keywords("ipp-versions-supported", {"1.1", "2.0"})
      .numbers(IPP_TAG_ENUM, "operations-supported",
               {IPP_OP_PRINT_JOB, IPP_OP_VALIDATE_JOB, IPP_OP_CANCEL_JOB, IPP_OP_GET_JOB_ATTRIBUTES, IPP_OP_GET_JOBS,
                IPP_OP_GET_PRINTER_ATTRIBUTES})
      .text(IPP_TAG_CHARSET, "charset-configured", "utf-8")
      .texts(IPP_TAG_CHARSET, "charset-supported", {"us-ascii", "utf-8"})
      .text(IPP_TAG_LANGUAGE, "natural-language-configured", "en")
      .text(IPP_TAG_LANGUAGE, "generated-natural-language-supported", "en")
      .text(IPP_TAG_MIMETYPE, "document-format-default", document_formats().front())
      .texts(IPP_TAG_MIMETYPE, "document-format-supported", document_formats())
      .keywords("compression-supported", {"none"})
      .keywords("pdl-override-supported", {"not-attempted"})
      .keywords("which-jobs-supported", {"completed", "not-completed", "all"});
  add_media(profile, group);
  add_choices(profile, group);
  return message;
}

std::string user_of(const queue::Job& job) {
  const auto metadata = nlohmann::json::parse(job.metadata, nullptr, false);
  return metadata.is_object() ? metadata.value("user", "anonymous") : "anonymous";
}

Message describe_job(const queue::Job& job, const Queue& queue) {
  const auto [state, reason] = state_of(job, queue.printer.is_down() || queue.printer.paused);
  Message message = new_message();
  Group group(message.get(), IPP_TAG_JOB);
  group.number("job-id", static_cast<int>(job.id))
      .text(IPP_TAG_URI, "job-uri", fmt::format("{}/{}", queue.uri, job.id))
      .numbers(IPP_TAG_ENUM, "job-state", {state})
      .keywords("job-state-reasons", {reason})
      .text(IPP_TAG_TEXT, "job-state-message", job.error_detail.empty() ? to_string(job.state) : job.error_detail)
      .text(IPP_TAG_URI, "job-printer-uri", queue.uri)
      .text(IPP_TAG_NAME, "job-name", job.title.empty() ? "untitled" : job.title)
      .text(IPP_TAG_NAME, "job-originating-user-name", user_of(job))
      .number("job-printer-up-time", seconds_at(unix_ms()));
  const auto add_time = [&](const char* name, auto reached) {
    const auto step = std::find_if(job.history.begin(), job.history.end(),
                                   [&](const queue::Step& each) { return reached(each.state); });
    step == job.history.end() ? group.no_value(name) : group.number(name, seconds_at(step->at));
  };
  add_time("time-at-creation", [](JobState) { return true; });
  add_time("time-at-processing", [](JobState reached) { return reached == JobState::printing; });
  add_time("time-at-completed", queue::is_finished);
  return message;
}

}  // namespace receiptd::ipp
