#include "queue/executor.h"

#include <algorithm>

namespace receiptd::queue {

void Executor::deliver(const Changes& changes, std::vector<Task>& tasks) {
  if (on_commit && !changes.events.empty()) on_commit(changes);
  delivered_ = changes.events;
  for (auto& task : tasks) {
    if (task.done) task.done(task.problem);
  }
  delivered_ = {};
}

Accepted Executor::as_committed(Accepted job) const {
  const auto last = std::find_if(delivered_.rbegin(), delivered_.rend(),
                                 [&](const Event& event) { return event.subject == job.id && event.type == "job"; });
  if (last == delivered_.rend()) return job;
  job.state = parse_job_state(last->state).value_or(job.state);
  job.json = last->data;
  return job;
}

Writer::Writer(Store& store, Post post) : store_(store), post_(std::move(post)), thread_([this] { work(); }) {}

Writer::~Writer() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Writer::submit(Task task) {
  {
    const std::lock_guard lock(mutex_);
    waiting_.push_back(std::move(task));
  }
  wake_.notify_one();
}

void Writer::work() {
  while (true) {
    std::vector<Task> tasks;
    {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
      if (waiting_.empty()) return;
      tasks.swap(waiting_);
    }
    Changes changes = store_.transact(tasks);
    post_([this, changes = std::move(changes), tasks = std::move(tasks)]() mutable { deliver(changes, tasks); });
  }
}

}  // namespace receiptd::queue
