#pragma once
#include "api/http/message.h"
#include "api/installation.h"

namespace receiptd::api {

class TokenRoutes {
 public:
  explicit TokenRoutes(Installation& installation) : installation_(installation) {}

  void list(Request& request, const Reply& reply);
  void make(Request& request, const Reply& reply);
  void remove(Request& request, const Reply& reply);

 private:
  Installation& installation_;
};

}  // namespace receiptd::api
