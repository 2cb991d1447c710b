"""docs/format.md: numbers, chunks, the rig and the range coder."""
import struct
import zlib
from collections import defaultdict
from types import SimpleNamespace


class InvalidStream(Exception):
    pass


def require(condition, what):
    if not condition:
        raise InvalidStream(what)


class Reader:
    def __init__(self, data):
        self.data, self.position = data, 0

    def take(self, count):
        require(self.position + count <= len(self.data), "the data ends inside a field")
        self.position += count
        return self.data[self.position - count:self.position]

    def fixed(self, size):
        return int.from_bytes(self.take(size), "little")

    def varint(self):
        value = 0
        for shift in range(0, 70, 7):
            byte = self.fixed(1)
            value |= (byte & 127) << shift
            if byte < 128:
                return value
        raise InvalidStream("a varint is too long")

    def block(self):
        return self.take(self.varint())

    def rest(self):
        return self.take(len(self.data) - self.position)


def chunks(packet):
    """Yields each type, payload and checksum."""
    reader = Reader(packet)
    while reader.position < len(packet):
        start = reader.position
        kind, payload = reader.fixed(1), reader.block()
        checksum = zlib.crc32(packet[start:reader.position])
        require(reader.fixed(4) == checksum, "a checksum is wrong")
        yield kind, payload, checksum


def next_rig(payload, rig):
    """The bytes of the rig after a rig chunk."""
    reader = Reader(payload)
    size, change = reader.varint(), zlib.decompress(reader.rest(), -15)
    require(len(change) == size, "a DEFLATE block has the wrong length")
    return bytes(a ^ b for a, b in zip(change, rig.ljust(size, b"\0")))


def parse_view(data):
    name, x, y, width, height, flags, _, *camera = struct.unpack_from("<64s4i2I2i33d", data)
    camera = SimpleNamespace(size=camera[:2], K=camera[2:11], R=camera[11:20], t=camera[20:23], distortion=camera[23:])
    return SimpleNamespace(name=name.split(b"\0")[0].decode(), x=x, y=y, width=width, height=height,
                           camera=camera if flags & 1 else None)


def parse_rig(data):
    header_size, view_size, count, _, _, _, mapping, invalid_count = struct.unpack_from("<3I2i3I", data)
    unit, near, far, alpha, floor = struct.unpack_from("<5d", data, 48)
    return SimpleNamespace(mapping=mapping, invalid=struct.unpack_from(f"<{invalid_count}H", data, 32),
                           unit=unit, near=near, far=far, alpha=alpha, floor=floor,
                           views=[parse_view(data[header_size + index * view_size:]) for index in range(count)])


def adaptive_bits():
    """The chance and the count of every adaptive bit, by name and subscripts."""
    return defaultdict(lambda: (32768, 0))


class RangeDecoder:
    def __init__(self, data, states):
        self.bytes, self.states = iter(data[4:]), states
        self.range, self.offset = 2**32 - 1, int.from_bytes(data[:4].ljust(4, b"\0"), "big")

    def decide(self, chance):
        split = (self.range >> 16) * chance
        bit = self.offset < split
        if bit:
            self.range = split
        else:
            self.range -= split
            self.offset -= split
        while self.range < 2**24:
            self.range <<= 8
            self.offset = self.offset << 8 | next(self.bytes, 0)
        return int(bit)

    def bits(self, count):
        value = 0
        for _ in range(count):
            value = 2 * value + self.decide(32768)
        return value

    def flag(self, *state):
        chance, count = self.states[state]
        bit = self.decide(chance)
        shift = (count + 1).bit_length()
        chance += (65535 - chance) >> shift if bit else -(chance >> shift)
        self.states[state] = chance, min(count + 1, 31)
        return bit

    def unsigned(self, *state):
        n = 0
        while n < 31 and self.flag(*state, "longer", n):
            n += 1
        if n == 0:
            return 0
        top = 2 + self.flag(*state, "first_digit", n)
        return (top << (n - 1)) + self.bits(n - 1) - 1

    def signed(self, *state):
        size = self.unsigned(*state)
        return ((-size if size and self.flag(*state, "negative") else size) + 2**31) % 2**32 - 2**31
