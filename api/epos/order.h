#pragma once
#include <optional>
#include <string>

#include "api/epos/xml.h"
#include "drivers/recording/recording.h"
#include "support/time.h"

namespace receiptd::epos {

/// What a request's envelope says.
struct Envelope {
  /// The header's parameters, where it has them.
  std::string device;
  std::string job_id;
  std::optional<Millis> timeout;
  /// The `epos-print` element.
  Element document;
};

/// Throws Problem `SchemaError`, as `play` does.
Envelope open_envelope(std::string_view xml);

/// Carries out a document's elements as an Epson would whose paper is like the target's. Raw commands need
/// `may_be_raw`.
recording::Recording play(const Element& document, const Profile& target, bool may_be_raw);

}  // namespace receiptd::epos
