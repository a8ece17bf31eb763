#include "ranctl-stream.h"

#include "ranctl/e2/v1/e2.grpc.pb.h"

#include <grpcpp/create_channel.h>
#include <ns3/abort.h>
#include <ns3/simulator.h>

#include <utility>

namespace ns3::agent
{

/// How often the controller is told the time if nothing else is said, so that its timers fire.
constexpr int TICK_MS = 100;

/// gRPC's state, kept here because its headers are slow to compile.
struct Stream::Call
{
    grpc::ClientContext context;
    std::unique_ptr<grpc::ClientReaderWriter<pb::AgentFrame, pb::ControllerFrame>> frames;
};

Stream::Stream(const std::string& address, const std::string& token, Handler handler)
    : m_call(std::make_unique<Call>()),
      m_address(address),
      m_handler(std::move(handler))
{
    if (!token.empty())
    {
        m_call->context.AddMetadata("authorization", "Bearer " + token);
    }
    auto channel = grpc::CreateChannel(address, grpc::InsecureChannelCredentials());
    m_call->frames = pb::E2Service::NewStub(channel)->Connect(&m_call->context);
}

Stream::~Stream()
{
    m_call->frames->WritesDone();
    for (pb::ControllerFrame unread; m_call->frames->Read(&unread);)
    {
    }
    m_call->frames->Finish();
}

pb::AgentMessage&
Stream::Send(const std::string& node, const std::string& ueId)
{
    // Not at once: the caller is inside ns-3's RRC, which a command must not enter again.
    if (!std::exchange(m_willSend, true))
    {
        Simulator::ScheduleNow(&Stream::Settle, this);
    }
    pb::AgentMessage& message = *m_outbox.add_messages();
    message.set_node(node);
    message.set_ue_id(ueId);
    return message;
}

void
Stream::Start()
{
    int nodes = m_outbox.messages_size();
    Write();
    AwaitSetupResponses(nodes);
    Tick();
}

void
Stream::AwaitSetupResponses(int count)
{
    while (count > 0)
    {
        pb::ControllerFrame frame = Read();
        for (const auto& message : frame.messages())
        {
            NS_ABORT_MSG_IF(message.has_error_indication(),
                            "ranctl: " << message.node()
                                       << " was refused: " << message.error_indication().detail());
            if (!message.has_setup_response())
            {
                m_handler(message);
                continue;
            }
            const auto& response = message.setup_response();
            NS_ABORT_MSG_UNLESS(response.simulated_clock(),
                                "ranctl: start the controller with --clock simulated");
            NS_ABORT_MSG_IF(response.ignored_cells_size(),
                            "ranctl: the controller's configuration does not give cell "
                                << response.ignored_cells(0) << " to " << message.node());
            m_epochMs = response.now_ms();
            --count;
        }
    }
}

void
Stream::Tick()
{
    Settle();
    Simulator::Schedule(MilliSeconds(TICK_MS), &Stream::Tick, this);
}

void
Stream::Settle()
{
    m_willSend = true;
    do // An answer can cause another command, so both sides speak at this time until all is quiet.
    {
        m_outbox.set_now_ms(m_epochMs + Simulator::Now().GetMilliSeconds());
        Write();
        pb::ControllerFrame frame;
        while (!frame.has_settled_ms())
        {
            frame = Read();
            for (const auto& message : frame.messages())
            {
                m_handler(message);
            }
        }
    } while (m_outbox.messages_size() > 0);
    m_willSend = false;
}

void
Stream::Write()
{
    m_call->frames->Write(m_outbox); // If it fails, the Read that follows learns why.
    m_outbox.Clear();
}

pb::ControllerFrame
Stream::Read()
{
    pb::ControllerFrame frame;
    if (!m_call->frames->Read(&frame))
    {
        NS_FATAL_ERROR("ranctl: no stream to the controller at "
                       << m_address << ": " << m_call->frames->Finish().error_message());
    }
    return frame;
}

} // namespace ns3::agent
