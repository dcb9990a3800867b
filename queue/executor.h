#pragma once
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#include "queue/store.h"
#include "support/result.h"

namespace receiptd::queue {

/// Runs tasks against the store, in order, and reports on the loop once they are on disk.
class Executor {
 public:
  virtual ~Executor() = default;
  virtual void submit(Task task) = 0;

  /// Called on the loop for each commit, before its tasks' `done`.
  std::function<void(const Changes&)> on_commit;

  /// For a task's `done`: the job as its whole commit has left it. `on_commit` has told of any later change in that
  /// commit already, before the task's caller knew of the job.
  Accepted as_committed(Accepted job) const;

  template <class Work, class T = std::invoke_result_t<Work, Store&>>
  void run(Work work, std::type_identity_t<Done<T>> done) {
    const auto result = std::make_shared<std::optional<T>>();
    submit({[result, work = std::move(work)](Store& store) { *result = work(store); },
            [result, done = std::move(done)](const std::optional<Problem>& problem) {
              done(problem ? Result<T>(*problem) : Result<T>(std::move(**result)));
            }});
  }

 protected:
  void deliver(const Changes& changes, std::vector<Task>& tasks);

 private:
  std::span<const Event> delivered_;
};

/// Group commit: one thread commits whatever is waiting in one transaction, with no timer.
class Writer final : public Executor {
 public:
  using Post = std::function<void(std::function<void()>)>;

  /// `post` runs a function on the loop.
  Writer(Store& store, Post post);
  /// Commits what is waiting first.
  ~Writer() override;

  /// From any thread.
  void submit(Task task) override;

 private:
  void work();

  Store& store_;
  Post post_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<Task> waiting_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace receiptd::queue
