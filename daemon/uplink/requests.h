#pragma once
#include <functional>

#include "api/sites.h"
#include "daemon/uplink/bus.h"

/// How a hub has a site act at once, or not at all. A request can lie in a stalled link for any time, and a site's
/// clock may be wrong, so no deadline travels with it. The site says "ready" and acts only if "go" follows promptly,
/// which a hub that has given up never sends. Both block, and throw Problem.
namespace receiptd::uplink {

/// `site_offline` means that the site does not act, and `site_timeout` that it may have.
api::SiteAnswer ask_site(Bus& bus, const std::string& site, const api::SiteRequest& request);

/// A site's side of one request.
void answer_hub(Bus& bus, const std::string& site, const Message& request,
                const std::function<api::SiteAnswer(api::SiteRequest)>& act);

}  // namespace receiptd::uplink
