#include "daemon/printer/preparer.h"

#include <fmt/core.h>

#include "drivers/profile/dialect.h"
#include "drivers/profile/model_name.h"
#include "support/text.h"

namespace receiptd::printer {

void Preparer::step() {
  if (!std::exchange(identified_, true)) {
    context_.write(context_.protocol->identify());
    connection_.touch();
  }
  if (!context_.profile.feed_button && !std::exchange(panel_locked_, true))
    context_.write(context_.profile.dialect->panel_lock.bytes);
  if (connection_.is_kept() && std::exchange(notices_, Notices::on) != Notices::on)
    context_.write(context_.protocol->automatic_status(true));
}

void Preparer::on_identity(const dialect::Identity& fact) {
  const Profile& profile = context_.profile;
  identity_[fact.key] = fact.value;
  warnings_.clear();
  for (const auto& [key, value] : identity_) {
    const bool other_model = (key == "model" && !value.empty() && !fits_model(value, profile)) ||
                             (key == "model_id" && value != to_hex(bytes({profile.model_id})));
    if (other_model)
      warnings_.push_back(
          fmt::format("the printer says that it is model {}, but its profile is {}", quote(value), profile.name));
    if (key == "paper" && value != profile.paper && !profile.paper.empty())
      warnings_.push_back(fmt::format("the printer is set for {} paper, but `paper` is {}", value, profile.paper));
  }
}

void Preparer::before_release() {
  if (notices_ != Notices::off) context_.write(context_.protocol->automatic_status(false));
}

void Preparer::on_closed(bool outage) {
  notices_ = Notices::off;
  panel_locked_ = false;
  identified_ = identified_ && !outage;
}

}  // namespace receiptd::printer
