#pragma once

#include "ranctl-network.h"

namespace ns3::agent
{

/// Keeps the signals and the usage in `network` up to date, from the physical layer's traces.
void InstallMeters(Network& network);

} // namespace ns3::agent
