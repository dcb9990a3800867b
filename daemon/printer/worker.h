#pragma once
#include "daemon/printer/fetched_job.h"
#include "daemon/printer/machine.h"
#include "daemon/printer/paper_log.h"
#include "daemon/printer/runtime.h"
#include "daemon/printer/trace.h"
#include "queue/executor.h"

namespace receiptd::printer {

/// Carries out one machine's actions: on its link, in the store, and by rendering its jobs.
class Worker final : public transport::LinkListener, public std::enable_shared_from_this<Worker> {
 public:
  /// `on_change` is called when its health changes, and when it has stopped.
  Worker(config::Printer printer, Runtime& runtime, queue::Executor& store, std::function<void()> on_change);
  ~Worker() override;

  void start();
  void set_queued(int64_t count);
  /// A job is on its way to disk. An idle printer is connected to and asked meanwhile.
  void expect_job();
  /// Spares rendering a second time a job that was rendered for its acceptance.
  void keep_rendered(queue::JobId id, std::shared_ptr<const dialect::Rendered> rendered);
  void set_paused(bool paused, Done<bool> done);
  void start_roll(Done<bool> done);
  void recover();
  void set_faults(const std::map<std::string, bool>& changes);
  bool has_stopped_reading(queue::JobId id) const { return machine_ && machine_->stuck_job() == id; }
  /// Breaks this job off, if it is under way, so that a person can cancel or move it. Tasks that `then` gives to the
  /// store find the job waiting.
  void free_job(queue::JobId id, std::function<void()> then);
  /// Finishes the job under way, unless the printer is still in trouble after `timeout`.
  void stop(Millis timeout);
  bool stopping() const { return stopping_; }
  bool stopped() const {
    return stopping_ && !(machine_ && machine_->has_job_under_way()) && outbox_.empty() && !storing_ &&
           !unsaved_finish_;
  }

  const config::Printer& printer() const { return printer_; }
  const Health& health() const { return health_; }
  bool paused() const { return record_.paused; }
  int64_t queued() const { return queued_.value_or(0); }
  queue::Usage usage() const { return paper_.usage(runtime_.wall_ms()); }
  std::string to_json(bool full) const;
  std::string trace_json() const { return trace_.to_json(printer_.name, *printer_.profile); }

 private:
  struct StoreStep {
    std::function<void(queue::Store&)> work;
    std::function<void()> after;
  };
  using Fetched = std::shared_ptr<FetchedJob>;

  void on_open() override;
  void on_data(std::string_view data) override;
  void on_progress() override;
  void on_drained() override;
  void on_failure(const transport::Failure& failure) override;

  /// The machine, with its clock set.
  Machine& machine() { return machine_->at(runtime_.now()); }
  void step();
  void perform(Action action, int max_reprints);
  void publish_changes();
  void publish();
  void fetch(Lane lane);
  void render(const Fetched& job, std::function<void()> then);
  void render_ahead(const Fetched& job);
  void offer(Lane lane, const Fetched& job);
  void claim(action::Claim claim);
  void count_paper(std::shared_ptr<const dialect::Rendered> job);
  void save_paper();

  /// Steps reach the store in order, and are tried again until they do: a full disk delays them, no more.
  void store(std::function<void(queue::Store&)> work, std::function<void()> after = {});
  void flush();
  void finish(action::Finish finished);
  void save_finish();

  const config::Printer printer_;
  Runtime& runtime_;
  queue::Executor& store_;
  std::function<void()> on_change_;
  std::shared_ptr<transport::Link> link_;
  std::unique_ptr<Timer> timer_;
  std::unique_ptr<Timer> retry_timer_;
  std::unique_ptr<Timer> stop_timer_;
  std::unique_ptr<Timer> finish_timer_;
  Instant timer_set_for_ = kNever;
  /// Absent until what is remembered of the printer has been read.
  std::optional<Machine> machine_;

  std::vector<StoreStep> outbox_;
  std::optional<action::Finish> unsaved_finish_;
  bool storing_ = false;
  bool stopping_ = false;
  Trace trace_;
  Health health_;
  PaperLog paper_;
  bool paper_is_saved_ = true;
  queue::PrinterRecord record_;
  std::vector<std::string> warnings_;
  int64_t since_;
  /// It is unset until the store has given a count.
  std::optional<int64_t> queued_;
  std::pair<queue::JobId, std::shared_ptr<const dialect::Rendered>> kept_;
  /// The main lane's job that was read ahead; the same, if a fetch waits for its rendering; and the one on offer.
  Fetched next_job_;
  Fetched awaited_job_;
  Fetched offered_job_;
  std::pair<queue::JobId, std::vector<LogoStamp>> logo_writes_;
};

}  // namespace receiptd::printer
