#pragma once

#include "ranctl-stream.h"

#include <ns3/lte-rrc-sap.h>

namespace ns3::agent
{

/// Whether the event needs another radio access technology or a secondary node. ns-3 has neither.
bool NeverFires(const pb::EventTrigger& trigger);

/// Why ns-3's UEs cannot watch this event as it is asked for. Empty if they can.
std::string RefusalOf(const pb::EventTrigger& trigger);

/// The RRC configuration for an event subscription that has no refusal.
LteRrcSap::ReportConfigEutra ReportConfigOf(const pb::SubscriptionRequest& request);

} // namespace ns3::agent
