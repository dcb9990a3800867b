#pragma once
#include <memory>
#include <string>

namespace receiptd::api {

struct Tls;

/// Both throw Problem `invalid_config`.
std::shared_ptr<Tls> server_tls(const std::string& certificate_file, const std::string& key_file);
/// With no file, the system's authorities are trusted.
std::shared_ptr<Tls> client_tls(const std::string& ca_file);

}  // namespace receiptd::api
