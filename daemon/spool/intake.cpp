#include "config/catalog.h"
#include "daemon/printer/compute.h"
#include "daemon/spool/fleet.h"
#include "drivers/emulator/printer.h"
#include "drivers/graphics/picture.h"
#include "support/charset.h"
#include "support/crypto.h"
#include "support/text.h"

namespace receiptd::spool {

using printer::compute, printer::kQuickBodyBytes;
using queue::Store;

/// A job on its way in.
struct Fleet::Draft {
  api::Submission submission;
  queue::NewJob fresh;
  receipt::Document document;
  std::shared_ptr<const dialect::Rendered> rendered;
  std::shared_ptr<const Profile> profile;
  /// A reprint brings its document and logos with it.
  bool is_stored = false;
};

namespace {

api::Preview draw_preview(const dialect::Rendered& job, const Profile& profile, api::PreviewFormat format) {
  using Keep = emulator::Paper::Keep;
  const bool png = format == api::PreviewFormat::png;
  emulator::Paper paper = emulator::decode(job.stream(), profile, png ? Keep::picture : Keep::text);
  return {png ? emulator::to_png(paper, profile) : std::move(paper.text), job.warnings.size()};
}

void describe(const receipt::Document& document, queue::NewJob& fresh) {
  queue::Job& job = fresh.job;
  job.priority = document.priority;
  job.title = document.title;
  job.metadata = document.metadata;
  job.hold = document.hold_on_interrupt;
  job.uses_paper = document.uses_paper();
  job.drawer_only = document.is_drawer_only();
  job.has_raw = document.has_raw();
  if (document.expires_in_s) fresh.expires_in = Millis(static_cast<int64_t>(*document.expires_in_s * 1000));
}

}  // namespace

void Fleet::prepare(const DraftPointer& draft, const Done<DraftPointer>& done) {
  const auto parse = [draft](bool) {
    api::Submission& submission = draft->submission;
    std::string& json = draft->fresh.document;
    if (!submission.key.empty()) draft->fresh.body_hash = sha256_hex(submission.body) + submission.printer;
    if (submission.raw && submission.body.empty())
      throw Problem("invalid_value", "the body is empty; send the printer's bytes");
    if (submission.raw)
      json = R"({"cut":"none","content":[{"type":"raw","data":")" + base64_encode(submission.body) + R"("}]})";
    else if (!draft->is_stored)
      json = decode_text(std::move(submission.body), submission.charset);
    draft->document = receipt::parse_document(json);
    describe(draft->document, draft->fresh);
    return draft;
  };
  compute(runtime_, draft->submission.body.size() + draft->fresh.document.size() <= kQuickBodyBytes, parse,
          [this, draft, done](Result<DraftPointer> parsed) {
            if (!parsed) return done(parsed.problem());
            std::vector<std::string> names;
            for (const auto* block : draft->document.logo_blocks())
              names.push_back(std::get<receipt::Image>(block->content).logo);
            if (names.empty() || draft->is_stored) return lay_out(draft, done);
            store_.run(
                [names](Store& store) {
                  queue::Logos logos;
                  for (const auto& name : names) {
                    if (auto file = logos.contains(name) ? std::nullopt : store.logo(name))
                      logos[name] = std::move(*file);
                  }
                  return logos;
                },
                [this, draft, done](Result<queue::Logos> logos) {
                  if (!logos) return done(logos.problem());
                  draft->fresh.logos = std::move(*logos);
                  lay_out(draft, done);
                });
          });
}

void Fleet::lay_out(const DraftPointer& draft, const Done<DraftPointer>& done) {
  struct Surface {
    std::shared_ptr<const Profile> profile;
    int max_length_mm;
  };
  std::vector<Surface> surfaces;
  queue::Job& job = draft->fresh.job;
  const auto problem = attempt([&] {
    const std::string& named = draft->document.printer;
    const std::string& given = draft->submission.printer;
    if (!given.empty() && !named.empty() && given != named && !draft->is_stored)
      throw Problem("invalid_value",
                    "the URL names the printer " + quote(given) + " but the job names " + quote(named) + "; keep one",
                    "/printer");
    if (job.has_raw && !draft->submission.may_send_raw) throw Problem("forbidden", "raw bytes need the `raw` scope");
    job.target = !given.empty() ? given : !named.empty() ? named : default_target();
    // A group's job may move, so it has to suit every member.
    for (const config::Printer* printer : route(job.target)) {
      if (surfaces.empty()) job.printer = printer->name;
      if (surfaces.empty() || surfaces.back().profile != printer->profile)
        surfaces.push_back({printer->profile, printer->policy.max_length_mm});
    }
  });
  if (problem) return done(*problem);
  draft->profile = surfaces.front().profile;
  job.profile = draft->profile->name;
  compute(
      runtime_, draft->fresh.document.size() <= kQuickBodyBytes,
      [draft, surfaces](bool quick_only) {
        for (auto surface = surfaces.rbegin(); surface != surfaces.rend(); ++surface) {
          const layout::Options options{
              .logos = draft->fresh.logos, .max_length_mm = surface->max_length_mm, .quick_only = quick_only};
          draft->rendered =
              std::make_shared<const dialect::Rendered>(dialect::render(draft->document, *surface->profile, options));
        }
        draft->fresh.job.warnings = draft->rendered->warnings;
        draft->document = {};
        return draft;
      },
      done);
}

void Fleet::accept(const DraftPointer& draft, Done<queue::Accepted> done) {
  draft->fresh.job.key = draft->submission.key;
  draft->fresh.job.remote_id = draft->submission.remote_id;
  draft->fresh.age = draft->submission.age;
  store_.run([draft](Store& store) { return store.submit(draft->fresh); },
             [this, draft, done = std::move(done)](Result<queue::Accepted> accepted) {
               if (!accepted) note_storage(accepted.problem());
               if (accepted && !accepted->replayed) {
                 note_storage(std::nullopt);
                 const auto worker = workers_.find(draft->fresh.job.printer);
                 if (worker != workers_.end() && draft->rendered && worker->second->printer().profile == draft->profile)
                   worker->second->keep_rendered(std::stoll(accepted->id), draft->rendered);
               }
               done(std::move(accepted));
             });
  if (const auto worker = workers_.find(draft->fresh.job.printer); worker != workers_.end())
    worker->second->expect_job();
}

void Fleet::refuse(const DraftPointer& draft, const Problem& problem, Done<queue::Accepted> done) {
  const api::Submission& submission = draft->submission;
  if (problem.code == "disk_full" || problem.code.starts_with("database_") || submission.key.empty())
    return done(problem);
  if (!submission.remote_id.empty()) {
    queue::Job& job = draft->fresh.job;
    job.error_code = problem.code;
    job.error_detail =
        problem.detail + (problem.pointer && !problem.pointer->empty() ? " (at " + *problem.pointer + ")" : "");
    // Both hold the sender's text, and the job's event must fit in a message.
    constexpr size_t kLongestText = 1000;
    for (std::string* text : {&job.target, &job.error_detail}) text->resize(std::min(text->size(), kLongestText));
    job.printer.clear();
    draft->fresh.document = "{}";
    draft->fresh.logos.clear();
    return accept(draft, std::move(done));
  }
  // A retry gets its first job even if that could not be accepted today, say with its printer removed.
  store_.run(
      [draft, problem](Store& store) {
        if (auto first = store.replay(draft->submission.key, draft->fresh.body_hash)) return *first;
        throw Problem(problem);
      },
      std::move(done));
}

void Fleet::submit(api::Submission submission, Done<queue::Accepted> done) {
  const auto draft = std::make_shared<Draft>(Draft{std::move(submission)});
  prepare(draft, [this, draft, done = std::move(done)](Result<DraftPointer> prepared) {
    if (prepared)
      accept(draft, done);
    else
      refuse(draft, prepared.problem(), done);
  });
}

void Fleet::reprint(queue::JobId id, const api::Submission& caller, Done<queue::Accepted> done) {
  store_.run(
      [id](Store& store) { return store.content(id); },
      [this, id, caller, done = std::move(done)](Result<queue::Content> content) {
        if (!content) return done(content.problem());
        const queue::Job& first = content->job;
        if (!is_finished(first.state))
          return done(Problem("wrong_state", "job " + std::to_string(id) + " is " + to_string(first.state) +
                                                 "; only a finished job can be reprinted"));
        if (first.printer.empty())
          return done(Problem("wrong_state", "this job was never valid, so it cannot be reprinted"));
        if (!first.uses_paper)
          return done(Problem("wrong_state",
                              "this job printed nothing, and a reprint never opens the drawer; submit a new job"));
        const auto draft = std::make_shared<Draft>(
            Draft{caller, {{.reprint_of = id}, std::move(content->document), std::move(content->logos)}});
        draft->is_stored = true;
        draft->submission.printer = first.target;
        draft->submission.body = "reprint " + std::to_string(id);
        prepare(draft, [this, draft, done](Result<DraftPointer> prepared) {
          if (prepared)
            accept(draft, done);
          else
            refuse(draft, prepared.problem(), done);
        });
      });
}

void Fleet::release(queue::JobId id, Done<queue::Job> done) {
  store_.run([id](Store& store) { return store.job(id); },
             [this, id, done = std::move(done)](Result<queue::Job> job) {
               if (!job) return done(job.problem());
               std::string printer = job->printer;
               std::string profile = job->profile;
               if (groups_.contains(job->target)) {
                 const config::Printer* member = route(job->target).front();
                 printer = member->name;
                 profile = member->profile->name;
               }
               store_.run([id, printer, profile](Store& store) { return store.release(id, printer, profile); }, done);
             });
}

void Fleet::print_test_page(const std::string& printer, const std::string& key, Done<queue::Accepted> done) {
  submit({.body = test_page(worker(printer).printer()), .printer = printer, .key = key}, std::move(done));
}

void Fleet::preview(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done) {
  previews_.join(
      [this, submission = std::move(submission), format](auto drawn) { preview_new(submission, format, drawn); },
      std::move(done));
}

void Fleet::preview(queue::JobId id, api::PreviewFormat format, Done<api::Preview> done) {
  previews_.join([this, id, format](auto drawn) { preview_stored(id, format, drawn); }, std::move(done));
}

void Fleet::preview_new(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done) {
  prepare(std::make_shared<Draft>(Draft{std::move(submission)}),
          [this, format, done = std::move(done)](Result<DraftPointer> draft) {
            if (!draft) return done(draft.problem());
            compute(
                runtime_, false,
                [job = *draft, format](bool) { return draw_preview(*job->rendered, *job->profile, format); }, done);
          });
}

void Fleet::preview_stored(queue::JobId id, api::PreviewFormat format, Done<api::Preview> done) {
  store_.run(
      [id](Store& store) { return std::make_shared<queue::Content>(store.content(id)); },
      [this, format, done = std::move(done)](Result<std::shared_ptr<queue::Content>> stored) {
        if (!stored) return done(stored.problem());
        const auto known = wanted_.find((*stored)->job.printer);
        const bool unchanged = known != wanted_.end() && known->second.profile->name == (*stored)->job.profile;
        compute(
            runtime_, false,
            [content = *stored, printer = unchanged ? known->second : config::Printer{}, format](bool) {
              const queue::Job& job = content->job;
              if (job.printer.empty()) throw Problem("wrong_state", "this job was never valid, so it has no preview");
              const Profile profile = printer.profile ? *printer.profile : config::Catalog().resolve({job.profile});
              const bool marked = job.reprint_of || job.attempts > (job.state == queue::JobState::queued ? 0 : 1);
              auto rendered = dialect::render(
                  receipt::parse_document(content->document), profile,
                  {content->logos, {}, marked ? printer.policy.reprint_label : "", printer.policy.max_length_mm});
              const bool skipped = std::any_of(job.warnings.begin(), job.warnings.end(),
                                               [](const Warning& warning) { return warning.code == "drawer_skipped"; });
              if (marked || skipped) rendered.pulse.reset();
              return draw_preview(rendered, profile, format);
            },
            done);
      });
}

void Fleet::put_logo(const std::string& name, std::string file, Done<bool> done) {
  const auto shared = std::make_shared<const std::string>(std::move(file));
  compute(
      runtime_, false, [shared](bool) { return graphics::decode_picture(*shared, false, 1).width; },
      [this, name, shared, done = std::move(done)](Result<int> readable) {
        if (!readable) return done(readable.problem());
        store_.run([name, shared](Store& store) { return store.put_logo(name, *shared); }, done);
      });
}

}  // namespace receiptd::spool
