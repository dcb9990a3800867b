#include "api/ipp/operation.h"

#include <cups/array.h>

#include <algorithm>
#include <utility>

#include "support/json_writer.h"
#include "support/text.h"

namespace receiptd::ipp {
namespace {

const api::Origin& dialog() {
  static const api::Origin origin{.way = {"ipp", "ipp ", true}, .owner = "caller", .own_jobs = true};
  return origin;
}

ipp_status_t status_for(const Problem& problem) {
  static const std::map<std::string, ipp_status_t> statuses{
      {"job_not_found", IPP_STATUS_ERROR_NOT_FOUND}, {"unknown_printer", IPP_STATUS_ERROR_NOT_FOUND},
      {"missing_field", IPP_STATUS_ERROR_NOT_FOUND}, {"wrong_state", IPP_STATUS_ERROR_NOT_POSSIBLE},
      {"too_long", IPP_STATUS_ERROR_REQUEST_ENTITY}, {"queue_full", IPP_STATUS_ERROR_BUSY},
      {"internal_error", IPP_STATUS_ERROR_INTERNAL}};
  if (const auto known = statuses.find(problem.code); known != statuses.end()) return known->second;
  return queue::is_storage_problem(problem) ? IPP_STATUS_ERROR_BUSY : IPP_STATUS_ERROR_DOCUMENT_FORMAT_ERROR;
}

/// A name as IPP allows it, which is also short enough for a title.
std::string name_in(ipp_t* request, const char* attribute) {
  constexpr size_t kLongest = 60;
  std::u32string name = to_utf32(text_in(request, attribute).value_or("")).substr(0, kLongest);
  std::erase_if(name, [](char32_t letter) { return letter < ' ' || letter == 0x7F; });
  return to_utf8(name);
}

std::string user_in(ipp_t* request) {
  const std::string user = name_in(request, "requesting-user-name");
  return user.empty() ? "anonymous" : user;
}

void copy_all(ipp_t* to, const Message& from) { ippCopyAttributes(to, from.get(), 0, nullptr, nullptr); }

}  // namespace

Operation::Operation(api::Spooler& spooler, queue::Executor& store, Message request, api::Reply reply)
    : spooler_(spooler), store_(store), request_(std::move(request)), reply_(std::move(reply)) {}

void Operation::run(const std::string& base, const std::string& name, std::string_view document) {
  try {
    check_envelope();
    const api::PrinterSummary printer = spooler_.printer_for(name);
    queue_ = {printer.target, base + "/ipp/print/" + printer.target, printer, !spooler_.trouble()};
    const ipp_op_t operation = ippGetOperation(request_.get());
    if (operation == IPP_OP_PRINT_JOB) return print(document);
    if (operation == IPP_OP_CANCEL_JOB) return cancel();
    if (operation == IPP_OP_GET_JOB_ATTRIBUTES) return get_job();
    if (operation == IPP_OP_GET_JOBS) return get_jobs();
    if (operation == IPP_OP_VALIDATE_JOB)
      check_job();
    else if (operation == IPP_OP_GET_PRINTER_ATTRIBUTES)
      add_wanted(describe_printer(queue_));
    else
      throw Refusal{IPP_STATUS_ERROR_OPERATION_NOT_SUPPORTED, "this operation is not supported"};
    answer();
  } catch (const Refusal& refusal) {
    answer(refusal.status, refusal.detail);
  } catch (const Problem& problem) {
    answer(status_for(problem), problem.detail);
  }
}

/// RFC 8011, section 4.1.
void Operation::check_envelope() const {
  ipp_t* request = request_.get();
  const int major = ippGetVersion(request, nullptr);
  if (major < 1 || major > 2) throw Refusal{IPP_STATUS_ERROR_VERSION_NOT_SUPPORTED, "the versions are 1.1 and 2.0"};
  const auto is = [](ipp_attribute_t* attribute, std::string_view name) {
    return ippGetName(attribute) && ippGetName(attribute) == name;
  };
  if (ippGetRequestId(request) < 1 || !is(ippFirstAttribute(request), "attributes-charset") ||
      !is(ippNextAttribute(request), "attributes-natural-language"))
    throw Refusal{IPP_STATUS_ERROR_BAD_REQUEST, "a request needs an id, and begins with its charset and its language"};
  if (!text_in(request, "printer-uri") && !text_in(request, "job-uri"))
    throw Refusal{IPP_STATUS_ERROR_BAD_REQUEST, "a request needs `printer-uri` or `job-uri`"};
  const std::string charset = lower(text_in(request, "attributes-charset").value_or(""));
  if (charset != "utf-8" && charset != "us-ascii") throw Refusal{IPP_STATUS_ERROR_CHARSET, "the charset must be UTF-8"};
}

formats::FileOptions Operation::check_job() {
  ipp_t* request = request_.get();
  const auto unsupported = [&](const char* name) {
    ipp_attribute_t* copy = ippCopyAttribute(unsupported_.get(), ippFindAttribute(request, name, IPP_TAG_ZERO), 0);
    ippSetGroupTag(unsupported_.get(), &copy, IPP_TAG_UNSUPPORTED_GROUP);
  };
  const auto refuse = [&](const char* name, ipp_status_t status, const std::string& detail) {
    unsupported(name);
    throw Refusal{status, detail};
  };
  const auto& formats = document_formats();
  const std::string format = lower(split(text_in(request, "document-format").value_or(formats.front()), ';').front());
  // A PDF is not offered, but whoever sends one anyway means it.
  if (format != "application/pdf" && std::find(formats.begin(), formats.end(), format) == formats.end())
    refuse("document-format", IPP_STATUS_ERROR_DOCUMENT_FORMAT_NOT_SUPPORTED, "the formats are " + join(formats));
  if (text_in(request, "compression").value_or("none") != "none")
    refuse("compression", IPP_STATUS_ERROR_COMPRESSION_NOT_SUPPORTED, "send the document uncompressed");
  const int copies = number_in(request, "copies").value_or(1);
  if (copies < 1 || copies > kMostCopies)
    refuse("copies", IPP_STATUS_ERROR_ATTRIBUTES_OR_VALUES, "ask for 1 to 100 copies");

  // These would change what comes out, so the caller is told that they are ignored.
  for (const char* name : {"page-ranges", "job-hold-until"}) {
    if (!ippFindAttribute(request, name, IPP_TAG_ZERO) || text_in(request, name) == "no-hold") continue;
    if (number_in(request, "ipp-attribute-fidelity") == 1)
      refuse(name, IPP_STATUS_ERROR_ATTRIBUTES_OR_VALUES, quote(name) + " is not supported");
    unsupported(name);
  }
  return {name_in(request, "job-name"), JsonWriter().text("user", user_in(request)).finish(), copies};
}

template <class T, class Use>
Done<T> Operation::answering(Use use) {
  return [this, self = shared_from_this(), use](Result<T> result) {
    if (!result) return answer(status_for(result.problem()), result.problem().detail);
    use(*result);
    answer();
  };
}

void Operation::print(std::string_view document) {
  const auto describe = [this, self = shared_from_this()](Result<queue::Accepted> accepted) {
    if (!accepted) return answer(status_for(accepted.problem()), accepted.problem().detail);
    // The job is stored, so nothing may fail now: a caller would send it again.
    const queue::Job job{.id = std::stoll(accepted->id), .state = accepted->state};
    add_wanted(describe_job(job, queue_), {"job-id", "job-uri", "job-state", "job-state-reasons", "job-state-message"});
    answer();
  };
  spooler_.submit({.origin = dialog(),
                   .body = std::string(document),
                   .format = formats::kFile,
                   .printer = queue_.name,
                   .file = check_job()},
                  describe);
}

queue::JobId Operation::job_id() const {
  const std::string uri = text_in(request_.get(), "job-uri").value_or("");
  const auto id = uri.empty() ? number_in(request_.get(), "job-id") : parse_number<int>(uri.substr(uri.rfind('/') + 1));
  if (!id) throw Refusal{IPP_STATUS_ERROR_BAD_REQUEST, "name the job by `job-id` or `job-uri`"};
  return *id;
}

void Operation::cancel() {
  spooler_.cancel(job_id(), dialog(), answering<queue::Job>([](const queue::Job&) {}));
}

void Operation::get_job() {
  store_.run([id = job_id()](queue::Store& store) { return dialog().job(store, id); },
             answering<queue::Job>([this](const queue::Job& job) { add_wanted(describe_job(job, queue_)); }));
}

void Operation::get_jobs() {
  constexpr int kMostListed = 500;
  using enum queue::JobState;
  static const std::map<std::string, std::vector<std::optional<queue::JobState>>> kinds{
      {"not-completed", {printing, queued, held}},
      {"completed", {printed, sent, failed, canceled, expired}},
      {"all", {std::nullopt}}};
  const auto states = kinds.find(text_in(request_.get(), "which-jobs").value_or("not-completed"));
  if (states == kinds.end())
    throw Refusal{IPP_STATUS_ERROR_ATTRIBUTES_OR_VALUES, "`which-jobs` is completed, not-completed or all"};
  const std::string user = number_in(request_.get(), "my-jobs") == 1 ? user_in(request_.get()) : "";
  const auto limit =
      static_cast<size_t>(std::clamp(number_in(request_.get(), "limit").value_or(kMostListed), 1, kMostListed));
  const auto list = [states, user, limit, queue = queue_](queue::Store& store) {
    std::vector<queue::Job> jobs;
    for (const auto& state : states->second) {
      for (queue::Job& job : store.list(dialog().narrow({.state = state, .limit = kMostListed}))) {
        if ((job.target == queue.name || job.printer == queue.name) && (user.empty() || user_of(job) == user))
          jobs.push_back(std::move(job));
      }
    }
    // Waiting jobs come in the order in which they will print, and finished ones newest first.
    std::sort(jobs.begin(), jobs.end(), [](const queue::Job& a, const queue::Job& b) {
      return (is_finished(a.state) ? INT64_MAX - a.id : a.id) < (is_finished(b.state) ? INT64_MAX - b.id : b.id);
    });
    jobs.resize(std::min(jobs.size(), limit));
    return jobs;
  };
  store_.run(list, answering<std::vector<queue::Job>>([this](const std::vector<queue::Job>& jobs) {
               for (const queue::Job& job : jobs) {
                 if (&job != jobs.data()) ippAddSeparator(results_.get());
                 add_wanted(describe_job(job, queue_), {"job-id", "job-uri"});
               }
             }));
}

void Operation::add_wanted(const Message& attributes, const std::set<std::string>& usual) {
  const bool asks = ippFindAttribute(request_.get(), "requested-attributes", IPP_TAG_KEYWORD) != nullptr;
  // This expands the names of groups, and gives null for all.
  const std::unique_ptr<cups_array_t, decltype(&cupsArrayDelete)> wanted(
      asks ? ippCreateRequestedArray(request_.get()) : nullptr, cupsArrayDelete);
  for (ipp_attribute_t* each = ippFirstAttribute(attributes.get()); each; each = ippNextAttribute(attributes.get())) {
    std::string name = ippGetName(each);
    if (wanted ? cupsArrayFind(wanted.get(), name.data()) != nullptr : asks || usual.empty() || usual.contains(name))
      ippCopyAttribute(results_.get(), each, 0);
  }
}

void Operation::answer(ipp_status_t status, const std::string& detail) {
  const Message response = new_message();
  int minor = 0;
  const int major = ippGetVersion(request_.get(), &minor);
  ippSetVersion(response.get(), major, minor);
  ippSetRequestId(response.get(), ippGetRequestId(request_.get()));
  const bool ignored = status == IPP_STATUS_OK && ippFirstAttribute(unsupported_.get());
  ippSetStatusCode(response.get(), ignored ? IPP_STATUS_OK_IGNORED_OR_SUBSTITUTED : status);
  Group group(response.get(), IPP_TAG_OPERATION);
  group.text(IPP_TAG_CHARSET, "attributes-charset", "utf-8")
      .text(IPP_TAG_LANGUAGE, "attributes-natural-language", "en");
  constexpr size_t kLongestMessage = 200;
  if (!detail.empty()) group.text(IPP_TAG_TEXT, "status-message", to_utf8(to_utf32(detail).substr(0, kLongestMessage)));
  copy_all(response.get(), unsupported_);
  copy_all(response.get(), results_);
  reply_({200, write_message(response.get()), "application/ipp"});
}

}  // namespace receiptd::ipp
