#include "drivers/discovery/findings.h"

#include <algorithm>
#include <tuple>

#include "support/text.h"

namespace receiptd::discovery {
namespace {

bool names_any(const std::string& text, std::initializer_list<const char*> words) {
  return std::any_of(words.begin(), words.end(),
                     [&, plain = lower(text)](const char* word) { return plain.find(word) != std::string::npos; });
}

/// A known model counts most, since a receipt printer may take pages by IPP as well.
auto weight_of(const Finding& finding) {
  const auto& identity = finding.identity;
  return std::tuple(finding.doubt.empty(), finding.kind == Finding::Kind::receipt_printer,
                    finding.kind == Finding::Kind::office_printer, !identity.command_set.empty(),
                    !identity.model.empty());
}

}  // namespace

Finding judge(const transport::Candidate& identity, const std::string& uri, const Identify& identify) {
  Finding finding{identity, uri, Finding::Kind::receipt_printer, identify(identity.model)};
  if (!finding.profile.empty()) return finding;
  finding.doubt = identity.model.empty() ? "it does not say its model" : "no profile is for its model";
  const bool star = names_any(identity.command_set, {"star"});
  finding.profile = star ? "star-tsp650" : identify(identity.maker);
  if (finding.profile.empty()) finding.profile = "generic-80mm";
  if (star || names_any(identity.command_set, {"esc/pos", "escpos", "esc-pos"})) return finding;
  const bool takes_pages =
      names_any(identity.command_set, {"pcl", "pjl", "postscript", "pdf", "urf", "pwg", "escp", "bjl", "xps", "spl"});
  finding.kind = takes_pages ? Finding::Kind::office_printer : Finding::Kind::unknown;
  return finding;
}

std::vector<Finding> judge(const std::vector<Sighting>& sightings, const Identify& identify) {
  std::vector<transport::Endpoint> places;
  for (const Sighting& sighting : sightings) {
    const bool host_names_port = std::any_of(sightings.begin(), sightings.end(), [&](const Sighting& other) {
      return other.host == sighting.host && other.port != 0;
    });
    const transport::Endpoint place{sighting.host, host_names_port ? sighting.port : transport::kRawPort};
    if (place.port != 0 && std::find(places.begin(), places.end(), place) == places.end()) places.push_back(place);
  }
  std::vector<Finding> findings;
  for (const auto& place : places) {
    std::vector<Finding> views;
    for (const Sighting& sighting : sightings) {
      if (sighting.host == place.host && (sighting.port == 0 || sighting.port == place.port))
        views.push_back(judge(sighting.identity, "tcp://" + place.text(), identify));
    }
    findings.push_back(*std::max_element(views.begin(), views.end(), [](const Finding& left, const Finding& right) {
      return weight_of(left) < weight_of(right);
    }));
    findings.back().identity.node = place.text();
  }
  return findings;
}

}  // namespace receiptd::discovery
