#pragma once

#include <ns3/net-device-container.h>

#include <memory>
#include <string>

namespace ns3
{

/**
 * Puts the eNBs of an LTE scenario under a ranctl controller, in lock-step with the simulation.
 *
 * Use it after the devices are installed and before Simulator::Run, and keep it until the run ends.
 */
class RanctlHelper
{
  public:
    RanctlHelper();
    ~RanctlHelper();

    /// Adds eNBs of one operator. ns-3's cell 2 becomes cell 001-01-0000201 of node enb-2.
    void AddEnbs(const NetDeviceContainer& enbs, const std::string& plmn = "001-01");

    /// Adds subscribers of one operator. A UE's id is its IMSI, in 16 hex digits.
    void AddUes(const NetDeviceContainer& ues, const std::string& homePlmn = "001-01");

    /// Refuses event subscriptions, so that the controller finds the events in periodic samples.
    void UseSamples();

    /// Sets the eNBs up at a controller with `--clock simulated`, or aborts with the cause.
    void Connect(const std::string& address = "127.0.0.1:36421", const std::string& token = "");

  private:
    struct Link;
    std::unique_ptr<Link> m_link;
};

} // namespace ns3
