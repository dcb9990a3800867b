#pragma once
#include "api/gateway.h"
#include "api/http/message.h"
#include "queue/executor.h"
#include "support/loop.h"

namespace receiptd::epos {

/// Epson's ePOS-Print XML. It adds itself to `guests`.
std::unique_ptr<api::Gateway> make_epos(Loop& loop, api::Spooler& spooler, queue::Executor& store,
                                        std::vector<api::Guest*>& guests);

}  // namespace receiptd::epos
