#include "api/epos/answer.h"

#include <fmt/core.h>

#include "queue/store.h"

namespace receiptd::epos {
namespace {

struct Trouble {
  const char* reason;
  unsigned status;
  const char* code;
};

/// The first that holds gives the code.
constexpr Trouble kTroubles[]{
    {"cover_open", 0x28, "EPTR_COVER_OPEN"},
    {"paper_out", 0x80008, "EPTR_REC_EMPTY"},
    {"unrecoverable_error", 0x2008, "EPTR_UNRECOVERABLE"},
    {"cutter_error", 0x808, "EPTR_CUTTER"},
    {"mechanism_error", 0x408, "EPTR_MECHANICAL"},
    {"head_hot", 0x4008, "EPTR_AUTOMATICAL"},
    {"feeding", 0x48, ""},
    {"paper_low", 0x20000, ""},
};

unsigned status_of(const api::PrinterSummary& printer) {
  if (printer.state == "offline") return 0x1;
  // On an Epson the drawer's pin is high while it is shut.
  unsigned status = (printer.drawer_open ? 0 : 0x4) | (printer.is_down() ? 0x8 : 0);
  for (const Trouble& trouble : kTroubles) status |= printer.has(trouble.reason) ? trouble.status : 0;
  return status;
}

std::string escaped(std::string_view text) {
  std::string out;
  for (const char letter : text) {
    const bool is_markup = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    out += is_markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return out;
}

}  // namespace

std::string trouble_of(const api::PrinterSummary& printer) {
  for (const Trouble& trouble : kTroubles) {
    if (printer.has(trouble.reason) && *trouble.code) return trouble.code;
  }
  return printer.is_down() ? "EX_BADPORT" : "";
}

Answer answer_for(const Problem& problem) {
  static const std::map<std::string, std::string> codes{{"unknown_printer", "DeviceNotFound"},
                                                        {"missing_field", "DeviceNotFound"},
                                                        {"queue_full", "EX_SPOOLER"},
                                                        {"disk_full", "EX_SPOOLER"},
                                                        {"busy", "TooManyRequests"},
                                                        {"too_many_connections", "TooManyRequests"},
                                                        {"body_too_large", "RequestEntityTooLarge"},
                                                        {"too_long", "RequestEntityTooLarge"},
                                                        {"too_complex", "RequestEntityTooLarge"},
                                                        {"internal_error", "PrintSystemError"}};
  const auto known = codes.find(problem.code);
  return {known != codes.end()                 ? known->second
          : queue::is_storage_problem(problem) ? "PrintSystemError"
                                               : "SchemaError",
          problem.detail};
}

api::Response respond(const Answer& answer, const std::optional<api::PrinterSummary>& printer,
                      const std::string& job_id) {
  constexpr const char* kNamespace = "http://www.epson-pos.com/schemas/2011/03/epos-print";
  const std::string header =
      job_id.empty()
          ? ""
          : fmt::format(R"(<s:Header><parameter xmlns="{}"><printjobid>{}</printjobid></parameter></s:Header>)",
                        kNamespace, escaped(job_id));
  const unsigned status = (printer ? status_of(*printer) : 0x1) | (answer.printed ? 0x2 : 0);
  const std::string detail = answer.detail.empty() ? "" : R"( detail=")" + escaped(answer.detail) + '"';
  return {
      200,
      fmt::format(R"(<?xml version="1.0" encoding="utf-8"?>)"
                  R"(<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">{}<s:Body>)"
                  R"(<response success="{}" code="{}" status="{}" battery="0" xmlns="{}"{}/></s:Body></s:Envelope>)",
                  header, answer.code.empty(), answer.code, status, kNamespace, detail),
      "text/xml; charset=utf-8"};
}

}  // namespace receiptd::epos
