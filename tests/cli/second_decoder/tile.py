"""docs/proxydepth-format.md, from "Tiles" on."""
from bisect import bisect_right
from collections import defaultdict

import numpy as np

from .common import RangeDecoder, adaptive_bits, require
from .predictors import NO_RECORD, History, Record

EMPTY, REPEAT, CODED = range(3)


class Tokens:
    def __init__(self, data, is_wide):
        self.is_wide = is_wide
        size = (64 if is_wide else 4) if data else 0
        require(len(data) >= size and len(data) % 2 == 0, "the token stream is cut short")
        self.words = np.frombuffer(data[:len(data) - size], "<u2").tolist()
        self.states = np.frombuffer(data[len(data) - size:], "<u4").tolist()

    def in_order(self, pixels):
        return pixels[::-1] if self.is_wide else pixels

    def read(self, row, starts):
        """The number of a symbol, given where each one's slots start and the last one's end."""
        lane = row if self.is_wide else 0
        slot = self.states[lane] & 32767
        symbol = bisect_right(starts, slot) - 1
        self.refill(lane, (starts[symbol + 1] - starts[symbol]) * (self.states[lane] >> 15) + slot - starts[symbol])
        return symbol

    def refill(self, lane, state):
        if state < 65536:
            require(self.words, "the token stream runs out")
            state = state << 16 | self.words.pop()
        self.states[lane] = state

    def check_end(self):
        require(not self.words and all(state == 65536 for state in self.states), "the token stream does not end")


class Block:
    mode = has_history = quantiser = reference = 0


class Tile:
    """A tile's state since its reset. The names of the features that it meets go into `seen`."""

    def __init__(self, width, height, pixel_type, seen):
        self.width, self.height, self.seen = width, height, seen
        self.band_count, self.block_count = (height + 15) // 16, (width + 45) // 16
        self.pixel_type = pixel_type
        self.states = adaptive_bits()
        self.table, self.first = [], 0
        self.weights = [[80, 80, -48, 16] + [0] * (self.pixel_type.TAPS - 4) for _ in range(8)]
        self.blocks = defaultdict(Block)
        self.last_quantiser = 1
        self.history = defaultdict(History)

    def decode(self, data, is_wide, hole, guide=None):
        self.side = RangeDecoder(data.block(), self.states)
        self.read_shares(data)
        self.tokens = Tokens(data.rest(), is_wide)
        self.grow_table()
        if guide:
            guide.apply(self)
        self.update_weights()
        self.record, self.recent = {}, [32768] * 16
        for band in range(self.band_count):
            for number in range(self.block_count):
                self.read_mode(band, number)
            for number in range(self.block_count):
                self.decode_block(band, number)
        self.tokens.check_end()
        values = {0: hole, **dict(enumerate(self.table, self.first))}
        return [[values[self.record.get((x, y), NO_RECORD).value] for x in range(self.width)]
                for y in range(self.height)]

    def read_shares(self, data):
        """Only the fast preset has them."""

    def read_values(self):
        value, gap, older = -1, 1, 1
        for _ in range(self.side.unsigned("count")):
            if (least := min(gap, older)) >= 4:
                self.seen.add("sparse table")
                following = least + self.side.signed("gaps", 9 + min(abs(gap - older).bit_length(), 14))
            else:
                following = 1 + self.side.unsigned("gaps", 3 * min(gap - 1, 2) + min(older - 1, 2))
            older, gap = gap, following
            value += gap
            require(gap >= 1 and value <= 65535, "the value table is out of order")
            yield value

    def grow_table(self):
        old, old_first, added = self.table, self.first, list(self.read_values())
        if not added:
            return
        self.table = sorted(old + added)
        require(len(set(self.table)) == len(self.table) <= 65535, "the value table repeats a value, or is too large")
        self.first = centred = 32768 - len(self.table) // 2
        if not old:
            return
        kept = old_first - sum(value < old[0] for value in added)
        if any(old[0] < value < old[-1] for value in added):
            self.seen.add("table grown inside")
        elif centred - centred // 2 <= kept <= centred + (centred - 1) // 2:
            self.seen.add("table grown at its ends")
            self.first = kept
            return
        else:
            self.seen.add("table centred again")
        indices = {value: index for index, value in enumerate(self.table, self.first)}
        moves = {index: indices[value] for index, value in enumerate(old, old_first)}
        for history in self.history.values():
            history.last = moves.get(history.last, 0)

    def update_weights(self):
        for weights in self.weights:
            if self.side.flag("changed"):
                context = 2
                for tap in range(len(weights)):
                    change = self.side.signed("change", context)
                    weights[tap] += change
                    require(abs(weights[tap]) <= 511, "a weight is out of range")
                    context = (change != 0) + (abs(change) > 7)
                    self.seen.add(f"weight {tap}" if change else "weight kept")

    def neighbours(self, band, number):
        """The blocks to the west and north. Those that do not exist stay all 0."""
        return self.blocks[band, number - 1], self.blocks[band - 1, min(number + 2, self.block_count - 1)]

    def steps(self, band, number):
        """The positions of each step. Nothing inside the tile reads the record below it, so those rows are left out."""
        rows = range(min(16, self.height - 16 * band))
        return [[(step - 2 * row, 16 * band + row) for row in rows] for step in range(16 * number, 16 * number + 16)]

    def read_mode(self, band, number):
        block, (west, north) = self.blocks[band, number], self.neighbours(band, number)
        around = west.mode + 3 * north.mode + 9 * block.mode
        if self.side.flag("empty", 2 * around + block.has_history):
            self.seen.add("block emptied" if block.has_history else "block still empty")
            block.mode = EMPTY
            self.history.update((at, History()) for step in self.steps(band, number) for at in step)
        elif block.has_history and self.side.flag("repeat", around):
            self.seen.add("repeat block")
            block.mode = REPEAT
        else:
            block.mode = CODED
            self.read_quantiser(block)
        block.has_history = block.mode != EMPTY

    def read_quantiser(self, block):
        expected = block.quantiser or self.last_quantiser
        if self.side.flag("same", (block.quantiser != 0) + 2 * (expected == self.last_quantiser) + 4 * (expected == 1)):
            block.quantiser = expected
        else:
            block.quantiser = self.last_quantiser + self.side.signed("quantiser_change")
        require(1 <= block.quantiser <= 32767, "a quantiser is out of range")
        self.last_quantiser = block.quantiser
        self.seen.add(f"quantiser {block.quantiser}")

    def decode_block(self, band, number):
        block = self.blocks[band, number]
        for step in self.steps(band, number):
            if block.mode == CODED:
                self.decode_step([self.pixel_type(self, x, y, block.quantiser) for x, y in step])
            elif block.mode == REPEAT:
                for x, y in step:
                    record = self.record[x, y] = Record()
                    record.value, record.repeats = self.history[x, y].shown(), 8192
                    west = self.record.get((x - 1, y), NO_RECORD)
                    record.validity = (4 * west.validity + (3 if record.value else 0)) & 31

    def decode_step(self, positions):
        pixels = [pixel for pixel in positions if 0 <= pixel.x < self.width]
        for pixel in pixels:
            pixel.predict()
        self.read_pixels(pixels)
        for pixel in positions:
            pixel.finish()
            self.recent[pixel.row] = pixel.index or self.recent[pixel.row]
