// UEs drive among up to seven LTE cells on one carrier, steered by ranctl or by ns-3's own A3.
// Each handover and each lost call is printed as a line of JSON, taken from ns-3's own traces.

#include "ranctl-helper.h"

#include <ns3/applications-module.h>
#include <ns3/core-module.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/lte-enb-net-device.h>
#include <ns3/lte-helper.h>
#include <ns3/lte-ue-rrc.h>
#include <ns3/mobility-module.h>
#include <ns3/point-to-point-epc-helper.h>

#include <iostream>

using namespace ns3;

namespace
{

/// Puts one site in the middle and the others on a hexagon. Returns the area that they span.
Rectangle
PlaceEnbs(const NodeContainer& enbs, double distanceM)
{
    MobilityHelper().Install(enbs);
    Rectangle area(0, 0, 0, 0);
    for (uint32_t i = 0; i < enbs.GetN(); ++i)
    {
        double radius = i == 0 ? 0 : distanceM;
        double angle = (i - 1.0) * M_PI / 3;
        Vector at(radius * std::cos(angle), radius * std::sin(angle), 30);
        enbs.Get(i)->GetObject<MobilityModel>()->SetPosition(at);
        area = Rectangle(std::min(area.xMin, at.x),
                         std::max(area.xMax, at.x),
                         std::min(area.yMin, at.y),
                         std::max(area.yMax, at.y));
    }
    return area;
}

/// Each UE drives straight from one random point of the area to the next.
void
DriveUes(const NodeContainer& ues, const Rectangle& area)
{
    auto uniform = [](double min, double max) {
        return PointerValue(CreateObjectWithAttributes<UniformRandomVariable>("Min",
                                                                              DoubleValue(min),
                                                                              "Max",
                                                                              DoubleValue(max)));
    };
    auto points = CreateObject<RandomRectanglePositionAllocator>();
    points->SetAttribute("X", uniform(area.xMin, area.xMax));
    points->SetAttribute("Y", uniform(area.yMin, area.yMax));
    points->AssignStreams(0);

    MobilityHelper mobility;
    mobility.SetPositionAllocator(points);
    mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel",
                              "PositionAllocator",
                              PointerValue(points),
                              "Speed",
                              uniform(20, 30),
                              "Pause",
                              StringValue("ns3::ConstantRandomVariable[Constant=0]"));
    mobility.Install(ues);
    mobility.AssignStreams(ues, 2);
}

/// Sends UDP packets of 1,000 bytes.
void
Send(Ptr<Node> from, Ptr<Node> to, Ipv4Address address, uint16_t port, Time interval)
{
    PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), port))
        .Install(to);
    UdpClientHelper client(address, port);
    client.SetAttribute("PacketSize", UintegerValue(1000));
    client.SetAttribute("Interval", TimeValue(interval));
    client.SetAttribute("MaxPackets", UintegerValue(UINT32_MAX));
    client.Install(from).Start(Seconds(0.5));
}

/// Gives each UE 160 kbit/s from the gateway, and 80 kbit/s to it.
void
StartTraffic(Ptr<EpcHelper> epc, const NodeContainer& ues, const NetDeviceContainer& devices)
{
    InternetStackHelper().Install(ues);
    Ipv4InterfaceContainer addresses = epc->AssignUeIpv4Address(devices);
    Ipv4Address gateway = epc->GetUeDefaultGatewayAddress();
    for (uint32_t i = 0; i < ues.GetN(); ++i)
    {
        Ptr<Node> ue = ues.Get(i);
        Ipv4StaticRoutingHelper()
            .GetStaticRouting(ue->GetObject<Ipv4>())
            ->SetDefaultRoute(gateway, 1);
        Send(epc->GetPgwNode(), ue, addresses.GetAddress(i), 10000, MilliSeconds(50));
        Send(ue, epc->GetPgwNode(), gateway, 10000 + i, MilliSeconds(100));
    }
}

std::ostream&
Print(const std::string& event, uint64_t imsi, uint16_t cellId)
{
    return std::cout << R"({"event": ")" << event << R"(", "time_us": )"
                     << Simulator::Now().GetMicroSeconds() << R"(, "imsi": )" << imsi
                     << R"(, "cell": )" << cellId;
}

void
OnHandover(uint64_t imsi, uint16_t cellId, uint16_t, uint16_t targetCellId)
{
    Print("handover", imsi, cellId) << R"(, "target": )" << targetCellId << "}\n";
}

void
OnUeState(uint64_t imsi, uint16_t cellId, uint16_t, LteUeRrc::State, LteUeRrc::State to)
{
    if (to == LteUeRrc::CONNECTED_PHY_PROBLEM)
    {
        Print("lost_call", imsi, cellId) << "}\n";
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string controller;
    uint32_t cells = 7;
    uint32_t ueCount = 10;
    uint32_t operators = 1;
    uint32_t seed = 1;
    double distanceM = 300;
    double duration = 20;
    bool samples = false;
    bool x2 = true;
    CommandLine flags;
    flags.AddValue("controller", "ranctl's gRPC address; without it, ns-3's A3 steers", controller);
    flags.AddValue("cells", "How many cells, from 3 to 7", cells);
    flags.AddValue("ues", "How many UEs", ueCount);
    flags.AddValue("operators", "1, or 2 to give even cells and UEs to 001-02", operators);
    flags.AddValue("seed", "Chooses the UEs' routes", seed);
    flags.AddValue("distance", "Between neighbouring sites, in metres", distanceM);
    flags.AddValue("duration", "In simulated seconds", duration);
    flags.AddValue("samples", "Report periodic samples instead of events", samples);
    flags.AddValue("x2", "Link all eNBs by X2", x2);
    flags.Parse(argc, argv);
    NS_ABORT_MSG_IF(cells < 3 || cells > 7, "--cells must be from 3 to 7");
    NS_ABORT_MSG_IF(operators < 1 || operators > 2, "--operators must be 1 or 2");
    RngSeedManager::SetRun(seed);

    Config::SetDefault("ns3::LteEnbPhy::TxPower", DoubleValue(46));
    Config::SetDefault("ns3::LteAmc::AmcModel", StringValue("PiroEW2010")); // The faster one.
    auto epc = CreateObject<PointToPointEpcHelper>();
    auto lte = CreateObject<LteHelper>();
    lte->SetEpcHelper(epc);
    // The macro cell of TR 36.814 table A.2.1.1-2: 128.1 + 37.6 log10(km).
    lte->SetPathlossModelType(TypeId::LookupByName("ns3::LogDistancePropagationLossModel"));
    lte->SetPathlossModelAttribute("Exponent", DoubleValue(3.76));
    lte->SetPathlossModelAttribute("ReferenceLoss", DoubleValue(128.1 - 3 * 37.6));
    if (controller.empty())
    {
        lte->SetHandoverAlgorithmType("ns3::A3RsrpHandoverAlgorithm");
    }

    NodeContainer enbNodes(cells);
    NodeContainer ueNodes(ueCount);
    DriveUes(ueNodes, PlaceEnbs(enbNodes, distanceM));
    NetDeviceContainer enbs = lte->InstallEnbDevice(enbNodes);
    NetDeviceContainer ues = lte->InstallUeDevice(ueNodes);
    lte->AssignStreams(NetDeviceContainer(enbs, ues), 1'000'000);
    StartTraffic(epc, ueNodes, ues);
    lte->Attach(ues);
    if (x2)
    {
        lte->AddX2Interface(enbNodes);
    }

    RanctlHelper ranctl;
    if (!controller.empty())
    {
        auto plmn = [&](uint32_t i) { return i % operators == 0 ? "001-01" : "001-02"; };
        for (uint32_t i = 0; i < cells; ++i)
        {
            ranctl.AddEnbs(enbs.Get(i), plmn(i));
        }
        for (uint32_t i = 0; i < ueCount; ++i)
        {
            ranctl.AddUes(ues.Get(i), plmn(i));
        }
        if (samples)
        {
            ranctl.UseSamples();
        }
        ranctl.Connect(controller);
    }

    const std::string ueRrc = "/NodeList/*/DeviceList/*/LteUeRrc/";
    Config::ConnectWithoutContext(ueRrc + "HandoverStart", MakeCallback(&OnHandover));
    Config::ConnectWithoutContext(ueRrc + "StateTransition", MakeCallback(&OnUeState));
    Simulator::Stop(Seconds(duration));
    Simulator::Run();
    Simulator::Destroy();
}
