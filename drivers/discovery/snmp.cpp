// Net-SNMP's own configuration must come before its other headers.
#include <net-snmp/net-snmp-config.h>
//
#include <net-snmp/net-snmp-includes.h>

#include <array>
#include <memory>

#include "drivers/discovery/protocol.h"
#include "support/text.h"

namespace receiptd::discovery {
namespace {

constexpr std::array<oid, 15> kDeviceId{1, 3, 6, 1, 4, 1, 2699, 1, 2, 1, 2, 1, 1, 3, 1};
constexpr std::array<oid, 12> kDescription{1, 3, 6, 1, 2, 1, 25, 3, 2, 1, 3, 1};

using Pdu = std::unique_ptr<netsnmp_pdu, decltype(&snmp_free_pdu)>;

/// Version 1 fails a whole request for one missing value, so each has a request of its own.
template <size_t Length>
std::string get_request(const std::array<oid, Length>& name) {
  const Pdu pdu(snmp_pdu_create(SNMP_MSG_GET), snmp_free_pdu);
  pdu->errstat = pdu->errindex = 0;
  snmp_add_null_var(pdu.get(), name.data(), name.size());
  std::array<u_char, 128> body{};
  size_t room = body.size();
  const auto body_size = static_cast<size_t>(snmp_pdu_build(pdu.get(), body.data(), &room) - body.data());

  std::array<u_char, 6> community{'p', 'u', 'b', 'l', 'i', 'c'};
  size_t community_size = community.size();
  long version = SNMP_VERSION_1;
  std::array<u_char, 32> head{};
  room = head.size();
  u_char* head_end = snmp_comstr_build(head.data(), &room, community.data(), &community_size, &version, body_size);
  return std::string(head.data(), head_end) + std::string(body.data(), body.data() + body_size);
}

Reading read_snmp(std::string_view packet) {
  std::vector<u_char> message(packet.begin(), packet.end());
  size_t left = message.size();
  std::array<u_char, COMMUNITY_MAX_LEN> community{};
  size_t community_size = community.size();
  long version = 0;
  u_char* body = snmp_comstr_parse(message.data(), &left, community.data(), &community_size, &version);
  const Pdu pdu(snmp_pdu_create(0), snmp_free_pdu);
  if (!body || snmp_pdu_parse(pdu.get(), body, &left) != 0 || pdu->command != SNMP_MSG_RESPONSE || pdu->errstat != 0)
    return {};
  const netsnmp_variable_list* value = pdu->variables;
  if (!value || value->type != ASN_OCTET_STR || value->val_len == 0) return {};

  const auto is = [&](const auto& name) {
    return snmp_oid_compare(value->name, value->name_length, name.data(), name.size()) == 0;
  };
  const std::string text(value->val.string, value->val.string + value->val_len);
  Sighting sighting;
  if (is(kDeviceId))
    transport::read_ieee1284(text, sighting.identity);
  else if (is(kDescription))
    sighting.identity.model = trim(text.c_str());
  else
    return {};
  return {{sighting}};
}

}  // namespace

Protocol snmp() {
  // The library would write its complaints about other devices' packets to standard error.
  static const auto* const silence = netsnmp_register_loghandler(NETSNMP_LOGHANDLER_NONE, LOG_DEBUG);
  std::ignore = silence;
  return {161, nullptr, {get_request(kDeviceId), get_request(kDescription)}, read_snmp};
}

}  // namespace receiptd::discovery
