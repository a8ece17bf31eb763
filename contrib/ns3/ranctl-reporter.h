#pragma once

#include "ranctl-network.h"
#include "ranctl-stream.h"

#include <ns3/lte-rrc-sap.h>

#include <set>

namespace ns3::agent
{

/// One eNB's subscriptions, and the measurement reports and metrics that they ask for.
class Reporter
{
  public:
    Reporter(Cell& cell, Network& network, Stream& stream, bool reportsEvents);
    Reporter(const Reporter&) = delete;

    void Subscribe(const pb::SubscriptionRequest& request);
    void Unsubscribe(uint32_t subscriptionId);

  private:
    /// The timer of one kind of periodic report.
    struct Period
    {
        void (Reporter::*report)();
        uint32_t ms = 0; ///< Zero while nobody wants it
        EventId next = {};
    };

    std::string SubscribeToEvent(const pb::SubscriptionRequest& request);
    void UpdatePeriods();
    void OnPeriod(Period* period);
    void OnEvent(uint64_t imsi, uint16_t cellId, uint16_t rnti, LteRrcSap::MeasurementReport rrc);

    void ReportSamples();
    void ReportCellMetrics();
    void ReportUeMetrics();
    void AddBestNeighbours(pb::MeasurementReport& report, const Ue& ue);
    pb::CellMeasurement& AddNeighbour(pb::MeasurementReport& report, uint16_t cellId, double dbm);

    Cell& m_cell;
    Network& m_network;
    Stream& m_stream;
    bool m_reportsEvents;
    std::map<uint32_t, pb::SubscriptionRequest> m_subscriptions;
    std::map<uint8_t, uint32_t> m_subscriptionByMeasId;
    std::set<uint32_t> m_leftToSamples; ///< Refused events, which the controller finds in samples
    std::map<pb::ReportKind, Period> m_periods = {
        {pb::REPORT_KIND_MEASUREMENTS, {&Reporter::ReportSamples}},
        {pb::REPORT_KIND_CELL_METRICS, {&Reporter::ReportCellMetrics}},
        {pb::REPORT_KIND_UE_METRICS, {&Reporter::ReportUeMetrics}},
    };
};

} // namespace ns3::agent
