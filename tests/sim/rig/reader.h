#pragma once
#include "drivers/profile/profile.h"

namespace receiptd::sim {

/// The same model, but its emulator reads the text back from rows of dots, as a person would, so that the paper of a
/// printer with no fonts can be checked like any other. It reads plain lines of ASCII, and bold inverted ones.
Profile with_reader(Profile profile);

}  // namespace receiptd::sim
