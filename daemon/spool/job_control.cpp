#include "daemon/spool/job_control.h"

namespace receiptd::spool {

using queue::Store;

void JobControl::cancel(queue::JobId id, const api::Origin& origin, Done<queue::Job> done) {
  store_.run([id, origin](Store& store) { return store.cancel(origin.job(store, id).id); }, std::move(done));
}

void JobControl::release(queue::JobId id, const api::Origin& origin, Done<queue::Job> done) {
  const auto load = [id, origin](Store& store) {
    queue::Job job = origin.job(store, id);
    origin.require_may_print(job);
    return job;
  };
  store_.run(load, [this, done = std::move(done)](Result<queue::Job> job) {
    if (!job) return done(job.problem());
    if (job->state == queue::JobState::held || router_.is_stranded(*job)) router_.place(*job);
    store_.run([job = *job](Store& store) { return store.release(job.id, job.printer, job.profile); }, done);
  });
}

}  // namespace receiptd::spool
