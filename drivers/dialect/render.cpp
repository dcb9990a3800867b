#include "drivers/dialect/render.h"

#include <span>
#include <utility>

#include "drivers/dialect/raw.h"
#include "drivers/layout/sheet.h"
#include "drivers/profile/dialect.h"

namespace receiptd::dialect {
namespace {

size_t longest_command_in(std::string_view data, const Profile& profile) {
  size_t longest = 0;
  for (grammar::Parser parser(profile); !data.empty();) {
    const grammar::Command command = parser.next(data);
    const bool run = command.name == grammar::kText || command.name == "NUL";
    longest = std::max(longest, run ? 1 : command.bytes.size());
    data.remove_prefix(command.bytes.size());
  }
  return longest;
}

/// `raw_blocks` are the blocks that the raw ops came from, in order.
void add_copy(const std::vector<layout::Op>& ops, std::span<const receipt::Block* const> raw_blocks, RawScanner scanner,
              Encoder& encoder, Rendered& rendered) {
  size_t raw_bytes = 0;
  for (auto op = ops.begin(); op != ops.end(); ++op) {
    encoder.add(*op);
    if (std::holds_alternative<layout::Cut>(*op)) rendered.cuts.push_back(encoder.out.size());

    const auto* raw = std::get_if<receipt::Raw>(&*op);
    if (!raw) continue;
    raw_bytes += raw->data.size();
    // One command may run on from one raw block into the next.
    if (op + 1 == ops.end() || !std::holds_alternative<receipt::Raw>(op[1]))
      scanner.scan(encoder.out, encoder.out.size() - std::exchange(raw_bytes, 0), raw_blocks.front()->pointer);
    raw_blocks = raw_blocks.subspan(1);
    if (raw_blocks.empty()) scanner.finish(encoder.out);
  }
  encoder.end();
}

/// Notes come last, so that they neither trouble `strict` nor crowd out a warning of a loss.
Rendered with_notes(Rendered rendered, const layout::Plan& plan) {
  for (const Warning& note : plan.notes) {
    if (rendered.warnings.size() < layout::kMaxWarnings) rendered.warnings.push_back(note);
  }
  return rendered;
}

}  // namespace

std::vector<grammar::DrawnText> Rendered::drawn_texts_in_stream() const {
  auto texts = drawn_texts;
  for (auto& text : texts) text.offset += reset.size() + (pulse ? pulse->queued.size() : 0);
  return texts;
}

Rendered render(const receipt::Document& document, const Profile& profile, const layout::Options& options) {
  if (document.for_model) return render(document.for_model(profile), profile, options);
  layout::Plan plan = layout::lay_out(document, profile, options);
  const auto encoder = profile.dialect->make_encoder(profile);
  Rendered rendered;
  rendered.warnings = std::move(plan.warnings);
  rendered.converted_images = std::move(plan.converted_images);
  if (plan.pulse) rendered.pulse = encoder->pulse(*plan.pulse);
  if (plan.ops.empty()) return with_notes(std::move(rendered), plan);

  const bool only_raw = plan.ops.size() == 1 && document.has_raw() && !document.resets_printer;
  if (!only_raw) encoder->begin();
  rendered.reset = std::exchange(encoder->out, {});
  for (const auto& logo : plan.logo_writes) {
    encoder->store_logo(logo);
    rendered.logos_written.push_back(logo.name);
  }
  if (profile.nv_images == NvMethod::whole) rendered.logo_upload = std::exchange(encoder->out, {});

  std::vector<const receipt::Block*> raw_blocks;
  for (const auto& block : document.content) {
    if (std::holds_alternative<receipt::Raw>(block.content)) raw_blocks.push_back(&block);
  }
  encoder->pauses.reserve(plan.ops.size());
  add_copy(plan.ops, raw_blocks, RawScanner(profile, rendered, true), *encoder, rendered);
  layout::enforce_strict(document, rendered.warnings);
  for (const std::string* part : {&rendered.reset, &rendered.logo_upload, &encoder->out})
    rendered.longest_command = std::max(rendered.longest_command, longest_command_in(*part, profile));
  for (int copy = 1; copy < document.copies; ++copy) {
    if (copy == plan.copies_with_beeps)
      std::erase_if(plan.ops, [](const layout::Op& op) { return std::holds_alternative<receipt::Beep>(op); });
    add_copy(plan.ops, raw_blocks, RawScanner(profile, rendered, false), *encoder, rendered);
  }
  int64_t rows = 0;
  for (const auto& op : plan.ops) rows += layout::height_of(op, profile);
  rendered.rows = raw_blocks.empty() ? std::optional(rows * document.copies) : std::nullopt;
  rendered.body = std::move(encoder->out);
  rendered.pauses = std::move(encoder->pauses);
  rendered.pause_brackets = std::move(encoder->pause_brackets);
  rendered.drawn_texts = std::move(encoder->drawn_texts);
  return with_notes(std::move(rendered), plan);
}

}  // namespace receiptd::dialect
