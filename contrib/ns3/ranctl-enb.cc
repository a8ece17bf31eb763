#include "ranctl-enb.h"

#include <ns3/channel.h>
#include <ns3/lte-enb-phy.h>
#include <ns3/node.h>

namespace ns3::agent
{
namespace
{

constexpr uint16_t HIGHEST_PCI = 503;

/// ns-3 does not tell which eNBs have X2, but it lays a point-to-point link between those that do.
bool
HaveX2(const Cell& one, const Cell& other)
{
    Ptr<Node> node = one.device->GetNode();
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        Ptr<NetDevice> device = node->GetDevice(i);
        Ptr<Channel> link = device->IsPointToPoint() ? device->GetChannel() : nullptr;
        for (size_t end = 0; link && end < link->GetNDevices(); ++end)
        {
            if (link->GetDevice(end)->GetNode() == other.device->GetNode())
            {
                return true;
            }
        }
    }
    return false;
}

} // namespace

Enb::Enb(Cell& cell, Network& network, Stream& stream, bool reportsEvents)
    : m_cell(cell),
      m_network(network),
      m_stream(stream),
      m_reporter(cell, network, stream, reportsEvents)
{
    Ptr<LteEnbRrc> rrc = cell.device->GetRrc();
    Trace(rrc, "NewUeContext", MakeCallback(&Enb::OnNewContext, this));
    Trace(rrc, "ConnectionEstablished", MakeCallback(&Enb::OnConnected, this));
    Trace(rrc, "HandoverEndOk", MakeCallback(&Enb::OnArrived, this));
    for (auto& [imsi, ue] : network.ues)
    {
        Trace(ue.device->GetRrc(), "StateTransition", MakeCallback(&Enb::OnUeState, this));
    }

    auto& setup = *stream.Send(cell.node).mutable_setup_request();
    setup.set_runs_handovers(true);
    auto& announcement = *setup.add_cells();
    announcement.set_id(cell.id);
    announcement.set_arfcn(cell.device->GetDlEarfcn());
    if (cell.device->GetCellId() <= HIGHEST_PCI)
    {
        announcement.set_pci(cell.device->GetCellId());
    }
}

void
Enb::Handle(const pb::ControllerMessage& message)
{
    if (message.has_control_request())
    {
        Answer(message.control_request(), message.ue_id());
    }
    else if (message.has_subscription_request())
    {
        m_reporter.Subscribe(message.subscription_request());
    }
    else if (message.has_subscription_delete())
    {
        m_reporter.Unsubscribe(message.subscription_delete().subscription_id());
    }
}

void
Enb::Answer(const pb::ControlRequest& request, const std::string& ueId)
{
    Refusal refusal = CarryOut(request, m_network.FindServedUe(m_cell, ueId));
    pb::AgentMessage& answer = m_stream.Send(m_cell.node, ueId);
    if (refusal.empty())
    {
        answer.mutable_control_acknowledge()->set_transaction_id(request.transaction_id());
    }
    else
    {
        answer.mutable_control_failure()->set_transaction_id(request.transaction_id());
        answer.mutable_control_failure()->set_cause(refusal);
    }
}

Enb::Refusal
Enb::CarryOut(const pb::ControlRequest& request, Ue* ue)
{
    switch (request.command_case())
    {
    case pb::ControlRequest::kExecuteHandover:
        return ue ? HandOver(request.execute_handover(), *ue) : "the eNB does not serve the UE";
    case pb::ControlRequest::kSetCellPower:
        return SetPower(request.set_cell_power());
    case pb::ControlRequest::kHandoverCancel:
        return ue && ue->target ? "ns-3 cannot cancel a handover that has begun" : "";
    case pb::ControlRequest::kUeContextRelease:
        return ""; // It asks only for what ns-3 does anyway: to forget a UE that has left.
    case pb::ControlRequest::kRrcRelease:
        return "ns-3 cannot redirect a UE";
    default:
        return "ns-3 has no such procedure";
    }
}

/// Checks everything first, because SendHandoverRequest ends the process where it cannot go on.
Enb::Refusal
Enb::HandOver(const pb::ExecuteHandover& command, Ue& ue)
{
    Ptr<LteEnbRrc> rrc = m_cell.device->GetRrc();
    const Cell* target = m_network.FindCell(command.target_cell());
    if (!target || target == &m_cell)
    {
        return command.target_cell() + " is not another cell of the scenario";
    }
    if (command.target_plmn() != target->plmn)
    {
        return target->id + " broadcasts only " + target->plmn;
    }
    if (command.has_secondary() || !command.core_node().empty())
    {
        return "ns-3 has no secondary nodes, and no handover through the core";
    }
    if (!HaveX2(m_cell, *target))
    {
        return "there is no X2 interface to " + target->node;
    }
    if (!rrc->HasUeManager(ue.rnti) ||
        rrc->GetUeManager(ue.rnti)->GetState() != UeManager::CONNECTED_NORMALLY)
    {
        return "the UE is in another RRC procedure";
    }
    ue.target = target;
    rrc->SendHandoverRequest(ue.rnti, target->device->GetCellId());
    return "";
}

Enb::Refusal
Enb::SetPower(const pb::SetCellPower& command)
{
    if (command.cell() != m_cell.id)
    {
        return command.cell() + " is not this eNB's cell";
    }
    Ptr<LteEnbPhy> phy = m_cell.device->GetPhy();
    double ownDbm = m_ownPowerDbm.value_or(phy->GetTxPower());
    m_ownPowerDbm = command.has_tx_power_dbm() ? std::optional(ownDbm) : std::nullopt;
    phy->SetTxPower(command.has_tx_power_dbm() ? command.tx_power_dbm() : ownDbm);
    return "";
}

void
Enb::OnNewContext(uint16_t, uint16_t rnti)
{
    Trace(m_cell.device->GetRrc()->GetUeManager(rnti),
          "StateTransition",
          MakeCallback(&Enb::OnContextState, this));
}

void
Enb::OnConnected(uint64_t imsi, uint16_t, uint16_t rnti)
{
    if (Ue* ue = m_network.FindUe(imsi))
    {
        *m_stream.Send(m_cell.node, ue->id).mutable_ue_update()->mutable_context() =
            Serve(*ue, rnti);
    }
}

void
Enb::OnArrived(uint64_t imsi, uint16_t, uint16_t rnti)
{
    if (Ue* ue = m_network.FindUe(imsi))
    {
        *m_stream.Send(m_cell.node, ue->id).mutable_ue_arrived()->mutable_context() =
            Serve(*ue, rnti);
    }
}

/// A target's refusal shows only in that the source's context goes back to its normal state.
void
Enb::OnContextState(uint64_t, uint16_t, uint16_t rnti, UeManager::State from, UeManager::State to)
{
    Ue* ue = m_network.FindServedUe(m_cell, rnti);
    if (ue && ue->target && from == UeManager::HANDOVER_PREPARATION &&
        to == UeManager::CONNECTED_NORMALLY)
    {
        auto& failure = *m_stream.Send(m_cell.node, ue->id).mutable_handover_failed();
        failure.set_cause(ue->target->node + " did not admit the UE");
        failure.set_target_cell(ue->target->id);
        ue->target = nullptr;
    }
}

/// A radio link failure and a handover that breaks off both take the UE through this one state.
void
Enb::OnUeState(uint64_t imsi, uint16_t, uint16_t, LteUeRrc::State, LteUeRrc::State to)
{
    Ue* ue = m_network.FindUe(imsi);
    if (ue && ue->serving == &m_cell && to == LteUeRrc::CONNECTED_PHY_PROBLEM)
    {
        m_stream.Send(m_cell.node, ue->id)
            .mutable_ue_released()
            ->set_cause(pb::RELEASE_CAUSE_RADIO_LINK_FAILURE);
        ue->serving = nullptr;
        ue->target = nullptr;
    }
}

/// Notes that the UE is here from now on, and returns its context.
pb::UeContext
Enb::Serve(Ue& ue, uint16_t rnti)
{
    ue.serving = &m_cell;
    ue.rnti = rnti;
    ue.target = nullptr;
    ue.usage = {};

    pb::UeContext context;
    context.set_serving_cell(m_cell.id);
    context.set_home_plmn(ue.homePlmn);
    return context;
}

} // namespace ns3::agent
