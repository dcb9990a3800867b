#include "api/rest/printer_routes.h"

#include "drivers/receipt/value.h"
#include "support/charset.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::api {

void PrinterRoutes::list(Request& request, const Reply& reply) {
  auto printers = spooler_.printers();
  std::erase_if(printers, [&](const PrinterSummary& printer) { return !request.caller.may_use(printer.name); });
  auto usable_groups = groups;
  std::erase_if(usable_groups, [&](const auto& group) { return !request.caller.may_use(group.first); });
  JsonWriter json;
  json.raw_list("printers", printers,
                [&](const PrinterSummary& printer) { return spooler_.printer_json(printer.name, true); });
  json.list("groups", usable_groups, [](JsonWriter& item, const auto& group) {
    item.text("name", group.first).texts("printers", group.second);
  });
  reply({200, json.finish()});
}

void PrinterRoutes::get(Request& request, const Reply& reply) {
  reply({200, spooler_.printer_json(request.arguments[0], true)});
}

void PrinterRoutes::trace(Request& request, const Reply& reply) {
  request.caller.require_all_jobs();
  reply({200, spooler_.trace_json(request.arguments[0])});
}

Done<bool> PrinterRoutes::answer_printer(const std::string& name, const Reply& reply) {
  return replying<bool>(reply, [this, name](bool) { return Response{200, spooler_.printer_json(name, true)}; });
}

void PrinterRoutes::set_paused(const std::string& name, bool paused, const Reply& reply) {
  spooler_.set_paused(name, paused, answer_printer(name, reply));
}

void PrinterRoutes::start_roll(Request& request, const Reply& reply) {
  spooler_.start_roll(request.arguments[0], answer_printer(request.arguments[0], reply));
}

void PrinterRoutes::recover(Request& request, const Reply& reply) {
  spooler_.recover(request.arguments[0]);
  get(request, reply);
}

void PrinterRoutes::set_faults(Request& request, const Reply& reply) {
  using Kind = receipt::Value::Kind;
  // This refuses an unknown or real printer first, so that its error comes before one about the body.
  spooler_.set_faults(request.arguments[0], {});
  const receipt::Value body = receipt::parse_json(decode_text(std::move(request.body)));
  if (!body.is(Kind::object)) throw Problem("invalid_value", R"(send an object, such as {"paper_out": true})", "");
  std::map<std::string, bool> changes;
  for (const auto& fault : body.children) {
    if (!fault.is(Kind::boolean))
      throw Problem("invalid_value", quote(fault.key) + " must be true or false",
                    is_plain_name(fault.key) ? "/" + fault.key : "");
    changes[fault.key] = fault.text == "true";
  }
  spooler_.set_faults(request.arguments[0], changes);
  get(request, reply);
}

}  // namespace receiptd::api
