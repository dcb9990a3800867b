#include <arpa/inet.h>
#include <arpa/nameser.h>
#include <resolv.h>

#include <array>
#include <cstdint>
#include <map>

#include "drivers/discovery/protocol.h"
#include "drivers/transport/address.h"
#include "support/text.h"

namespace receiptd::discovery {
namespace {

/// The service of a port that takes printer bytes. A printer's IPP port would swallow them without a word.
constexpr std::string_view kService = "_pdl-datastream._tcp.local";

std::string query(const std::string& name, ns_type type) {
  std::array<unsigned char, NS_PACKETSZ> packet{};
  const int size =
      res_mkquery(ns_o_query, name.c_str(), ns_c_in, type, nullptr, 0, nullptr, packet.data(), packet.size());
  // A multicast query asks for no recursion.
  packet[2] = packet[3] = 0;
  return {packet.begin(), packet.begin() + std::max(size, 0)};
}

struct Service {
  Sighting sighting;
  std::string target;
  bool has_text = false;
};

void read_text_record(std::string_view record, transport::Candidate& identity) {
  std::map<std::string, std::string> values;
  while (!record.empty()) {
    const std::string_view entry = record.substr(1, static_cast<uint8_t>(record[0]));
    record.remove_prefix(1 + entry.size());
    if (const size_t equals = entry.find('='); equals != std::string_view::npos)
      values[lower(entry.substr(0, equals))] = entry.substr(equals + 1);
  }
  identity.maker = values["usb_mfg"];
  for (const char* key : {"product", "ty", "usb_mdl"}) {
    if (!values[key].empty()) identity.model = values[key];
  }
  identity.command_set = values["usb_cmd"].empty() ? values["pdl"] : values["usb_cmd"];
}

/// Collects the records of one message.
class Records {
 public:
  explicit Records(const ns_msg& message) : message_(message) {}

  void add(const ns_rr& record) {
    const std::string name = record.name;
    const bool is_instance = lower(name).ends_with("." + std::string(kService));
    if (record.type == ns_t_ptr && lower(name) == kService && record.ttl > 0) {
      services_[name_at(record.rdata)];
    } else if (record.type == ns_t_srv && is_instance && record.rdlength > 6) {
      services_[name].sighting.port = static_cast<int>(ns_get16(record.rdata + 4));
      services_[name].target = lower(name_at(record.rdata + 6));
    } else if (record.type == ns_t_txt && is_instance) {
      services_[name].has_text = true;
      read_text_record({reinterpret_cast<const char*>(record.rdata), record.rdlength},
                       services_[name].sighting.identity);
    } else if (record.type == ns_t_a && record.rdlength == 4) {
      std::array<char, INET_ADDRSTRLEN> text{};
      addresses_[lower(name)].emplace_back(inet_ntop(AF_INET, record.rdata, text.data(), text.size()));
    }
  }

  Reading finish() {
    Reading reading;
    for (auto& [name, service] : services_) {
      if (service.target.empty() || !service.has_text) reading.follow_ups.push_back(query(name, ns_t_any));
      if (service.target.empty() || service.sighting.port == transport::kIppPort) continue;
      // Of several addresses, the one that the reply came from is known to be within reach.
      if (const auto& known = addresses_[service.target]; known.size() == 1) service.sighting.host = known.front();
      reading.sightings.push_back(service.sighting);
    }
    return reading;
  }

 private:
  std::string name_at(const unsigned char* start) const {
    std::array<char, NS_MAXDNAME> name{};
    return dn_expand(ns_msg_base(message_), ns_msg_end(message_), start, name.data(), name.size()) < 0 ? ""
                                                                                                       : name.data();
  }

  const ns_msg& message_;
  std::map<std::string, Service> services_;
  std::map<std::string, std::vector<std::string>> addresses_;
};

Reading read_mdns(std::string_view packet) {
  ns_msg message{};
  if (ns_initparse(reinterpret_cast<const unsigned char*>(packet.data()), static_cast<int>(packet.size()), &message) !=
          0 ||
      !ns_msg_getflag(message, ns_f_qr))
    return {};
  Records records(message);
  for (const ns_sect section : {ns_s_an, ns_s_ar}) {
    ns_rr record{};
    for (int i = 0; ns_parserr(&message, section, i, &record) == 0; ++i) records.add(record);
  }
  return records.finish();
}

}  // namespace

/// It asks by itself, since a small box may run no Avahi daemon.
Protocol mdns() { return {5353, "224.0.0.251", {query(std::string(kService), ns_t_ptr)}, read_mdns}; }

}  // namespace receiptd::discovery
