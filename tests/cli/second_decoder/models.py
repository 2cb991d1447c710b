"""The two token models. A context is a tuple here: only the count model's families need a number."""
from collections import defaultdict
from itertools import accumulate

import numpy as np

from .arithmetic import mul

FIRST_TALLIES = (1024, 512, 512, 256, 256, 128, 128, 128, 128, 64, 64, 64, 64, 64, 512, 512)


def scaled(tallies, target):
    factor = (target << 24) // sum(tallies)
    return [tally * factor >> 24 for tally in tallies]


def starts_of(tallies):
    """Where each token's slots start, and where the last one's end."""
    widths = [width + 1 for width in scaled(tallies, 32752)[1:]]
    return [0, *accumulate(widths, initial=32768 - sum(widths))]


def learnt(tallies, pending, memory):
    fades = sum(tallies) > 1024 * memory
    return [tally + 1024 * count - (tally >> 3 if fades else 0) for tally, count in zip(tallies, pending)]


class Context:
    starts = starts_of(FIRST_TALLIES)
    uses_left = 1
    refreshes = 0

    def __init__(self):
        self.pending = [0] * 16


class CountModel:
    def __init__(self, seen):
        self.families = defaultdict(lambda: FIRST_TALLIES)
        self.contexts = defaultdict(Context)
        self.step = 0
        self.seen = seen

    def starts(self, pixel):
        return self.contexts[pixel.context].starts

    def learn(self, pixels):
        self.step += 1
        period = 1 if self.step <= 8192 else 4 if self.step <= 32768 else 8
        self.seen.add(f"learning from one row in {period}")
        for pixel in pixels:
            if pixel.row % period == self.step % period:
                context = self.contexts[pixel.context]
                context.pending[pixel.token] += 1
                context.uses_left -= 1
                if context.uses_left == 0:
                    self.refresh(context, pixel.context[0])

    def refresh(self, context, family):
        if context.refreshes == 0:
            context.tallies = scaled(self.families[family], 12288 if family < 128 else 8192)
        context.tallies = learnt(context.tallies, context.pending, 512)
        if context.refreshes < 6:
            self.families[family] = learnt(self.families[family], context.pending, 2048)
        context.starts, context.pending = starts_of(context.tallies), [0] * 16
        context.uses_left = min(3 << (2 * context.refreshes), 255)
        context.refreshes = min(context.refreshes + 1, 8)


def power_of(x):
    f = 32 * (x & 1023)
    return mul(32767 + mul(f, mul(f, 5600) - 21984), min(32768 >> (x >> 10 & 7), 32767)) >> (8 if x >= 8192 else 0)


class MixModel:
    POWERS = np.array([power_of(x) for x in range(16384)])

    def __init__(self):
        self.rows = {}
        self.logits = np.zeros((15 * 1024, 16), int)
        self.seen = 0

    def starts(self, pixel):
        pixel.rows = [self.rows.setdefault(key, len(self.rows)) for key in enumerate(pixel.context)]
        sums = 0
        for logits in self.logits[pixel.rows]:
            sums = np.maximum(np.minimum(sums + logits, 32767), -32768)
        powers = self.POWERS[np.minimum(sums.max() - sums, 16383)]
        pixel.chances = powers * ((32752 << 16) // powers.sum()) >> 16
        return [0, *np.cumsum(pixel.chances[:15] + 1).tolist(), 32768]

    def learn(self, pixels):
        rate = 60 + 4000000 // (20000 + self.seen)
        for pixel in pixels:
            dither = self.seen * 157 & 255
            self.seen += 1
            change = (mul(32752 * (np.arange(16) == pixel.token) - pixel.chances, 64 * rate) + dither) >> 8
            self.logits[pixel.rows] = np.maximum(np.minimum(self.logits[pixel.rows] + change, 32767), -32768)
