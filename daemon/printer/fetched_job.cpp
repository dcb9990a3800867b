#include "daemon/printer/fetched_job.h"

#include <fmt/core.h>

#include "drivers/formats/formats.h"
#include "support/crypto.h"

namespace receiptd::printer {

FetchedJob::FetchedJob(const config::Printer& printer, Instant now, bool ahead)
    : is_read_ahead(ahead), printer_(printer.name), profile_(printer.profile), policy_(printer.policy), read_at_(now) {}

void FetchedJob::read(queue::Store& store, bool drawer_only) {
  const auto next = store.next(printer_, drawer_only);
  content = next ? std::optional(store.content(*next)) : std::nullopt;
  if (!content) return;
  age_ = store.age_of(content->job);
  for (int slot = 0; slot < std::ssize(policy_.nv_logos); ++slot) {
    const auto logo = content->logos.find(policy_.nv_logos[slot]);
    if (logo == content->logos.end()) continue;
    // Raised when the same file comes out as other dots, so that the printer's copy is replaced.
    constexpr int kRendering = 2;
    const std::string stamp = fmt::format("{} {} {}", sha256_hex(logo->second), profile_->dots, kRendering);
    const bool up_to_date = store.logo_stamp(printer_, slot) == stamp;
    // A job with an outdated logo sends it as an image, so that the printer keeps the newer one.
    if (!up_to_date && store.logo(logo->first) != logo->second) continue;
    logo_slots_[logo->first] = {slot, up_to_date};
    stamps_[logo->first] = {slot, stamp};
  }
}

bool FetchedJob::is_current(queue::Store& store) const {
  return !is_read_ahead || (store.next(printer_, false) == id() && store.job(id()).attempts == content->job.attempts);
}

FetchedJob::Bytes FetchedJob::render() const {
  const layout::Options options{content->logos, logo_slots_, content->job.is_repeat() ? policy_.reprint_label : "",
                                policy_.max_length_mm};
  return std::make_shared<const dialect::Rendered>(
      dialect::render(formats::read(content->format, content->document), *profile_, options));
}

Ticket FetchedJob::ticket() const {
  Ticket ticket{id(), rendered, std::nullopt, content->job.drawer_only};
  if (!content->job.is_repeat()) ticket.pulse_until = age_ ? read_at_ + policy_.drawer_wait - *age_ : Instant::min();
  return ticket;
}

std::vector<LogoStamp> FetchedJob::logo_writes() const {
  std::vector<LogoStamp> writes;
  writes.reserve(rendered->logos_written.size());
  for (const auto& name : rendered->logos_written) writes.push_back(stamps_.at(name));
  return writes;
}

}  // namespace receiptd::printer
