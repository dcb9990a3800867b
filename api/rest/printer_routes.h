#pragma once
#include "api/http/message.h"
#include "api/spooler.h"
#include "queue/executor.h"

namespace receiptd::api {

class PrinterRoutes {
 public:
  explicit PrinterRoutes(Spooler& spooler) : spooler_(spooler) {}

  void list(Request& request, const Reply& reply);
  void get(Request& request, const Reply& reply);
  void trace(Request& request, const Reply& reply);
  void pause(Request& request, const Reply& reply) { set_paused(request.arguments[0], true, reply); }
  void resume(Request& request, const Reply& reply) { set_paused(request.arguments[0], false, reply); }
  void recover(Request& request, const Reply& reply);
  void start_roll(Request& request, const Reply& reply);
  void set_faults(Request& request, const Reply& reply);

  std::map<std::string, std::vector<std::string>> groups;

 private:
  void set_paused(const std::string& name, bool paused, const Reply& reply);
  Done<bool> answer_printer(const std::string& name, const Reply& reply);
  Spooler& spooler_;
};

}  // namespace receiptd::api
