#include "api/http/head.h"

#include <boost/url/parse.hpp>

#include "support/text.h"

namespace receiptd::api {
namespace {

std::vector<std::string> codings_in(const std::string& header) {
  std::vector<std::string> codings;
  for (const auto& item : split(lower(header), ',')) {
    if (!trim(item).empty()) codings.emplace_back(trim(item));
  }
  return codings;
}

}  // namespace

void check_framing(const Request& request, bool is_http_1_1) {
  if (!request.headers.contains("transfer-encoding")) return;
  const auto codings = codings_in(request.header("transfer-encoding"));
  const std::string cure = "; to compress a body, send `Content-Encoding: gzip`";
  if (!is_http_1_1 || request.headers.contains("content-length"))
    throw Problem("bad_request", "`Transfer-Encoding` needs HTTP/1.1, and cannot go with `Content-Length`");
  if (codings.empty() || codings.back() != "chunked")
    throw Problem("bad_request", "`Transfer-Encoding` must end in `chunked`" + cure);
  if (codings.size() > 1) throw Problem("not_implemented", "`chunked` is the only `Transfer-Encoding` here" + cure);
}

void normalize_target(Request& request) {
  if (request.header("host").find(',') != std::string::npos) throw Problem("bad_request", "send only one `Host`");
  if (request.target.starts_with('/') || request.target == "*") return;
  const auto url = boost::urls::parse_absolute_uri(request.target);
  const std::string scheme = url ? lower(std::string(url->scheme())) : "";
  if ((scheme != "http" && scheme != "https") || url->encoded_host().empty() || url->has_userinfo())
    throw Problem("bad_request", "the target must be a path, or an http URL with no user name");
  request.headers["host"] = std::string(url->encoded_host_and_port());
  request.target = (url->encoded_path().empty() ? "/" : "") + std::string(url->encoded_target());
}

bool is_gzipped(const Request& request) {
  auto codings = codings_in(request.header("content-encoding"));
  // Some HTTP libraries put the charset here by mistake, and their bodies are plain.
  std::erase_if(codings, [](const auto& name) { return name == "identity" || name == "utf-8" || name == "utf8"; });
  if (codings.empty()) return false;
  if (codings.size() == 1 && (codings[0] == "gzip" || codings[0] == "x-gzip")) return true;
  throw Problem("unsupported_encoding",
                "`Content-Encoding` cannot be " + quote(join(codings)) + "; send the body as it is, or as `gzip`");
}

std::string path_prefix(const Request& request) {
  std::string prefix = request.header("x-forwarded-prefix");
  while (prefix.ends_with('/')) prefix.pop_back();
  if (prefix.empty()) return prefix;
  const auto url = boost::urls::parse_origin_form(prefix);
  // Two slashes would make the path name another host.
  return url && !url->has_query() && prefix.starts_with('/') && !prefix.starts_with("//") ? prefix : "";
}

}  // namespace receiptd::api
