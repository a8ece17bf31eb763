#pragma once

#include "ranctl/e2/v1/e2.pb.h"

#include <functional>
#include <memory>
#include <string>

namespace ns3::agent
{

namespace pb = ::ranctl::e2::v1;

/// The gRPC stream. It holds the simulation still until the controller has nothing more to say.
class Stream
{
  public:
    using Handler = std::function<void(const pb::ControllerMessage&)>;

    Stream(const std::string& address, const std::string& token, Handler handler);
    ~Stream();

    /// Returns a message to fill in. It is sent before simulated time moves on.
    pb::AgentMessage& Send(const std::string& node, const std::string& ueId = "");

    /// Sends the setup requests that are waiting, and from then on drives the controller's clock.
    void Start();

  private:
    void AwaitSetupResponses(int count);
    void Tick();
    void Settle();
    void Write();
    pb::ControllerFrame Read();

    struct Call;
    std::unique_ptr<Call> m_call;
    std::string m_address;
    Handler m_handler;
    pb::AgentFrame m_outbox;
    int64_t m_epochMs = 0;  ///< The controller's clock at the simulation's time zero
    bool m_willSend = true; ///< Whether the outbox is sure to be sent at this instant
};

} // namespace ns3::agent
