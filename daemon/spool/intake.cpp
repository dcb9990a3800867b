#include "daemon/spool/intake.h"

#include "daemon/printer/compute.h"
#include "drivers/graphics/image_file.h"
#include "drivers/graphics/picture.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::spool {
namespace {

using printer::compute, printer::kQuickBodyBytes;
using queue::Store;

Intake::Job incoming(api::Submission submission) {
  const api::Origin& origin = submission.origin;
  queue::NewJob record{.job = {.remote_id = submission.remote_id,
                               .key = origin.stored_key(submission.key),
                               .source = origin.way.source,
                               .owner = origin.owner_id()},
                       .expires_in = submission.expires_in,
                       .age = submission.age,
                       .format = submission.format,
                       .key_is_a_name = submission.key_is_a_name,
                       .is_promised = !submission.remote_id.empty() && !origin.way.can_refuse};
  return std::make_shared<IncomingJob>(IncomingJob{std::move(submission), std::move(record)});
}

void describe(const receipt::Document& document, queue::NewJob& record) {
  queue::Job& job = record.job;
  job.priority = document.priority;
  job.title = document.title;
  job.metadata = document.metadata;
  job.hold = document.hold_on_interrupt;
  job.uses_paper = document.uses_paper();
  job.drawer_only = document.is_drawer_only();
  job.has_raw = document.has_raw();
  if (!document.expires_in_s) return;
  const Millis own(static_cast<int64_t>(*document.expires_in_s * 1000));
  record.expires_in = std::min(own, record.expires_in.value_or(own));
}

void require_reprintable(const queue::Job& job) {
  if (!is_finished(job.state))
    throw Problem("wrong_state", "job " + std::to_string(job.id) + " is " + to_string(job.state) +
                                     "; only a finished job can be reprinted");
  if (job.printer.empty()) throw Problem("wrong_state", "this job was never valid, so it cannot be reprinted");
  if (!job.uses_paper)
    throw Problem("wrong_state", "this job printed nothing, and a reprint never opens the drawer; submit a new job");
}

/// Throws Problem unless the file can be printed.
bool check_logo(const std::string& file) {
  constexpr graphics::Conversion kOnUsualPaper{.widest = 576, .dpi = 203};
  if (graphics::format_of(file).is_native)
    graphics::decode_picture(file, [](graphics::Size) { return graphics::Size{1, 1}; });
  else
    graphics::convert_to_png(file, kOnUsualPaper);
  return true;
}

}  // namespace

void Intake::submit(api::Submission submission, Done<queue::Accepted> done) {
  admit(incoming(std::move(submission)), std::move(done));
}

void Intake::try_out(api::Submission submission, Done<Job> done) {
  // Nothing reaches a printer, so whoever may see a printer may try anything on it.
  submission.origin.scopes |= config::kPrint | config::kRaw;
  const Job job = incoming(std::move(submission));
  job->work_class = printer::WorkClass::preview;
  prepare(job, std::move(done));
}

void Intake::reprint(queue::JobId id, api::Submission caller, Done<queue::Accepted> done) {
  store_.run(
      [id, caller = std::move(caller)](Store& store) {
        require_reprintable(caller.origin.job(store, id));
        queue::Content first = store.content(id);
        // The body only tells a retry of this request from another use of its key.
        Job job = incoming({.origin = caller.origin,
                            .body = "reprint " + std::to_string(id),
                            .format = first.format,
                            .printer = first.job.target,
                            .key = caller.key,
                            .remote_id = caller.remote_id});
        job->record.job.reprint_of = id;
        job->record.document = std::move(first.document);
        job->record.logos = std::move(first.logos);
        return job;
      },
      [this, done = std::move(done)](Result<Job> job) { job ? admit(*job, done) : done(job.problem()); });
}

void Intake::admit(const Job& job, Done<queue::Accepted> done) {
  if (job->submission.failure) return refuse(job, *job->submission.failure, std::move(done));
  prepare(job, [this, job, done = std::move(done)](Result<Job> prepared) {
    prepared ? store(job, done) : refuse(job, prepared.problem(), done);
  });
}

void Intake::prepare(const Job& job, Done<Job> done) {
  read(job, [this, job, done = std::move(done)](Result<Job> was_read) {
    if (!was_read) return done(was_read.problem());
    std::vector<config::Printer> printers;
    const auto problem = attempt([&] {
      authorise(*job);
      printers = route(*job);
    });
    problem ? done(*problem) : lay_out(job, std::move(printers), done);
  });
}

void Intake::read(const Job& job, Done<Job> done) {
  // A file is drawn for the printer that it will most likely get.
  std::shared_ptr<const Profile> paper;
  const auto problem = job->submission.format != formats::kFile ? std::nullopt : attempt([&] {
    authorise(*job);
    paper = router_.printer_for(job->record.job.target).profile;
  });
  if (problem) return done(*problem);

  const auto parse = [job, paper] {
    api::Submission& submission = job->submission;
    queue::NewJob& record = job->record;
    if (!submission.key.empty() && record.body_hash.empty())
      record.body_hash = sha256_hex(submission.body) + submission.printer;
    // Work that runs out of budget starts again, so what is done already is not repeated.
    if (paper && record.document.empty()) {
      record.document = formats::file_to_json(submission.body, *paper, submission.file);
      record.format = formats::kJson;
      submission.body.clear();
    }
    if (!record.job.reprint_of && record.document.empty())
      record.document = formats::normalize(record.format, std::move(submission.body), submission.charset);
    job->document = formats::read(record.format, record.document);
    describe(job->document, record);
    return job;
  };
  compute(runtime_, job->work_class, job->submission.body.size() + job->record.document.size() <= kQuickBodyBytes,
          parse,
          [this, done = std::move(done)](Result<Job> parsed) { parsed ? load_logos(*parsed, done) : done(parsed); });
}

void Intake::load_logos(const Job& job, Done<Job> done) {
  std::set<std::string> names;
  for (const auto* block : job->document.logo_blocks()) names.insert(std::get<receipt::Image>(block->content).logo);
  if (names.empty() || job->record.job.reprint_of) return done(job);
  store_.run(
      [job, names](Store& store) {
        for (const auto& name : names) {
          if (auto file = store.logo(name)) job->record.logos[name] = std::move(*file);
        }
        return job;
      },
      std::move(done));
}

void Intake::authorise(IncomingJob& job) const {
  const std::string& given = job.submission.printer;
  const std::string& named = job.document.printer;
  queue::Job& record = job.record.job;
  if (!given.empty() && !named.empty() && given != named && !record.reprint_of)
    throw Problem("invalid_value",
                  "the request names the printer " + quote(given) + " but the job names " + quote(named) + "; keep one",
                  "/printer");
  record.target = !given.empty() ? given : !named.empty() ? named : router_.default_target(job.submission.origin);
  job.submission.origin.require_may_print(record);
}

/// Gives the chosen printer, and then each other member that would lay the job out differently.
std::vector<config::Printer> Intake::route(IncomingJob& job) const {
  const auto members = router_.members(job.record.job.target);
  router_.place(job.record.job);
  std::vector<config::Printer> printers{*registry_.find(job.record.job.printer)};
  for (const config::Printer* member : members) {
    const auto is_alike = [&](const config::Printer& other) {
      return other.profile == member->profile && other.policy.max_length_mm == member->policy.max_length_mm;
    };
    if (std::none_of(printers.begin(), printers.end(), is_alike)) printers.push_back(*member);
  }
  return printers;
}

/// A group's job may move, so it has to suit every member.
void Intake::lay_out(const Job& job, std::vector<config::Printer> printers, Done<Job> done) {
  const auto render = [job, printers = std::move(printers)] {
    // The chosen printer goes last, so that its result is the one that stays.
    for (auto printer = printers.rbegin(); printer != printers.rend(); ++printer) {
      const layout::Options options{.logos = job->record.logos, .max_length_mm = printer->policy.max_length_mm};
      try {
        dialect::Rendered rendered = dialect::render(job->document, *printer->profile, options);
        job->record.logos.merge(rendered.converted_images);
        job->rendered = std::make_shared<const dialect::Rendered>(std::move(rendered));
      } catch (Problem& problem) {
        if (printers.size() > 1) problem.detail += " (on the group's member " + quote(printer->name) + ")";
        throw;
      }
    }
    job->profile = printers.front().profile;
    job->record.job.warnings = job->rendered->warnings;
    job->document = {};
    return job;
  };
  compute(runtime_, job->work_class, job->record.document.size() <= kQuickBodyBytes, render, std::move(done));
}

void Intake::store(const Job& job, Done<queue::Accepted> done) {
  // The group may have chosen another member while the job was laid out.
  if (job->rendered) router_.place(job->record.job);
  const std::string& printer = job->record.job.printer;
  store_.run([job](Store& store) { return store.submit(job->record); },
             [this, job, done = std::move(done)](Result<queue::Accepted> accepted) {
               if (!accepted) upkeep_.record_write(accepted.problem());
               if (accepted && !accepted->replayed) {
                 upkeep_.record_write(std::nullopt);
                 Worker* worker = registry_.find_worker(job->record.job.printer);
                 if (worker && worker->printer().profile == job->profile)
                   worker->keep_rendered(std::stoll(accepted->id), job->rendered);
               }
               accepted ? done(store_.as_committed(std::move(*accepted))) : done(accepted.problem());
             });
  if (Worker* worker = registry_.find_worker(printer)) worker->expect_job();
}

void Intake::refuse(const Job& job, const Problem& problem, Done<queue::Accepted> done) {
  if (queue::is_storage_problem(problem)) return done(problem);
  if (!job->submission.origin.way.can_refuse) {
    queue::Job& failed = job->record.job;
    failed.error_code = problem.code;
    failed.error_detail =
        problem.detail + (problem.pointer && !problem.pointer->empty() ? " (at " + *problem.pointer + ")" : "");
    // Both hold the sender's text, and the job's event must fit in a message.
    constexpr size_t kLongestText = 1000;
    for (std::string* text : {&failed.target, &failed.error_detail}) text->resize(std::min(text->size(), kLongestText));
    failed.printer.clear();
    job->record.document = "{}";
    job->record.format = formats::kJson;
    job->record.logos.clear();
    job->rendered.reset();
    return store(job, std::move(done));
  }
  if (job->submission.key.empty()) return done(problem);
  // A retry gets its first job even if that could not be accepted today, say with its printer removed.
  store_.run(
      [job, problem](Store& store) {
        if (auto first = store.replay(job->record)) return *first;
        throw Problem(problem);
      },
      std::move(done));
}

void Intake::put_logo(const std::string& name, std::string file, Done<bool> done) {
  const auto shared = std::make_shared<const std::string>(std::move(file));
  compute(
      runtime_, printer::WorkClass::intake, false, [shared] { return check_logo(*shared); },
      [this, name, shared, done = std::move(done)](Result<bool> readable) {
        if (!readable) return done(readable.problem());
        store_.run([name, shared](Store& store) { return store.put_logo(name, *shared); }, done);
      });
}

}  // namespace receiptd::spool
