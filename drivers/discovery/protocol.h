#pragma once
#include <string>
#include <vector>

#include "drivers/transport/discovery.h"

/// Finds printers on the network. It uses UDP alone, so nothing that it sends can be printed.
namespace receiptd::discovery {

/// What a device says of itself.
struct Sighting {
  /// An IPv4 address. A protocol leaves it empty to mean the sender's.
  std::string host;
  /// Its port for printer bytes, or 0 if it names none.
  int port = 0;
  transport::Candidate identity;
};

struct Reading {
  std::vector<Sighting> sightings;
  /// Requests for what the reply left out.
  std::vector<std::string> follow_ups;
};

/// One way to ask who is there.
struct Protocol {
  int port = 0;
  /// Null for a protocol that uses broadcasts.
  const char* multicast_group = nullptr;
  std::vector<std::string> requests;
  /// Takes any bytes at all, and gives nothing for what is not a reply.
  Reading (*read)(std::string_view packet) = nullptr;
};

Protocol mdns();
Protocol snmp();
Protocol epson_enpc();
Protocol star_sdp();

}  // namespace receiptd::discovery
