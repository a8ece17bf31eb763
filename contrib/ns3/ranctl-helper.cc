#include "ranctl-helper.h"

#include "ranctl-enb.h"
#include "ranctl-meters.h"

#include <ns3/abort.h>
#include <ns3/no-op-handover-algorithm.h>
#include <ns3/pointer.h>

#include <cinttypes>
#include <iostream>

namespace ns3
{

using namespace agent;

namespace
{

std::string
Hex(uint64_t value, int digits, const char* format)
{
    char text[17];
    std::snprintf(text, sizeof text, format, digits, value);
    return text;
}

void
CheckPlmn(const std::string& plmn)
{
    const char* digits = "0123456789";
    bool valid = (plmn.size() == 6 || plmn.size() == 7) && plmn[3] == '-' &&
                 plmn.find_first_not_of(digits) == 3 && plmn.find_last_not_of(digits) == 3;
    NS_ABORT_MSG_UNLESS(valid, "ranctl: '" << plmn << "' is not a PLMN; write it like 001-01");
}

} // namespace

/// The parts of the link, kept here so that a scenario compiles without gRPC's headers.
struct RanctlHelper::Link
{
    Network network;
    bool reportsEvents = true;
    std::unique_ptr<Stream> stream;
    std::map<std::string, Enb> enbs;

    void Dispatch(const pb::ControllerMessage& message)
    {
        if (message.has_error_indication())
        {
            std::cerr << "ranctl: a message from " << message.node()
                      << " was ignored: " << message.error_indication().detail() << std::endl;
        }
        else
        {
            enbs.at(message.node()).Handle(message);
        }
    }
};

RanctlHelper::RanctlHelper()
    : m_link(std::make_unique<Link>())
{
}

RanctlHelper::~RanctlHelper() = default;

void
RanctlHelper::AddEnbs(const NetDeviceContainer& enbs, const std::string& plmn)
{
    NS_ABORT_MSG_IF(m_link->stream, "ranctl: call AddEnbs before Connect");
    CheckPlmn(plmn);
    for (auto each = enbs.Begin(); each != enbs.End(); ++each)
    {
        auto device = DynamicCast<LteEnbNetDevice>(*each);
        NS_ABORT_MSG_UNLESS(device, "ranctl: AddEnbs takes what InstallEnbDevice returns");
        PointerValue algorithm;
        device->GetAttribute("LteHandoverAlgorithm", algorithm);
        NS_ABORT_MSG_UNLESS(algorithm.Get<NoOpHandoverAlgorithm>(),
                            "ranctl: the controller decides handovers; "
                            "remove the scenario's SetHandoverAlgorithmType");

        Cell& cell = m_link->network.cells[device->GetCellId()];
        cell.device = device;
        cell.node = "enb-" + std::to_string(device->GetCellId());
        // An E-UTRAN cell identity is the eNB's id, and then eight bits for the cell.
        cell.id = plmn + "-" + Hex(device->GetCellId() << 8 | 1, 7, "%0*" PRIX64);
        cell.plmn = plmn;
    }
}

void
RanctlHelper::AddUes(const NetDeviceContainer& ues, const std::string& homePlmn)
{
    NS_ABORT_MSG_IF(m_link->stream, "ranctl: call AddUes before Connect");
    CheckPlmn(homePlmn);
    for (auto each = ues.Begin(); each != ues.End(); ++each)
    {
        auto device = DynamicCast<LteUeNetDevice>(*each);
        NS_ABORT_MSG_UNLESS(device, "ranctl: AddUes takes what InstallUeDevice returns");
        Ue& ue = m_link->network.ues[device->GetImsi()];
        ue.device = device;
        ue.id = Hex(device->GetImsi(), 16, "%0*" PRIx64);
        ue.homePlmn = homePlmn;
    }
}

void
RanctlHelper::UseSamples()
{
    NS_ABORT_MSG_IF(m_link->stream, "ranctl: call UseSamples before Connect");
    m_link->reportsEvents = false;
}

void
RanctlHelper::Connect(const std::string& address, const std::string& token)
{
    Link& link = *m_link;
    NS_ABORT_MSG_IF(link.stream || !Simulator::Now().IsZero(),
                    "ranctl: call Connect once, before Simulator::Run");
    NS_ABORT_MSG_IF(link.network.cells.empty(), "ranctl: call AddEnbs before Connect");

    link.stream = std::make_unique<Stream>(address, token, [&link](const auto& message) {
        link.Dispatch(message);
    });
    InstallMeters(link.network);
    for (auto& [cellId, cell] : link.network.cells)
    {
        link.enbs.try_emplace(cell.node, cell, link.network, *link.stream, link.reportsEvents);
    }
    link.stream->Start();
}

} // namespace ns3
