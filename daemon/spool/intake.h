#pragma once
#include "api/spooler.h"
#include "daemon/spool/router.h"
#include "daemon/spool/upkeep.h"

namespace receiptd::spool {

/// A job on its way in. Each step of the intake fills in more of it.
struct IncomingJob {
  api::Submission submission;
  queue::NewJob record;
  receipt::Document document;
  /// The job as it comes out on the printer that was chosen for it.
  std::shared_ptr<const dialect::Rendered> rendered;
  std::shared_ptr<const Profile> profile;
  printer::WorkClass work_class = printer::WorkClass::intake;
};

/// The one path of every new job: read, authorise, route, lay out, store.
class Intake {
 public:
  using Job = std::shared_ptr<IncomingJob>;

  Intake(Runtime& runtime, queue::Executor& store, const Registry& registry, const Router& router, Upkeep& upkeep)
      : runtime_(runtime), store_(store), registry_(registry), router_(router), upkeep_(upkeep) {}

  void submit(api::Submission submission, Done<queue::Accepted> done);
  /// Submits a finished job again, with the logos that it had. Only the caller's origin, key and remote id count.
  void reprint(queue::JobId id, api::Submission caller, Done<queue::Accepted> done);
  /// Takes a job through every step but the last, so that nothing is stored.
  void try_out(api::Submission submission, Done<Job> done);
  void put_logo(const std::string& name, std::string file, Done<bool> done);

 private:
  void admit(const Job& job, Done<queue::Accepted> done);
  void prepare(const Job& job, Done<Job> done);

  void read(const Job& job, Done<Job> done);
  void load_logos(const Job& job, Done<Job> done);
  void authorise(IncomingJob& job) const;
  std::vector<config::Printer> route(IncomingJob& job) const;
  void lay_out(const Job& job, std::vector<config::Printer> printers, Done<Job> done);
  void store(const Job& job, Done<queue::Accepted> done);
  void refuse(const Job& job, const Problem& problem, Done<queue::Accepted> done);

  Runtime& runtime_;
  queue::Executor& store_;
  const Registry& registry_;
  const Router& router_;
  Upkeep& upkeep_;
};

}  // namespace receiptd::spool
