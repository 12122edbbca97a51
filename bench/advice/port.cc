// One port in ns-3, behind which short TCP transfers, UDP bursts and one long transfer can run. Prints one JSON object:
// its counters both ways in slots of 10 ms, the share of the UDP packets that were lost, and the long transfer's bytes.
#include <ns3/applications-module.h>
#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/point-to-point-module.h>
#include <ns3/traffic-control-module.h>

#include <iostream>
#include <random>
#include <utility>

using namespace ns3;

namespace {

constexpr int SENDERS = 8;
constexpr uint16_t TRANSFERS = 5001, PROBE = 5002, BURSTS = 5003;
constexpr uint32_t DATAGRAM = 1000, LOCKED_BYTES = 10000;

std::map<std::string, std::vector<uint64_t>> columns;
uint64_t bytesSent, packetsSent, bytesBack, packetsBack, datagrams, lockedSeconds;

void OnSend(Ptr<const Packet> packet) {
  bytesSent += packet->GetSize();
  packetsSent++;
}

void OnReceive(Ptr<const Packet> packet) {
  bytesBack += packet->GetSize();
  packetsBack++;
}

void EndSlot(Ptr<QueueDisc> queue, uint64_t dropsBefore) {
  uint64_t drops = queue->GetStats().nTotalDroppedPackets;
  columns["bytes"].push_back(std::exchange(bytesSent, 0));
  columns["packets"].push_back(std::exchange(packetsSent, 0));
  columns["bytesBack"].push_back(std::exchange(bytesBack, 0));
  columns["packetsBack"].push_back(std::exchange(packetsBack, 0));
  columns["drops"].push_back(drops - dropsBefore);
  columns["backlog"].push_back(queue->GetNBytes());
  Simulator::Schedule(MilliSeconds(10), &EndSlot, queue, drops);
}

void SendDatagram(Ptr<Socket> socket) {
  socket->Send(Create<Packet>(DATAGRAM));
  datagrams++;
}

// A queue discipline in front of a device that holds one packet, so that the discipline does all the queueing.
Ptr<QueueDisc> Wire(NodeContainer ends, double megabits, double delayMs, std::string discipline, std::string limit,
                    Ipv4AddressHelper& addresses, Ipv4Address* far = nullptr) {
  PointToPointHelper wire;
  wire.SetDeviceAttribute("DataRate", DataRateValue(uint64_t(1e6 * megabits)));
  wire.SetChannelAttribute("Delay", TimeValue(MicroSeconds(1000 * delayMs)));
  wire.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
  NetDeviceContainer devices = wire.Install(ends);
  TrafficControlHelper control;
  control.SetRootQueueDisc(discipline, "MaxSize", StringValue(limit));
  Ptr<QueueDisc> queue = control.Install(devices).Get(0);
  Ipv4Address address = addresses.Assign(devices).GetAddress(1);
  addresses.NewNetwork();
  if (far) {
    *far = address;
    devices.Get(0)->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&OnSend));
    devices.Get(0)->TraceConnectWithoutContext("PhyRxEnd", MakeCallback(&OnReceive));
  }
  return queue;
}

Ptr<PacketSink> Listen(Ptr<Node> node, std::string factory, uint16_t port) {
  return DynamicCast<PacketSink>(PacketSinkHelper(factory, InetSocketAddress(Ipv4Address::GetAny(), port)).Install(node).Get(0));
}

void Transfer(Ptr<Node> from, Ipv4Address to, uint16_t port, double start, uint64_t bytes) {
  BulkSendHelper sender("ns3::TcpSocketFactory", InetSocketAddress(to, port));
  sender.SetAttribute("MaxBytes", UintegerValue(bytes));
  sender.SetAttribute("SendSize", UintegerValue(14480));
  sender.Install(from).Start(Seconds(start));
}

// ns-3 3.37 can lock a connection into sending one segment at each timeout, on a port that is not full, for good. So a
// second in which the long transfer all but stood still is not counted, and another connection takes its place.
void WatchProbe(Ptr<Node> from, Ipv4Address to, Ptr<PacketSink> sink, uint64_t before) {
  uint64_t received = sink->GetTotalRx();
  if (received - before < LOCKED_BYTES * (1 + lockedSeconds)) {
    lockedSeconds++;
    Transfer(from, to, PROBE, 0, 0);
  }
  Simulator::Schedule(Seconds(1), &WatchProbe, from, to, sink, received);
}

}  // namespace

int main(int argc, char** argv) {
  // Rates are in Mbit/s. UDP comes at `burst` for a fifth of the time, and at a tenth of that in between.
  double capacity = 10, access = 100, tcp = 0, burst = 0, seconds = 60;
  uint32_t buffer = 60000, seed = 1;
  bool codel = false, probe = false;
  std::string control = "TcpCubic";
  CommandLine flags;
  flags.AddValue("capacity", "", capacity);
  flags.AddValue("access", "", access);
  flags.AddValue("tcp", "", tcp);
  flags.AddValue("burst", "", burst);
  flags.AddValue("seconds", "", seconds);
  flags.AddValue("buffer", "", buffer);
  flags.AddValue("seed", "", seed);
  flags.AddValue("codel", "", codel);
  flags.AddValue("probe", "", probe);
  flags.AddValue("control", "", control);
  flags.Parse(argc, argv);
  Config::SetDefault("ns3::TcpL4Protocol::SocketType", StringValue("ns3::" + control));
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
  for (std::string side : {"Snd", "Rcv"}) Config::SetDefault("ns3::TcpSocket::" + side + "BufSize", UintegerValue(2 << 20));
  Config::SetDefault("ns3::TcpSocketBase::MinRto", TimeValue(MilliSeconds(200)));

  NodeContainer senders(SENDERS + 1), port(2);
  InternetStackHelper().InstallAll();
  Ipv4AddressHelper addresses("198.51.100.0", "255.255.255.252");
  Ipv4Address receiver;
  Ptr<QueueDisc> queue = Wire(port, capacity, 1, codel ? "ns3::FqCoDelQueueDisc" : "ns3::FifoQueueDisc",
                              codel ? "10240p" : std::to_string(buffer) + "B", addresses, &receiver);
  // Round trips run from 16 to 44 ms. The last sender is that of the UDP bursts.
  for (int index = 0; index <= SENDERS; index++)
    Wire({senders.Get(index), port.Get(0)}, index < SENDERS ? access : 1000, 7 + 2 * index, "ns3::FifoQueueDisc", "5000p", addresses);
  Ipv4GlobalRoutingHelper::PopulateRoutingTables();
  Listen(port.Get(1), "ns3::TcpSocketFactory", TRANSFERS);
  Ptr<PacketSink> probed = Listen(port.Get(1), "ns3::TcpSocketFactory", PROBE);
  Ptr<PacketSink> received = Listen(port.Get(1), "ns3::UdpSocketFactory", BURSTS);

  std::mt19937_64 generator(seed);
  auto exponential = [&](double mean) { return std::exponential_distribution<>(1 / mean)(generator); };
  // Sizes are Pareto with a shape of 1.4, from 30 kB and cut at 3 MB, which makes their mean 93 kB.
  for (double time = 0; tcp > 0 && (time += exponential(93e3 * 8 / (1e6 * tcp))) < seconds;) {
    uint64_t bytes = std::min(30e3 * std::exp(exponential(1 / 1.4)), 3e6);
    Transfer(senders.Get(generator() % SENDERS), receiver, TRANSFERS, time, bytes);
  }
  if (probe) {
    Transfer(senders.Get(SENDERS / 2 - 1), receiver, PROBE, 0, 0);
    Simulator::Schedule(Seconds(1), &WatchProbe, senders.Get(SENDERS / 2 - 1), receiver, probed, 0);
  }
  Ptr<Socket> socket = Socket::CreateSocket(senders.Get(SENDERS), UdpSocketFactory::GetTypeId());
  socket->Connect(InetSocketAddress(receiver, BURSTS));
  bool bursting = false;
  for (double from = 0.1, to; burst > 0 && from < seconds - 1; from = to, bursting = !bursting) {
    to = std::min(from + exponential(bursting ? 0.06 : 0.24), seconds - 1);
    for (double time = from; (time += exponential(8 * DATAGRAM / (burst * (bursting ? 1e6 : 1e5)))) < to;)
      Simulator::Schedule(Seconds(time), &SendDatagram, socket);
  }

  Simulator::Schedule(MilliSeconds(10), &EndSlot, queue, 0);
  Simulator::Stop(Seconds(seconds));
  Simulator::Run();
  std::cout << "{";
  for (const auto& [name, values] : columns) {
    std::cout << '"' << name << "\":";
    for (size_t slot = 0; slot < values.size(); slot++) std::cout << (slot ? ',' : '[') << values[slot];
    std::cout << "],";
  }
  double udpLoss = datagrams ? 1 - double(received->GetTotalRx()) / DATAGRAM / datagrams : 0;
  std::cout << "\"udpLoss\":" << udpLoss << ",\"lockedSeconds\":" << lockedSeconds
            << ",\"probeBytes\":" << probed->GetTotalRx() << "}" << std::endl;
  // Taking thousands of sockets apart would take longer than the run.
  std::_Exit(0);
}
