#include <set>

#include "daemon/commands/job_file.h"
#include "daemon/commands/models.h"
#include "daemon/commands/output.h"
#include "drivers/dialect/render.h"
#include "drivers/emulator/printer.h"
#include "drivers/formats/formats.h"
#include "support/files.h"

namespace receiptd::commands {
namespace {

void put_paper(const std::string& bytes, const Profile& profile, const std::string& format,
               const std::vector<grammar::DrawnText>& drawn_texts = {}) {
  using Keep = emulator::Paper::Keep;
  const emulator::Paper paper =
      emulator::decode(bytes, profile, format == "png" ? Keep::picture : Keep::text, drawn_texts);
  std::set<std::string> told;
  for (const auto& report : paper.reports) {
    if (told.insert(report.describe()).second) tell("report: " + report.describe());
  }
  put(format == "png"    ? emulator::to_png(paper, profile)
      : format == "text" ? paper.text
                         : emulator::list_commands(bytes, profile));
}

}  // namespace

void render(const ConvertOptions& options) {
  const Profile profile = profile_of(options.model);
  std::string json = read_job_file(options.file, options.charset);
  if (formats::is_picture_or_pdf(json)) json = formats::file_to_json(json, profile);
  const dialect::Rendered job = dialect::render(receipt::parse_document(json), profile);
  for (const auto& warning : job.warnings)
    tell("warning: " + (warning.pointer.empty() ? "" : warning.pointer + ": ") + warning.detail);
  if (options.format == "bytes")
    put(job.stream());
  else
    put_paper(job.stream(), profile, options.format, job.drawn_texts_in_stream());
}

void decode(const ConvertOptions& options) {
  const Profile profile = profile_of(options.model);
  put_paper(read_file(options.file), profile, options.format);
}

}  // namespace receiptd::commands
