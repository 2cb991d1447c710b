#pragma once

#include "model/error.h"

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace dm {

static_assert(std::endian::native == std::endian::little, "only little-endian CPUs are supported");

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

/// Appends little-endian values and LEB128 varints to a buffer.
class ByteWriter {
public:
    explicit ByteWriter(Bytes& out) : out_(out) {}

    void u8(unsigned value) { out_.push_back(static_cast<uint8_t>(value)); }
    template <class T>
    void fixed(const T& value)
    {
        static_assert(std::is_trivially_copyable_v<T>);
        out_.resize(out_.size() + sizeof value);
        std::memcpy(out_.data() + out_.size() - sizeof value, &value, sizeof value);
    }
    void varint(uint64_t value)
    {
        for (; value >= 0x80; value >>= 7)
            u8(static_cast<unsigned>(value & 0x7f) | 0x80);
        u8(static_cast<unsigned>(value));
    }
    /// Zigzag: 0, -1, 1, -2, ...
    void signed_varint(int64_t value)
    {
        varint(static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63));
    }
    void bytes(ByteSpan data) { out_.insert(out_.end(), data.begin(), data.end()); }
    /// A varint length, then the data.
    void block(ByteSpan data)
    {
        varint(data.size());
        bytes(data);
    }
    void string(std::string_view text) { block({reinterpret_cast<const uint8_t*>(text.data()), text.size()}); }

private:
    Bytes& out_;
};

/// Reads what ByteWriter wrote. Throws at the end of the data; `what` names the data in messages.
class ByteReader {
public:
    ByteReader(ByteSpan data, const char* what) : data_(data), what_(what) {}

    [[nodiscard]] bool at_end() const { return data_.empty(); }
    [[nodiscard]] size_t remaining() const { return data_.size(); }

    ByteSpan bytes(size_t count)
    {
        if (count > data_.size())
            fail_data(what_, " is cut short");
        const ByteSpan taken = data_.first(count);
        data_ = data_.subspan(count);
        return taken;
    }
    ByteSpan rest() { return bytes(data_.size()); }
    uint8_t u8() { return bytes(1)[0]; }
    template <class T>
    T fixed()
    {
        static_assert(std::is_trivially_copyable_v<T>);
        T value;
        std::memcpy(&value, bytes(sizeof value).data(), sizeof value);
        return value;
    }
    uint64_t varint()
    {
        uint64_t value = 0;
        for (int shift = 0; shift < 64; shift += 7) {
            const uint8_t byte = u8();
            value |= uint64_t{byte & 0x7fU} << shift;
            if (byte < 0x80)
                return value;
        }
        fail_data(what_, " holds an overlong number");
    }
    /// A varint that must lie in [low, high], both at least 0.
    int ranged(int low, int high, const char* name)
    {
        const uint64_t value = varint();
        if (high < 0 || value < static_cast<uint64_t>(low) || value > static_cast<uint64_t>(high))
            fail_data(what_, ": ", name, " is ", value, ", expected ", low, " to ", high);
        return static_cast<int>(value);
    }
    int64_t signed_varint()
    {
        const uint64_t value = varint();
        return static_cast<int64_t>(value >> 1 ^ (0 - (value & 1)));
    }
    ByteSpan block() { return bytes(varint()); }
    std::string string()
    {
        const ByteSpan text = block();
        return {text.begin(), text.end()};
    }

private:
    ByteSpan data_;
    const char* what_;
};

} // namespace dm
