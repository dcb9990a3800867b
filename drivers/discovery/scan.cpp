#include "drivers/discovery/scan.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <memory>

#include "support/files.h"
#include "support/problem.h"

namespace receiptd::discovery {
namespace {

/// Any device on the network can answer, as often as it likes.
constexpr size_t kMostSightings = 4096;
constexpr size_t kMostFollowUps = 1024;
/// Wi-Fi loses broadcasts, so each is sent this many times.
constexpr int kRounds = 3;

struct Network {
  in_addr own;
  in_addr broadcast;
};

in_addr address_of(const sockaddr* address) { return reinterpret_cast<const sockaddr_in*>(address)->sin_addr; }

sockaddr_in socket_address(in_addr host, int port) { return {AF_INET, htons(port), host}; }

std::vector<Network> list_networks() {
  std::vector<Network> networks;
  ifaddrs* first = nullptr;
  getifaddrs(&first);
  for (const ifaddrs* each = first; each; each = each->ifa_next) {
    const bool usable = (each->ifa_flags & IFF_UP) && (each->ifa_flags & (IFF_BROADCAST | IFF_LOOPBACK));
    if (!usable || !each->ifa_addr || each->ifa_addr->sa_family != AF_INET) continue;
    const in_addr own = address_of(each->ifa_addr);
    networks.push_back({own, {own.s_addr | ~address_of(each->ifa_netmask).s_addr}});
  }
  freeifaddrs(first);
  return networks;
}

Descriptor udp_socket() {
  Descriptor udp(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!udp) throw Problem("unreachable", "cannot search the network: " + system_message(errno));
  set_option(udp.get(), SOL_SOCKET, SO_BROADCAST, 1);
  return udp;
}

class Scan {
 public:
  /// With no networks, it asks only the hosts that are added.
  explicit Scan(std::vector<Network> networks) : networks_(std::move(networks)) {
    for (Protocol& protocol : std::array{mdns(), snmp(), epson_enpc(), star_sdp()}) {
      Descriptor group = protocol.multicast_group && !networks_.empty() ? join_group(protocol) : Descriptor();
      channels_.push_back({std::move(protocol), udp_socket(), std::move(group)});
    }
  }

  /// A device that answers one protocol often says more in another, and some ignore broadcasts.
  void add_host(in_addr host) {
    if (hosts_.size() < kMostFollowUps && hosts_.insert(host.s_addr).second) ask_host(host);
  }

  std::vector<Sighting> run(Millis span) {
    for (int round = 0; round < kRounds; ++round) {
      for (const auto& channel : channels_) {
        for (const auto& request : channel.protocol.requests) send_to_all(channel, request);
      }
      listen_until(since_boot() + span / kRounds);
      for (const in_addr_t host : round == 0 ? hosts_ : std::set<in_addr_t>()) ask_host({host});
    }
    std::stable_sort(sightings_.begin(), sightings_.end(), [](const Sighting& left, const Sighting& right) {
      return ntohl(inet_addr(left.host.c_str())) < ntohl(inet_addr(right.host.c_str()));
    });
    return std::move(sightings_);
  }

 private:
  struct Channel {
    Protocol protocol;
    Descriptor socket;
    /// Some responders answer only to the group.
    Descriptor group;
  };

  /// It is bound to the group's address, so that it takes nothing meant for this machine's own responder.
  Descriptor join_group(const Protocol& protocol) const {
    Descriptor udp = udp_socket();
    set_option(udp.get(), SOL_SOCKET, SO_REUSEADDR, 1);
    const sockaddr_in group = socket_address({inet_addr(protocol.multicast_group)}, protocol.port);
    if (bind(udp.get(), reinterpret_cast<const sockaddr*>(&group), sizeof group) != 0) return Descriptor();
    for (const Network& network : networks_) {
      const ip_mreq membership{group.sin_addr, network.own};
      setsockopt(udp.get(), IPPROTO_IP, IP_ADD_MEMBERSHIP, &membership, sizeof membership);
    }
    return udp;
  }

  /// A network that refuses a packet has no printer to find.
  static void send(const Channel& channel, const std::string& request, in_addr host) {
    const sockaddr_in target = socket_address(host, channel.protocol.port);
    sendto(channel.socket.get(), request.data(), request.size(), 0, reinterpret_cast<const sockaddr*>(&target),
           sizeof target);
  }

  void send_to_all(const Channel& channel, const std::string& request) const {
    const char* group = channel.protocol.multicast_group;
    for (const Network& network : networks_) {
      if (group) setsockopt(channel.socket.get(), IPPROTO_IP, IP_MULTICAST_IF, &network.own, sizeof network.own);
      send(channel, request, group ? in_addr{inet_addr(group)} : network.broadcast);
    }
  }

  void ask_host(in_addr host) const {
    for (const auto& channel : channels_) {
      for (const auto& request : channel.protocol.requests) send(channel, request, host);
    }
  }

  void listen_until(Instant end) {
    std::vector<pollfd> watched;
    for (const auto& channel : channels_)
      watched.insert(watched.end(), {{channel.socket.get(), POLLIN}, {channel.group.get(), POLLIN}});
    for (Instant now; (now = since_boot()) < end;) {
      poll(watched.data(), watched.size(), static_cast<int>((end - now).count()));
      for (size_t i = 0; i < watched.size(); ++i) {
        if (watched[i].revents) receive(channels_[i / 2], watched[i].fd);
      }
    }
  }

  void receive(const Channel& channel, int socket) {
    std::array<char, 9000> packet{};
    sockaddr_in sender{};
    socklen_t sender_size = sizeof sender;
    const ssize_t size =
        recvfrom(socket, packet.data(), packet.size(), 0, reinterpret_cast<sockaddr*>(&sender), &sender_size);
    if (size <= 0) return;
    Reading reading = channel.protocol.read({packet.data(), static_cast<size_t>(size)});
    for (const auto& request : reading.follow_ups) {
      // A query begins with two bytes that differ each time.
      if (request.size() < 2 || followed_up_.size() >= kMostFollowUps || !followed_up_.insert(request.substr(2)).second)
        continue;
      send(channel, request, sender.sin_addr);
      send_to_all(channel, request);
    }
    for (Sighting& sighting : reading.sightings) {
      std::array<char, INET_ADDRSTRLEN> text{};
      if (sighting.host.empty()) sighting.host = inet_ntop(AF_INET, &sender.sin_addr, text.data(), text.size());
      if (sightings_.size() < kMostSightings) sightings_.push_back(std::move(sighting));
      add_host(sender.sin_addr);
    }
  }

  std::vector<Network> networks_;
  std::vector<Channel> channels_;
  std::set<in_addr_t> hosts_;
  std::set<std::string> followed_up_;
  std::vector<Sighting> sightings_;
};

}  // namespace

std::vector<std::string> own_addresses() {
  std::vector<std::string> addresses;
  for (const Network& network : list_networks()) {
    std::array<char, INET_ADDRSTRLEN> text{};
    addresses.emplace_back(inet_ntop(AF_INET, &network.own, text.data(), text.size()));
  }
  std::erase_if(addresses, [](const std::string& address) { return address.starts_with("127."); });
  return addresses;
}

std::vector<Sighting> scan_networks(Millis span) { return Scan(list_networks()).run(span); }

std::vector<Sighting> scan_host(const std::string& host, Millis span) {
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &found) != 0) return {};
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> addresses(found, freeaddrinfo);
  Scan scan({});
  scan.add_host(address_of(found->ai_addr));
  std::vector<Sighting> sightings = scan.run(span);
  std::erase_if(sightings, [&](const Sighting& sighting) {
    return inet_addr(sighting.host.c_str()) != address_of(found->ai_addr).s_addr;
  });
  return sightings;
}

}  // namespace receiptd::discovery
