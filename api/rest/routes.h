#pragma once
#include "api/http/message.h"

namespace receiptd::api {

class Service;

/// A route with this scope can change who may do what, so it takes an admin whom nothing confines.
inline constexpr unsigned kSetup = config::kAllScopes;

struct Route {
  std::string method;
  std::string path;
  unsigned scope;
  void (*handle)(Service&, Request&, const Reply&);
  std::vector<std::string> parameters;
};

/// Fills in the request's query, and gives the segments of its path. Throws Problem.
std::vector<std::string> read_target(Request& request);

/// Fills in the request's route and arguments, or gives the answer that there is no such route.
std::optional<Response> find_route(const std::vector<std::string>& segments, Request& request);

/// Throws Problem for a parameter that the route does not take, since `?wiat=10` must not pass unnoticed.
void check_parameters(const Request& request);

}  // namespace receiptd::api
