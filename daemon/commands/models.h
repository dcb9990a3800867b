#pragma once
#include "daemon/commands/commands.h"
#include "drivers/profile/profile.h"

namespace receiptd::commands {

Profile profile_of(const ModelOptions& options);

}  // namespace receiptd::commands
