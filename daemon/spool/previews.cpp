#include "daemon/spool/previews.h"

#include "config/catalog.h"
#include "daemon/printer/compute.h"
#include "drivers/emulator/printer.h"

namespace receiptd::spool {
namespace {

api::Preview draw_preview(const dialect::Rendered& job, const Profile& profile, api::PreviewFormat format) {
  using Keep = emulator::Paper::Keep;
  const bool png = format == api::PreviewFormat::png;
  emulator::Paper paper =
      emulator::decode(job.stream(), profile, png ? Keep::picture : Keep::text, job.drawn_texts_in_stream());
  return {png ? emulator::to_png(paper, profile) : std::move(paper.text), job.warnings.size()};
}

}  // namespace

void Previews::of_submission(api::Submission submission, api::PreviewFormat format, Done<api::Preview> done) {
  const auto draw = [this, submission = std::move(submission), format](Done<api::Preview> drawn) {
    intake_.try_out(submission, [this, format, drawn](Result<Intake::Job> tried) {
      if (!tried) return drawn(tried.problem());
      printer::compute(
          runtime_, printer::WorkClass::preview, false,
          [job = *tried, format] { return draw_preview(*job->rendered, *job->profile, format); }, drawn);
    });
  };
  enqueue(draw, std::move(done));
}

void Previews::of_job(queue::JobId id, const api::Origin& origin, api::PreviewFormat format, Done<api::Preview> done) {
  const auto load = [id, origin](queue::Store& store) {
    if (origin.job(store, id).printer.empty())
      throw Problem("wrong_state", "this job was never valid, so it has no preview");
    return std::make_shared<queue::Content>(store.content(id));
  };
  const auto draw = [this, load, format](Done<api::Preview> drawn) {
    store_.run(load, [this, format, drawn](Result<std::shared_ptr<queue::Content>> content) {
      content ? draw_stored(*content, format, drawn) : drawn(content.problem());
    });
  };
  enqueue(draw, std::move(done));
}

void Previews::draw_stored(std::shared_ptr<queue::Content> content, api::PreviewFormat format,
                           Done<api::Preview> done) {
  const config::Printer* known = registry_.find(content->job.printer);
  const bool unchanged = known && known->profile->name == content->job.profile;
  const auto draw = [content, printer = unchanged ? *known : config::Printer{}, format] {
    const queue::Job& job = content->job;
    const Profile profile = printer.profile ? *printer.profile : config::Catalog().resolve({job.profile});
    const bool marked = job.reprint_of || job.attempts > (job.state == queue::JobState::queued ? 0 : 1);
    auto rendered =
        dialect::render(formats::read(content->format, content->document), profile,
                        {content->logos, {}, marked ? printer.policy.reprint_label : "", printer.policy.max_length_mm});
    const bool skipped = std::any_of(job.warnings.begin(), job.warnings.end(),
                                     [](const Warning& warning) { return warning.code == "drawer_skipped"; });
    if (marked || skipped) rendered.pulse.reset();
    return draw_preview(rendered, profile, format);
  };
  printer::compute(runtime_, printer::WorkClass::preview, false, draw, std::move(done));
}

void Previews::enqueue(Draw draw, Done<api::Preview> done) {
  constexpr size_t kMostWaiting = 32;
  if (waiting_.size() >= kMostWaiting) return done(Problem("busy", "too many previews are waiting; try again shortly"));
  waiting_.emplace_back(std::move(draw), std::move(done));
  if (waiting_.size() == 1) draw_next();
}

void Previews::draw_next() {
  const Draw draw = std::move(waiting_.front().first);
  draw([this](Result<api::Preview> preview) {
    const auto done = std::move(waiting_.front().second);
    waiting_.pop_front();
    if (!waiting_.empty()) draw_next();
    done(std::move(preview));
  });
}

}  // namespace receiptd::spool
