#pragma once
#include "daemon/spool/job_control.h"
#include "daemon/spool/previews.h"

namespace receiptd::spool {

/// Wires the parts of the spool together, and hands each request of the ways in to the part that serves it.
class Fleet final : public api::Spooler {
 public:
  Fleet(Runtime& runtime, queue::Executor& store);

  /// Call this at the start, and again at each reload.
  void configure(const config::Settings& settings);
  void on_commit(const queue::Changes& changes);
  /// Starts no more jobs, and calls `done` once none is under way.
  void stop(std::function<void()> done) { registry_.stop(std::move(done)); }
  bool is_settled() const { return registry_.is_settled(); }
  Upkeep& upkeep() { return upkeep_; }

  void submit(api::Submission submission, Done<queue::Accepted> done) override {
    intake_.submit(std::move(submission), std::move(done));
  }
  void reprint(queue::JobId id, api::Submission caller, Done<queue::Accepted> done) override {
    intake_.reprint(id, std::move(caller), std::move(done));
  }
  void print_test_page(const std::string& printer, api::Submission caller, Done<queue::Accepted> done) override;
  void cancel(queue::JobId id, const api::Origin& origin, Done<queue::Job> done) override {
    control_.cancel(id, origin, std::move(done));
  }
  void release(queue::JobId id, const api::Origin& origin, Done<queue::Job> done) override {
    control_.release(id, origin, std::move(done));
  }
  void preview(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done) override {
    previews_.of_submission(std::move(submission), format, std::move(done));
  }
  void preview(queue::JobId id, const api::Origin& origin, api::PreviewFormat format,
               Done<api::Preview> done) override {
    previews_.of_job(id, origin, format, std::move(done));
  }
  void put_logo(const std::string& name, std::string file, Done<bool> done) override {
    intake_.put_logo(name, std::move(file), std::move(done));
  }

  std::vector<api::PrinterSummary> printers() const override;
  api::PrinterSummary printer_for(const std::string& target) const override;
  std::string printer_json(const std::string& name, bool full) const override { return worker(name).to_json(full); }
  std::string trace_json(const std::string& name) const override { return worker(name).trace_json(); }
  void set_paused(const std::string& name, bool paused, Done<bool> done) override {
    worker(name).set_paused(paused, std::move(done));
  }
  void start_roll(const std::string& name, Done<bool> done) override { worker(name).start_roll(std::move(done)); }
  void recover(const std::string& name) override { worker(name).recover(); }
  void set_faults(const std::string& name, const std::map<std::string, bool>& changes) override {
    worker(name).set_faults(changes);
  }
  std::optional<Problem> trouble() const override { return upkeep_.trouble(); }

 private:
  Worker& worker(const std::string& name) const { return registry_.worker(name); }

  api::PrinterSummary summary_of(const std::string& name) const;

  Registry registry_;
  Router router_;
  Upkeep upkeep_;
  Intake intake_;
  JobControl control_;
  Previews previews_;
};

}  // namespace receiptd::spool
