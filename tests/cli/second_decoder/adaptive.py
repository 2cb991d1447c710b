"""docs/proxydepth-format.md: the tokens of the medium and slow presets."""
from .arithmetic import diff
from .models import CountModel, MixModel
from .predictors import CANDIDATE, ESCAPE, MediumPixel, SlowPixel
from .tile import Tile

BUCKET_STARTS = (0, 1, 2, 3, 4, 6, 10)
BUCKET_COUNTS = (1, 1, 1, 1, 2, 4, 8)


class AdaptiveTile(Tile):
    def __init__(self, width, height, is_slow, seen):
        super().__init__(width, height, SlowPixel if is_slow else MediumPixel, seen)
        self.model = MixModel() if is_slow else CountModel(seen)

    def read_pixels(self, pixels):
        for pixel in self.tokens.in_order(pixels):
            pixel.token = self.tokens.read(pixel.row, self.model.starts(pixel))
            self.seen.add(f"token {pixel.token}")
        for pixel in self.tokens.in_order(pixels):
            if pixel.token < ESCAPE:
                pixel.residual = self.read_residual(pixel)
                pixel.index = (pixel.centre + pixel.q * pixel.residual) & 65535
        for pixel in pixels:
            if pixel.token == ESCAPE:
                pixel.index = self.read_escape(pixel) & 65535
            elif pixel.token == CANDIDATE:
                pixel.index = pixel.candidate
        self.model.learn(pixels)

    def read_residual(self, pixel):
        bucket, unit = (pixel.token + 1) // 2, pixel.unit
        count = unit * BUCKET_COUNTS[bucket]
        raw = self.tokens.read(pixel.row, range(0, 32769, 32768 // count)) if count > 1 else 0
        if unit > 1:
            self.seen.add("raw low bits")
        units = (BUCKET_STARTS[bucket] + raw // unit) * (1 if pixel.token % 2 else -1)
        return (units * unit + raw % unit - unit // 2) * (-1 if pixel.flip else 1)

    def read_escape(self, pixel):
        side, octave = self.side, pixel.level // 4
        crosses = side.flag("crossing", octave)
        if crosses and side.flag("zero", octave):
            self.seen.add("escape to the other side")
            return pixel.other()
        node = 1
        for _ in range(4):
            node = 2 * node + side.flag("length", crosses, octave, node)
        k, n = node - 16, 1
        if k > 0:
            top = 2 + side.flag("first_digit", crosses, k)
            n = (top << (k - 1)) + side.bits(k - 1)
        if side.flag("negative", crosses, k):
            n = -n
        self.seen.add("escape from the other side" if crosses else "escape from the centre")
        if not crosses:
            return pixel.centre + pixel.q * n
        return pixel.other() + pixel.q * (-n if diff(pixel.other(), pixel.centre) < 0 else n)
