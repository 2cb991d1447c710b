#include "avcodec/spiht4d/packet.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "avutil/host.h"

#include <utility>

int dm_spiht4d_lower_rate(DMHost host, double bits_per_texel, uint8_t* packet, size_t* size, int* warned)
{
    using namespace dm::spiht4d;
    const dm::Host log(host);
    return log.guard([&] {
        if (!is_key_packet({packet, *size}))
            return;
        const KeyPacket key = KeyPacket::parse({packet, *size});
        if (!key.damage.empty())
            log.log(DM_LOG_ERROR, key.damage, "; the texture before the damage is kept");
        const Budget budget(key.header, key.preamble.size(), bits_per_texel);
        if (!budget.overrun.empty() && !std::exchange(*warned, 1))
            log.log(DM_LOG_WARNING, budget.overrun);
        dm::Bytes lowered(key.preamble.begin(), key.preamble.end());
        append_texture(lowered, key.texture, budget);
        dm::pad_key_packet(lowered, key.header.declared_pixels());
        if (lowered.size() < *size) {
            std::ranges::copy(lowered, packet);
            *size = lowered.size();
        }
    });
}
