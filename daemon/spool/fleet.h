#pragma once
#include "api/spooler.h"
#include "daemon/printer/worker.h"
#include "daemon/spool/preview_line.h"

namespace receiptd::spool {

using printer::Runtime, printer::Worker, printer::PrinterState;

/// All printers and groups: takes jobs in, routes them, and keeps the queue tidy.
class Fleet final : public api::Spooler {
 public:
  Fleet(Runtime& runtime, queue::Executor& store);

  /// First at start, then at each reload. Printers whose settings are unchanged are not touched.
  void configure(const config::Settings& settings);
  void on_commit(const queue::Changes& changes);
  /// Starts no more jobs, and calls `done` once none is under way.
  void stop(std::function<void()> done);
  /// Called after each round of upkeep, which proves both the loop and the store's thread alive.
  std::function<void()> on_heartbeat;
  Millis upkeep_interval{1000};

  void submit(api::Submission submission, Done<queue::Accepted> done) override;
  void reprint(queue::JobId id, const api::Submission& caller, Done<queue::Accepted> done) override;
  void release(queue::JobId id, Done<queue::Job> done) override;
  void print_test_page(const std::string& printer, const std::string& key, Done<queue::Accepted> done) override;
  void preview(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done) override;
  void preview(queue::JobId id, api::PreviewFormat format, Done<api::Preview> done) override;
  void put_logo(const std::string& name, std::string file, Done<bool> done) override;

  std::vector<api::PrinterSummary> printers() const override;
  std::string printer_json(const std::string& name, bool full) const override { return worker(name).to_json(full); }
  void set_paused(const std::string& name, bool paused, Done<bool> done) override {
    worker(name).set_paused(paused, std::move(done));
  }
  void recover(const std::string& name) override { worker(name).recover(); }
  void set_faults(const std::string& name, const std::map<std::string, bool>& changes) override {
    worker(name).set_faults(changes);
  }
  std::optional<Problem> trouble() const override { return trouble_; }

 private:
  struct Draft;
  using DraftPointer = std::shared_ptr<Draft>;

  Worker& worker(const std::string& name) const;
  /// The printers that a target stands for, the one to use first. Throws Problem `unknown_printer`.
  std::vector<const config::Printer*> route(const std::string& target) const;
  std::string default_target() const;
  const Worker* first_healthy(const std::vector<std::string>& members) const;

  void recover_from_crash();
  void tidy_soon();
  void replace_workers();
  void rebalance();
  void move_from_former_members();
  void maintain();
  void note_storage(const std::optional<Problem>& problem);

  /// Parses, routes and lays out a job, without storing it.
  void prepare(const DraftPointer& draft, const Done<DraftPointer>& done);
  void lay_out(const DraftPointer& draft, const Done<DraftPointer>& done);
  void accept(const DraftPointer& draft, Done<queue::Accepted> done);
  void refuse(const DraftPointer& draft, const Problem& problem, Done<queue::Accepted> done);

  void preview_new(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done);
  void preview_stored(queue::JobId id, api::PreviewFormat format, Done<api::Preview> done);

  Runtime& runtime_;
  queue::Executor& store_;
  std::map<std::string, config::Printer> wanted_;
  std::vector<std::string> order_;
  std::map<std::string, std::vector<std::string>> groups_;
  std::string default_printer_;
  std::map<std::string, std::shared_ptr<Worker>> workers_;
  std::unique_ptr<printer::Timer> tidy_timer_;
  std::unique_ptr<printer::Timer> maintenance_timer_;
  PreviewLine previews_;
  bool recovering_ = false;
  bool recovered_ = false;
  bool stopping_ = false;
  std::function<void()> on_stopped_;
  std::optional<Problem> trouble_;
  Instant trouble_at_{0};
};

/// A job that shows at a glance whether a printer is set up right.
std::string test_page(const config::Printer& printer);

}  // namespace receiptd::spool
