#include <fmt/core.h>

#include "daemon/printer/compute.h"
#include "daemon/printer/worker.h"
#include "drivers/formats/formats.h"
#include "support/crypto.h"

namespace receiptd::printer {

using queue::Store;

struct Worker::Fetched {
  std::optional<queue::Content> content;
  std::optional<Millis> age;
  Instant read_at{0};
  std::map<std::string, layout::LogoSlot> logo_slots;
  std::map<std::string, LogoStamp> stamps;
};

void Worker::fetch(Lane lane) {
  const auto fetched = std::make_shared<Fetched>();
  // Taken before the store reads the job's age, so that the drawer's deadline errs on the early side.
  fetched->read_at = runtime_.now();
  const auto read = [fetched, lane, name = printer_.name, profile = printer_.profile,
                     nv_logos = printer_.policy.nv_logos](Store& store) {
    const auto id = store.next(name, lane == Lane::drawer);
    fetched->content = id ? std::optional(store.content(*id)) : std::nullopt;
    if (!id) return;
    fetched->age = store.age_of(fetched->content->job);
    for (int slot = 0; slot < std::ssize(nv_logos); ++slot) {
      const auto logo = fetched->content->logos.find(nv_logos[slot]);
      if (logo == fetched->content->logos.end()) continue;
      // Raised when the same file comes out as other dots, so that the printer's copy is replaced.
      constexpr int kRendering = 2;
      const std::string stamp = fmt::format("{} {} {}", sha256_hex(logo->second), profile->dots, kRendering);
      const bool up_to_date = store.logo_stamp(name, slot) == stamp;
      // A job with an outdated logo sends it as an image, so that the printer keeps the newer one.
      if (!up_to_date && store.logo(logo->first) != logo->second) continue;
      fetched->logo_slots[logo->first] = {slot, up_to_date};
      fetched->stamps[logo->first] = {slot, stamp};
    }
  };
  const auto use = [this, lane, fetched] {
    if (fetched->content) return render(lane, fetched);
    machine_->on_fetched(lane, std::nullopt);
  };
  // This only reads, so it need not wait until the end of the last job is stored.
  outbox_.push_back({read, use});
}

void Worker::render(Lane lane, const std::shared_ptr<Fetched>& fetched) {
  using Shared = std::shared_ptr<const dialect::Rendered>;
  // Work in the pool must not keep the worker, whose link would then be closed after the loop has gone.
  const auto offer = [weak = weak_from_this(), lane, fetched](Result<Shared> result) {
    const auto self = weak.lock();
    if (!self) return;
    const queue::Job& job = fetched->content->job;
    if (!result) {
      self->store([id = job.id, problem = result.problem()](Store& store) { store.fail(id, problem); });
      self->machine_->on_fetched(lane, std::nullopt);
      return self->step();
    }
    Ticket ticket{job.id, *result, std::nullopt, job.drawer_only};
    if (!job.is_repeat())
      ticket.pulse_until =
          fetched->age ? fetched->read_at + self->printer_.policy.drawer_wait - *fetched->age : Instant::min();
    if (!ticket.rendered->logos_written.empty()) {
      self->logo_writes_ = {job.id, {}};
      for (const auto& name : ticket.rendered->logos_written)
        self->logo_writes_.second.push_back(fetched->stamps.at(name));
    }
    self->machine_->on_fetched(lane, std::move(ticket));
    self->step();
  };

  const queue::Content& content = *fetched->content;
  auto kept = std::exchange(kept_, {});
  if (kept.first == content.job.id && !content.job.is_repeat() && fetched->logo_slots.empty())
    return offer(std::move(kept.second));
  compute(
      runtime_, WorkClass::printing, content.document.size() <= kQuickBodyBytes,
      [fetched, profile = printer_.profile, label = printer_.policy.reprint_label,
       length = printer_.policy.max_length_mm] {
        const queue::Content& stored = *fetched->content;
        const layout::Options options{stored.logos, fetched->logo_slots, stored.job.is_repeat() ? label : "", length};
        return std::make_shared<const dialect::Rendered>(
            dialect::render(formats::read(stored.format, stored.document), *profile, options));
      },
      offer);
}

void Worker::claim(action::Claim claim) {
  const auto claimed = std::make_shared<bool>(false);
  const auto logos = logo_writes_.first == claim.id ? logo_writes_.second : std::vector<LogoStamp>();
  const Lane lane = claim.lane;
  store(
      [claimed, claim = std::move(claim), logos, name = printer_.name, profile = printer_.profile](Store& store) {
        *claimed = store.claim(claim.id, name, profile->name, claim.warnings);
        // Until the write is confirmed, what the slot holds is unknown.
        for (const auto& logo : logos) store.set_logo_stamp(name, logo.slot, "");
      },
      [this, claimed, lane] {
        machine().on_claimed(lane, *claimed);
        if (lane == Lane::main && machine_->delivery()) count_paper(machine_->delivery()->rendered());
      });
}

/// A job counts in full once its first byte leaves, since nobody knows how much of a broken one came out.
void Worker::count_paper(std::shared_ptr<const dialect::Rendered> job) {
  const bool is_small = job->rows || job->body.size() <= kQuickBodyBytes;
  compute(
      runtime_, WorkClass::intake, is_small,
      [job = std::move(job), profile = printer_.profile] { return paper_use(*job, *profile); },
      [weak = weak_from_this()](Result<PaperUse> use) {
        const auto self = weak.lock();
        if (!self || !use) return;
        self->paper_.add(*use, self->runtime_.wall_ms());
        self->paper_is_saved_ = false;
        self->step();
      });
}

}  // namespace receiptd::printer
