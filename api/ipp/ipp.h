#pragma once
#include "api/gateway.h"
#include "api/http/message.h"
#include "queue/executor.h"

namespace receiptd::ipp {

/// IPP, for print dialogs. It adds itself to `guests`, and is told the `port` that the server got.
std::unique_ptr<api::Gateway> make_ipp(api::Spooler& spooler, queue::Executor& store, std::vector<api::Guest*>& guests,
                                       int port);

}  // namespace receiptd::ipp
