#include "drivers/transport/address.h"

#include <fmt/core.h>
#include <termios.h>

#include <algorithm>
#include <boost/url/encoding_opts.hpp>
#include <boost/url/pct_string_view.hpp>
#include <cstdint>
#include <cstring>
#include <map>

#include "support/problem.h"
#include "support/text.h"

namespace receiptd::transport {
namespace {

[[noreturn]] void refuse(const std::string& detail) { throw Problem("invalid_uri", detail); }

std::string unescape(std::string_view text) {
  const auto checked = boost::urls::make_pct_string_view(text);
  if (!checked) refuse(quote(text) + " has a % that starts no escape; write it as %25");
  return checked->decode();
}

template <class T>
T pick(const std::string& key, const std::string& value, const std::map<std::string, T>& options) {
  const auto found = options.find(lower(value));
  if (found == options.end())
    refuse(fmt::format("{} is not a valid {}; {}", quote(value), key, suggest(value, keys_of(options))));
  return found->second;
}

/// Browsers and OpenSSL set the bytes apart, and some tools name the hash first.
std::string parse_fingerprint(const std::string& text) {
  std::string digits = lower(text);
  if (digits.starts_with("sha256:")) digits.erase(0, 7);
  std::erase_if(digits, [](char letter) { return letter == ':' || letter == ' '; });
  if (!digits.empty() && (digits.size() != 64 || digits.find_first_not_of("0123456789abcdef") != std::string::npos))
    refuse(
        "`fingerprint` is the SHA-256 of the printer's certificate, in 64 hex digits; leave it out, and the printer's "
        "state shows it");
  return digits;
}

void apply_option(Address& address, const std::string& key, const std::string& value) {
  using Kind = Address::Kind;
  using Flow = Address::Flow;
  using Parity = Address::Parity;
  static const std::map<Kind, std::vector<std::string>> known{
      {Kind::serial, {"baud", "parity", "flow", "bits", "stop"}},
      {Kind::usb, {"port"}},
      {Kind::tls, {"fingerprint"}},
      {Kind::emulated, {"speed"}}};
  const auto keys = known.contains(address.kind) ? known.at(address.kind) : std::vector<std::string>{};
  if (std::find(keys.begin(), keys.end(), key) == keys.end())
    refuse(fmt::format("unknown URI option {}; {}", quote(key), suggest(key, keys)));
  if (key == "baud") {
    address.baud = parse_number<int>(value).value_or(0);
    if (baud_constant(address.baud) == 0)
      refuse(quote(value) + " is not a standard baud rate, such as 9600, 19200, 38400 or 115200");
  } else if (key == "parity") {
    address.parity = pick<Parity>(key, value, {{"none", Parity::none}, {"even", Parity::even}, {"odd", Parity::odd}});
  } else if (key == "flow") {
    address.flow = pick<Flow>(
        key, value,
        {{"none", Flow::none}, {"rtscts", Flow::rtscts}, {"dtrdsr", Flow::dtrdsr}, {"xonxoff", Flow::xonxoff}});
  } else if (key == "bits") {
    address.data_bits = pick<int>(key, value, {{"7", 7}, {"8", 8}});
  } else if (key == "stop") {
    address.stop_bits = pick<int>(key, value, {{"1", 1}, {"2", 2}});
  } else if (key == "fingerprint") {
    address.fingerprint = parse_fingerprint(value);
  } else if (key == "port") {
    address.usb_port = value;
  } else {
    address.speed_mm_per_s = parse_number<int>(value).value_or(-1);
    if (address.speed_mm_per_s < 0) refuse("`speed` is a number of millimetres a second");
  }
}

void parse_usb_identity(const std::string& rest, Address& address) {
  address.vendor_id = lower(rest.substr(0, 4));
  address.product_id = lower(rest.substr(std::min<size_t>(5, rest.size()), 4));
  const bool valid =
      rest.size() >= 9 && rest[4] == ':' && (rest.size() == 9 || rest[9] == '/') &&
      (address.vendor_id + address.product_id).find_first_not_of("0123456789abcdef") == std::string::npos;
  if (!valid)
    refuse(
        "write a USB printer as usb://04b8:0202, usb://04b8:0202/SERIAL or usb:///dev/usb/lp0; `receiptd discover` "
        "lists them");
  if (rest.size() > 9) address.serial_number = unescape(rest.substr(10));
}

}  // namespace

unsigned baud_constant(int baud) {
  static const std::map<int, unsigned> rates{{1200, B1200},     {2400, B2400},     {4800, B4800},    {9600, B9600},
                                             {19200, B19200},   {38400, B38400},   {57600, B57600},  {115200, B115200},
                                             {230400, B230400}, {460800, B460800}, {921600, B921600}};
  return rates.contains(baud) ? rates.at(baud) : 0;
}

std::string Endpoint::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

Endpoint parse_endpoint(const std::string& text, int default_port) {
  const std::string full = parse_number<int>(text) ? "127.0.0.1:" + text
                           : text.starts_with(':') ? "0.0.0.0" + text
                                                   : text;
  const size_t colon = full.find(':', full.starts_with('[') ? full.find(']') : 0);
  Endpoint endpoint{full.substr(0, colon),
                    colon == std::string::npos ? default_port : parse_number<int>(full.substr(colon + 1)).value_or(-1)};
  if (endpoint.host.starts_with('[') && endpoint.host.ends_with(']'))
    endpoint.host = endpoint.host.substr(1, endpoint.host.size() - 2);
  const auto is_foreign = [](uint8_t letter) { return letter <= ' ' || std::strchr("/@[]", letter); };
  if (endpoint.host.empty() || std::any_of(endpoint.host.begin(), endpoint.host.end(), is_foreign) ||
      endpoint.port < 0 || endpoint.port > 65535)
    refuse(fmt::format("{} is not an address; write it as HOST:PORT, such as 127.0.0.1:{}", quote(text), default_port));
  return endpoint;
}

Traits Address::traits() const {
  switch (kind) {
    case Kind::tcp:
      return {.shared = true};
    case Kind::tls:
      return {.shared = true, .encrypted = true};
    case Kind::serial:
      return {.hides_power_cuts = true};
    case Kind::file:
      return {.two_way = false, .reaches_printer = false};
    case Kind::usb:
    case Kind::emulated:
      break;
  }
  return {};
}

Address parse_address(const std::string& uri) {
  using enum Address::Kind;
  const size_t separator = uri.find("://");
  if (separator == std::string::npos)
    refuse(quote(uri) +
           " is not a printer URI; write tcp://HOST:9100, tls://HOST:9143, serial:///dev/ttyUSB0, usb://VID:PID, "
           "file:///PATH or virtual://");
  const size_t question = uri.find('?', separator);
  std::string rest = uri.substr(0, question).substr(separator + 3);
  if (uri.starts_with("ssl://")) refuse("write tls:// in place of ssl://");
  Address address;
  address.uri = uri;
  address.kind = pick<Address::Kind>(
      "URI scheme", uri.substr(0, separator),
      {{"tcp", tcp}, {"tls", tls}, {"serial", serial}, {"usb", usb}, {"file", file}, {"virtual", emulated}});
  if (address.kind == tcp || address.kind == tls) {
    if (rest.ends_with('/')) rest.pop_back();
    address.endpoint = parse_endpoint(rest, address.kind == tls ? kTlsPort : kRawPort);
  } else if (address.kind == usb && !rest.starts_with('/')) {
    parse_usb_identity(rest, address);
  } else if (address.kind != emulated) {
    if (!rest.starts_with('/'))
      refuse(fmt::format("the path must be absolute, so the URI has three slashes: {}:///…", uri.substr(0, separator)));
    address.path = unescape(rest);
  }
  if (question == std::string::npos) return address;
  for (const auto& option : split(uri.substr(question + 1), '&')) {
    const size_t equals = std::min(option.find('='), option.size());
    if (!option.empty())
      apply_option(address, option.substr(0, equals), unescape(option.substr(std::min(equals + 1, option.size()))));
  }
  return address;
}

}  // namespace receiptd::transport
