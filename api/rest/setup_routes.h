#pragma once
#include "api/http/message.h"
#include "api/installation.h"
#include "api/spooler.h"

namespace receiptd::api {

/// Makes and removes printers and groups, and opens the server to the network.
class SetupRoutes {
 public:
  SetupRoutes(Installation& installation, Spooler& spooler) : installation_(installation), spooler_(spooler) {}

  void get(Request& request, const Reply& reply);
  void put_printer(Request& request, const Reply& reply);
  void delete_printer(Request& request, const Reply& reply);
  void put_group(Request& request, const Reply& reply);
  void delete_group(Request& request, const Reply& reply);
  void put_network(Request& request, const Reply& reply);
  void discover(Request& request, const Reply& reply);

 private:
  /// Checks that the name is free or names a stored entry of this kind, and has `check` read the body.
  void put(const char* kind, Request& request, const Reply& reply,
           std::function<void(const std::string&, const std::string&)> check,
           std::function<std::string(const std::string&)> describe);
  void require_not_in_file(const std::string& name) const;
  void require_stored(const char* kind, const std::string& name) const;
  std::string network_json() const;

  Installation& installation_;
  Spooler& spooler_;
};

/// Gives the body as UTF-8. Throws Problem if it is too large to be a setting.
std::string setting_in(Request& request);

}  // namespace receiptd::api
