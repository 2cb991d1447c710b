#pragma once

#include <cstdint>
#include <initializer_list>

namespace dm {

/// SplitMix64. Each frame and view starts its own from a key, so that threads do not change the numbers.
class KeyedRandom {
public:
    KeyedRandom(std::initializer_list<int64_t> key)
    {
        for (const int64_t part : key)
            state_ = next() + static_cast<uint64_t>(part);
    }

    uint64_t next()
    {
        uint64_t bits = state_ += 0x9e3779b97f4a7c15;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
        return bits ^ bits >> 31;
    }

    /// From 0 to 1.
    float uniform() { return static_cast<float>(next() >> 40) * 0x1p-24F; }

    /// Close to a standard normal: the sum of eight uniform bytes.
    float normal()
    {
        constexpr uint64_t even_bytes = 0x00ff00ff00ff00ff;
        const uint64_t bits = next();
        const auto sum = static_cast<int>(((bits & even_bytes) + (bits >> 8 & even_bytes)) * 0x0001000100010001 >> 48);
        return static_cast<float>(sum - 1020) * (1 / 209.02F);
    }

private:
    uint64_t state_ = 0;
};

} // namespace dm
