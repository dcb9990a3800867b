#include "daemon/printer/compute.h"
#include "daemon/printer/worker.h"

namespace receiptd::printer {

using queue::Store;

void Worker::fetch(Lane lane) {
  if (const auto next = lane == Lane::main ? std::exchange(next_job_, {}) : nullptr) {
    if (next->rendered) return offer(lane, next);
    if (!next->problem) {
      awaited_job_ = next;
      return;
    }
  }
  const auto job = std::make_shared<FetchedJob>(printer_, runtime_.now());
  const auto use = [this, lane, job] {
    if (!job->content) return machine_->on_fetched(lane, std::nullopt);
    render(job, [this, lane, job] { offer(lane, job); });
  };
  // This only reads, so it need not wait until the end of the last job is stored.
  outbox_.push_back({[job, lane](Store& store) { job->read(store, lane == Lane::drawer); }, use});
}

void Worker::render(const Fetched& job, std::function<void()> then) {
  // Work in the pool must not keep the worker, whose link would then be closed after the loop has gone.
  const auto done = [weak = weak_from_this(), job, then = std::move(then)](Result<FetchedJob::Bytes> result) {
    const auto self = weak.lock();
    if (!self) return;
    if (result)
      job->rendered = std::move(*result);
    else
      job->problem = result.problem();
    then();
    self->step();
  };
  auto kept = std::exchange(kept_, {});
  if (kept.first == job->id() && job->is_as_accepted()) return done(std::move(kept.second));
  compute(
      runtime_, WorkClass::printing, job->content->document.size() <= kQuickBodyBytes, [job] { return job->render(); },
      done);
}

void Worker::offer(Lane lane, const Fetched& job) {
  // Only a fresh reading may fail a job.
  if (job->problem && job->is_read_ahead) return fetch(lane);
  if (job->problem) {
    store([job](Store& store) { store.fail(job->id(), *job->problem); });
    return machine_->on_fetched(lane, std::nullopt);
  }
  if (!job->rendered->logos_written.empty()) logo_writes_ = {job->id(), job->logo_writes()};
  if (lane == Lane::main) offered_job_ = job;
  machine_->on_fetched(lane, job->ticket());
}

/// The same commit reads the job after this one, which is then rendered while this one prints.
void Worker::claim(action::Claim claim) {
  const auto claimed = std::make_shared<bool>(false);
  const auto logos = logo_writes_.first == claim.id ? logo_writes_.second : std::vector<LogoStamp>();
  const Lane lane = claim.lane;
  const Fetched job = lane == Lane::main ? std::exchange(offered_job_, {}) : nullptr;
  // What the printer's memory holds depends on how this job ends.
  const Fetched next =
      job && printer_.policy.nv_logos.empty() ? std::make_shared<FetchedJob>(printer_, runtime_.now(), true) : nullptr;
  store(
      [claimed, claim = std::move(claim), logos, job, next, name = printer_.name,
       profile = printer_.profile](Store& store) {
        *claimed = (!job || job->is_current(store)) && store.claim(claim.id, name, profile->name, claim.warnings);
        if (*claimed && next) next->read(store, false);
        // Until the write is confirmed, what the slot holds is unknown.
        for (const auto& logo : logos) store.set_logo_stamp(name, logo.slot, "");
      },
      [this, claimed, lane, next] {
        machine().on_claimed(lane, *claimed);
        if (lane != Lane::main || !machine_->delivery()) return;
        const auto sent = machine_->delivery()->rendered();
        // The job's bytes leave before any other work is done.
        step();
        count_paper(sent);
        if (next && next->content) render_ahead(next);
      });
}

void Worker::render_ahead(const Fetched& job) {
  // A job that has ended at once has let the next fetch begin.
  if (machine_->dispatcher().state() != Dispatcher::State::idle) return;
  next_job_ = job;
  render(job, [this, job] {
    if (awaited_job_ == job) offer(Lane::main, std::exchange(awaited_job_, {}));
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
