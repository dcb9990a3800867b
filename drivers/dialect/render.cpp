#include "drivers/dialect/render.h"

#include <utility>

#include "drivers/profile/dialect.h"

namespace receiptd::dialect {

Rendered render(const receipt::Document& document, const Profile& profile, const layout::Options& options) {
  layout::Plan plan = layout::lay_out(document, profile, options);
  const auto encoder = profile.dialect->make_encoder(profile);
  Rendered rendered;
  rendered.warnings = std::move(plan.warnings);
  rendered.has_raw = document.has_raw();
  if (plan.pulse) rendered.pulse = encoder->pulse(*plan.pulse);
  if (plan.ops.empty()) return rendered;

  const bool only_raw = plan.ops.size() == 1 && rendered.has_raw;
  if (!only_raw) encoder->begin();
  rendered.reset = std::exchange(encoder->out, {});
  for (const auto& logo : plan.logo_writes) {
    encoder->store_logo(logo);
    rendered.logos_written.push_back(logo.name);
  }
  if (profile.nv_images == NvMethod::whole) rendered.afterword = std::exchange(encoder->out, {});

  encoder->pauses.reserve(plan.ops.size());
  for (int copy = 0; copy < document.copies; ++copy) {
    for (const auto& op : plan.ops) {
      // Styles are put back first, so that a receipt ends with its cut.
      if (std::holds_alternative<layout::Cut>(op)) encoder->end();
      encoder->add(op);
    }
    encoder->end();
  }
  rendered.body = std::move(encoder->out);
  rendered.pauses = std::move(encoder->pauses);
  return rendered;
}

}  // namespace receiptd::dialect
