#include "drivers/dialect/status.h"

#include "drivers/profile/dialect.h"

namespace receiptd::dialect {

std::unique_ptr<StatusProtocol> StatusProtocol::create(const Profile& profile) {
  return profile.has_status() ? profile.dialect->make_status(profile) : nullptr;
}

}  // namespace receiptd::dialect
