"""docs/proxydepth-format-fast.md."""
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate

from .arithmetic import wrap
from .common import RangeDecoder, require
from .predictors import Pixel, Record
from .tile import Tile

HOLE, REPEAT, TOKENS = 32, 33, 34
REACHES = (20, 28, 40, 56, 90, 160, 300, 511)
GAINS = (0, 100, 25, 25, 38, 46, 53, 60, 66, 72, 77, 82, 87, 92, 96, 100)


def starts_of(roots):
    total = sum(root * root for root in roots)
    widths = [root and max((1024 * root * root + total // 2) // total, 1) for root in roots]
    widths[widths.index(max(widths))] += 1024 - sum(widths)
    return [0, *accumulate(widths)]


class FastPixel(Pixel):
    TAPS = 5
    token = HOLE

    def find_scale(self):
        self.nearest = [self.now(*at) for at in ((-1, 0), (0, -1), (1, -1))]
        self.sum = sum(record.activity for record in self.nearest)

    def predict(self):
        self.find_base()
        last = self.history.last
        holes = sum((sample == 0) << bit for bit, sample in enumerate((self.W, self.N, self.NW, self.NE, last)))
        amid = holes == 0 or (holes == 16 and self.now(-1, 0).appeared)
        self.context = 32 + 4 * (2112 * self.sum >> 16) + sum(r.repeated for r in self.nearest) if amid else holes
        self.group = min((self.now(0, -1).activity + self.now(-1, -1).activity) >> 5, 7)
        self.reach = min(REACHES[self.group] * min(self.q, 32), 511)
        weighted = self.weighted(map(self.near, (self.W, self.N, self.NW, self.NE, last)))
        self.centre = self.base + (wrap(weighted + 8) >> 4)

    def finish(self):
        record = self.tile.record[self.x, self.y] = Record()
        usual = 21844 * self.sum >> 16
        record.activity = GAINS[min(self.token, 15)] + (usual >> 1) if self.token < HOLE else usual
        record.repeated = self.token == REPEAT
        record.appeared = self.token < HOLE and self.history.last == 0
        record.value = self.history.last = self.index
        self.history.was_valid = self.index != 0


class FastTile(Tile):
    def __init__(self, width, height, seen):
        super().__init__(width, height, FastPixel, seen)
        self.roots = defaultdict(lambda: [0] * TOKENS)
        self.starts = {}

    def read_shares(self, data):
        coder = RangeDecoder(data.block(), self.states)
        for context in range(1, 112):
            roots = self.roots[context]
            new = not any(roots)
            if not coder.flag("roots_changed", new):
                continue
            self.seen.add("new shares" if new else "changed shares")
            for token in range(TOKENS):
                expected = roots[token - 1] if new and 0 < token < 32 else roots[token]
                roots[token] = expected + coder.signed("root_change", 4 * new + sum(expected > n for n in (0, 2, 8)))
            require(min(roots) >= 0 and 0 < max(roots) <= 255, "a root is out of range")
            self.starts[context] = starts_of(roots)

    def append(self, pixel, count):
        state = self.tokens.states[pixel.row]
        pixel.n = pixel.n << count | state % (1 << count)
        self.tokens.refill(pixel.row, state >> count)

    def read_pixels(self, pixels):
        pixels = sorted(pixels, key=lambda pixel: (pixel.row % 2, pixel.row), reverse=True)
        states = self.tokens.states
        for pixel in pixels:
            starts, slot = self.starts[pixel.context], states[pixel.row] & 1023
            token = pixel.token = bisect_right(starts, slot) - 1
            self.seen.add(f"token {token}")
            states[pixel.row] = (starts[token + 1] - starts[token]) * (states[pixel.row] >> 10) + slot - starts[token]
            pixel.n = 1 - token if token < 2 else 2 + token % 2
            pixel.raw = token // 2 - 1 if 2 <= token < HOLE else 0
            self.append(pixel, min(pixel.raw, 6))
        for pixel in pixels:
            self.append(pixel, max(pixel.raw - 6, 0))
            residual = -32768 if pixel.n == 0 else pixel.n // 2 * (1 if pixel.n % 2 else -1)
            if pixel.token != HOLE:
                predicted = (pixel.centre + pixel.q * residual) & 65535
                pixel.index = pixel.history.last if pixel.token == REPEAT else predicted
