#include "avfilter/viewer_source.h"

#include <cmath>
#include <netdb.h>
#include <sys/socket.h>

namespace dm {
namespace {

/// The host and port of udp://[host][:port], where an IPv6 host is in brackets.
std::pair<std::string, std::string> split_address(const std::string& address)
{
    std::string host = address.substr(std::string_view("udp://").size());
    std::string port = "4242";
    if (const size_t colon = host.rfind(':'); colon != std::string::npos && !host.ends_with(']')) {
        port = host.substr(colon + 1);
        host.resize(colon);
    }
    if (host.starts_with('[') && host.ends_with(']'))
        host = host.substr(1, host.size() - 2);
    const double number = parse_number(port).value_or(0);
    if (number < 1 || number > 65535)
        fail_usage("the port of ", address, " must be from 1 to 65535");
    return {host.empty() || host == "localhost" ? "127.0.0.1" : host, port};
}

class Opentrack final : public ViewerSource {
public:
    Opentrack(const std::string& address, double screen_distance, double gain)
        : screen_distance_(screen_distance), gain_(gain)
    {
        const auto [host, port] = split_address(address);
        addrinfo hints{};
        hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
        hints.ai_socktype = SOCK_DGRAM;
        addrinfo* found = nullptr;
        if (::getaddrinfo(host.c_str(), port.c_str(), &hints, &found) != 0)
            fail_usage("viewer is ", address, ", expected udp://:port, or udp://address:port with a numeric address");
        const std::unique_ptr<addrinfo, decltype(&::freeaddrinfo)> local(found, ::freeaddrinfo);
        socket_.reset(::socket(local->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        if (socket_.get() < 0 || ::bind(socket_.get(), local->ai_addr, local->ai_addrlen) != 0)
            fail_usage("cannot listen at ", host, " port ", port, ": ", std::strerror(errno));
    }

    std::vector<ViewerMessage> poll(double now) override
    {
        std::vector<ViewerMessage> messages;
        // Limited, so that a flood cannot hold the video up.
        constexpr size_t most_packets = 4096;
        while (messages.size() < most_packets) {
            Packet packet{};
            const ssize_t size = ::recv(socket_.get(), packet.data(), sizeof packet, MSG_TRUNC);
            if (size < 0)
                break;
            messages.push_back(read_packet(packet, size, now));
        }
        return messages;
    }

private:
    using Packet = std::array<double, 6>; // x, y and z in centimetres, then three angles

    [[nodiscard]] ViewerMessage read_packet(const Packet& packet, ssize_t size, double now) const
    {
        if (size != sizeof packet)
            return {{now, {}}, concat("an opentrack packet has ", size, " bytes, expected ", sizeof packet)};
        const double left = packet[0] / 100;
        const double above = packet[1] / 100;
        const double in_front = screen_distance_ + packet[2] / 100;
        const double distance = std::hypot(left, above, in_front);
        if (!std::ranges::all_of(packet, [](double value) { return std::abs(value) < 1e5; }) || in_front <= 0)
            return {{now, {}}, "an opentrack packet holds no position in front of the screen"};
        Orbit orbit = orbit_of_head(-left, above, in_front, gain_);
        orbit.distance = distance / screen_distance_;
        return {{now, {{orbit}}}, {}};
    }

    double screen_distance_;
    double gain_;
    Descriptor socket_;
};

} // namespace

std::unique_ptr<ViewerSource> open_opentrack(const std::string& address, double screen_distance, double gain)
{
    return std::make_unique<Opentrack>(address, screen_distance, gain);
}

} // namespace dm
