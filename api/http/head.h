#pragma once
#include "api/http/message.h"

/// What RFC 9110 and RFC 9112 ask of a request's head, beyond its syntax. All of it throws Problem.
namespace receiptd::api {

/// Refuses a request whose body has no certain end, or has a transfer coding besides `chunked`.
void check_framing(const Request& request, bool is_http_1_1);
/// Turns a target such as `http://host/path` into a path and a `Host`.
void normalize_target(Request& request);
/// Refuses any content coding but gzip.
bool is_gzipped(const Request& request);
/// The path that a proxy serves the daemon under, from `X-Forwarded-Prefix`. It is empty unless that is a plain path.
std::string path_prefix(const Request& request);

}  // namespace receiptd::api
