#pragma once
#include "api/http/message.h"
#include "api/spooler.h"
#include "queue/executor.h"

namespace receiptd::api {

class LogoRoutes {
 public:
  LogoRoutes(Spooler& spooler, queue::Executor& store) : spooler_(spooler), store_(store) {}

  void list(Request& request, const Reply& reply);
  void get(Request& request, const Reply& reply);
  void put(Request& request, const Reply& reply);
  void remove(Request& request, const Reply& reply);

 private:
  Spooler& spooler_;
  queue::Executor& store_;
};

}  // namespace receiptd::api
