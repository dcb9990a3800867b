#pragma once
#include "api/http/message.h"
#include "api/ipp/attributes.h"
#include "queue/executor.h"

namespace receiptd::ipp {

/// One request, up to its answer. Callers see and cancel only the jobs that came by IPP.
class Operation : public std::enable_shared_from_this<Operation> {
 public:
  Operation(api::Spooler& spooler, queue::Executor& store, Message request, api::Reply reply);

  /// `base` is the scheme and the host of the printer's URI.
  void run(const std::string& base, const std::string& name, std::string_view document);

 private:
  void check_envelope() const;
  formats::FileOptions check_job();
  void print(std::string_view document);
  void cancel();
  void get_job();
  void get_jobs();
  queue::JobId job_id() const;

  /// Copies the attributes that the request asks for, or else `usual`. With none of those it copies all.
  void add_wanted(const Message& attributes, const std::set<std::string>& usual = {});
  /// A callback that answers with the problem, or else once `use` has filled in the response.
  template <class T, class Use>
  Done<T> answering(Use use);
  void answer(ipp_status_t status = IPP_STATUS_OK, const std::string& detail = {});

  api::Spooler& spooler_;
  queue::Executor& store_;
  Message request_;
  /// The groups that follow the operation's own.
  Message results_ = new_message();
  Message unsupported_ = new_message();
  api::Reply reply_;
  Queue queue_;
};

}  // namespace receiptd::ipp
