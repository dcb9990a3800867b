#include "daemon/spool/job_control.h"

namespace receiptd::spool {

using queue::Store;

void JobControl::cancel(queue::JobId id, const api::Origin& origin, Done<queue::Job> done) {
  const auto cancel_unless_printing = [id, origin](Store& store) {
    const queue::Job job = origin.job(store, id);
    return job.state == queue::JobState::printing ? job : store.cancel(id);
  };
  store_.run(cancel_unless_printing, [this, id, done = std::move(done)](Result<queue::Job> job) {
    if (!job || job->state != queue::JobState::printing) return done(std::move(job));
    const auto cancel_now = [this, id, done] { store_.run([id](Store& store) { return store.cancel(id); }, done); };
    Worker* worker = registry_.find_worker(job->printer);
    worker && worker->has_stopped_reading(id) ? worker->free_job(id, cancel_now) : cancel_now();
  });
}

void JobControl::release(queue::JobId id, const api::Origin& origin, Done<queue::Job> done) {
  const auto load = [id, origin](Store& store) {
    queue::Job job = origin.job(store, id);
    origin.require_may_print(job);
    return job;
  };
  store_.run(load, [this, done = std::move(done)](Result<queue::Job> job) {
    if (!job) return done(job.problem());
    auto place = [this, done, job = *job]() mutable {
      if (job.state == queue::JobState::held || router_.is_stranded(job)) router_.place(job);
      store_.run([job](Store& store) { return store.release(job.id, job.printer, job.profile); }, done);
    };
    // A printer in trouble may keep its job for ever. One that is only paused, or has left the group, will finish it.
    Worker* worker = registry_.find_worker(job->printer);
    const bool is_stuck = worker && !worker->health().takes_jobs() && router_.is_stranded(*job);
    is_stuck ? worker->free_job(job->id, place) : place();
  });
}

}  // namespace receiptd::spool
