#pragma once

#include "ranctl-reporter.h"

#include <ns3/lte-enb-rrc.h>
#include <ns3/lte-ue-rrc.h>

#include <optional>

namespace ns3::agent
{

/// One eNB as a node of the controller: it tells of its UEs, and carries out commands.
class Enb
{
  public:
    /// Puts its setup request on the stream.
    Enb(Cell& cell, Network& network, Stream& stream, bool reportsEvents);
    Enb(const Enb&) = delete;

    void Handle(const pb::ControllerMessage& message);

  private:
    /// Why a command was not carried out. Empty if it was.
    using Refusal = std::string;

    void Answer(const pb::ControlRequest& request, const std::string& ueId);
    Refusal CarryOut(const pb::ControlRequest& request, Ue* ue);
    Refusal HandOver(const pb::ExecuteHandover& command, Ue& ue);
    Refusal SetPower(const pb::SetCellPower& command);

    void OnNewContext(uint16_t cellId, uint16_t rnti);
    void OnConnected(uint64_t imsi, uint16_t cellId, uint16_t rnti);
    void OnArrived(uint64_t imsi, uint16_t cellId, uint16_t rnti);
    void OnContextState(uint64_t imsi, uint16_t, uint16_t, UeManager::State, UeManager::State);
    void OnUeState(uint64_t imsi, uint16_t, uint16_t, LteUeRrc::State, LteUeRrc::State);
    pb::UeContext Serve(Ue& ue, uint16_t rnti);

    Cell& m_cell;
    Network& m_network;
    Stream& m_stream;
    Reporter m_reporter;
    std::optional<double> m_ownPowerDbm; ///< The scenario's setting, while a command overrides it
};

} // namespace ns3::agent
