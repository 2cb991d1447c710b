"""docs/proxydepth-format-prediction.md: one position of a coded block, for medium and slow."""
from .arithmetic import clamp, diff, dist, log, mul, sat, wrap

ESCAPE, HOLE, CANDIDATE = 13, 14, 15


class Record:
    value = error = validity = area = advantage = repeats = innovation = miss = activity = repeated = appeared = 0


class History:
    last = mean = age = noise = was_valid = was_valid_earlier = repeated = like_west = like_north = 0

    def shown(self):
        return self.last if self.was_valid else 0


NO_RECORD, NO_HISTORY = Record(), History()


class Pixel:
    """What all presets share. A position outside the tile is predicted only as far as a hole's record needs."""
    index = 0

    def __init__(self, tile, x, y, quantiser):
        self.tile, self.x, self.y, self.row, self.q = tile, x, y, y % 16, quantiser
        self.history = tile.history[x, y]
        self.find_scale()

    def now(self, dx, dy):
        return self.tile.record.get((self.x + dx, self.y + dy), NO_RECORD)

    def before(self, dx, dy):
        return self.tile.history.get((self.x + dx, self.y + dy), NO_HISTORY)

    def find_base(self):
        now = self.now
        self.W, self.N, self.NW, self.NE = now(-1, 0).value, now(0, -1).value, now(-1, -1).value, now(1, -1).value
        n = self.N or self.W or self.NE or self.history.last or self.tile.recent[self.row]
        w = self.W or n
        spread = diff(w, n)
        self.base = (n + clamp(diff(w, self.NW or n), min(spread, 0), max(spread, 0))) & 65535

    def near(self, a):
        return 64 * diff(a, self.base) if dist(a, self.base) < self.reach else 0

    def weighted(self, taps):
        return sum(mul(tap, 64 * weight) for tap, weight in zip(taps, self.tile.weights[self.group]))


class MediumPixel(Pixel):
    TAPS = 10
    token = HOLE

    def predict(self):
        self.find_base()
        now = self.now
        self.around = (now(1, -1).validity & 0x1d) + 2 * self.history.was_valid + 32 * (now(-1, 0).validity & 3)
        self.amid = self.around & 0x35 == 0x35 and self.around & 0x42 != 0x40
        self.level = log(min(self.scale + 8, 32767))
        self.unit = 1 << clamp((self.level - 16) >> 2, 0, 7)
        self.find_prediction()

    def other(self):
        return max(filter(None, (self.history.last, self.NE, self.N, self.W)), key=lambda a: dist(a, self.centre),
                   default=self.centre)

    def finish(self):
        valid = self.token != HOLE
        record = self.tile.record[self.x, self.y] = Record()
        record.value = self.index
        record.validity = (4 * self.now(-1, 0).validity + 2 * self.history.was_valid + valid) & 31
        self.write(record, self.history)
        self.history.was_valid_earlier, self.history.was_valid = self.history.was_valid, valid

    def find_scale(self):
        west, north, north_east = self.now(-1, 0), self.now(0, -1), self.now(1, -1)
        self.local = (west.area + north_east.area) >> 1
        self.lead = (west.advantage + north_east.advantage) >> 1
        self.steady = (west.repeats + north.repeats) >> 1
        self.past = 4 * self.history.noise if self.history.last else self.local
        self.scale = (west.error + north.error + ((self.now(-1, -1).error + north_east.error) >> 1)
                      + 4 * self.local + self.past)

    def slope_reach(self):
        return 0

    def find_prediction(self):
        last = self.history.last
        self.inverse = min(32768 // self.q, 32767)
        self.reach = min((min(self.now(0, -1).area, 500) + 16) * min(self.q, 32) + self.slope_reach(), 511)
        has_past = dist(last, self.base) < self.reach
        self.settled = sat(64 * diff(last, self.base) + self.history.mean) if has_past else 0
        if self.N == 0 or max(dist(self.N, self.NW), dist(self.W, self.NW), dist(self.NE, self.N)) > self.reach:
            self.group = 6 + has_past
        else:
            self.group = (self.lead > -80) + (self.lead > 30) + (self.lead > 200) if has_past else 4 + (self.local > 8)
        self.fine = clamp(wrap(self.weighted(self.taps())), -8176, 8176)
        self.centre = (self.base + ((self.fine + 8) >> 4)) & 65535
        rest = ((self.fine + 8) & 15) - 8
        self.flip, self.fraction = rest < 0, abs(rest)
        self.find_candidate()
        self.gain = mul(min(32768 // self.unit, 32767), min(3 * self.inverse, 32767)) * (-1 if self.flip else 1)
        self.context = self.find_context()

    def spatial(self, dx, dy):
        return self.near(self.now(dx, dy).value)

    def taps(self):
        S, now = self.spatial, self.now
        return [S(-1, 0), S(0, -1), S(-1, -1), S(1, -1), self.settled, now(-1, 0).innovation, now(0, -1).innovation,
                S(-2, 0), S(0, -2), S(1, -2)]

    def find_candidate(self):
        now, history = self.now, self.history
        self.doubling = (self.N == self.NW, self.W == self.NW, now(0, -2).value == now(-1, -2).value,
                         now(-2, 0).value == now(-2, -1).value)
        neighbours = (history.last, self.W, self.N)
        scores = (mul(self.steady, 26) + min((self.lead + 200) >> 7, 0) + history.repeated + 1,
                  2 * (self.doubling[0] + history.like_west + self.doubling[2]),
                  2 * (self.doubling[1] + history.like_north + self.doubling[3]))
        scores = [score if neighbour else 0 for score, neighbour in zip(scores, neighbours)]
        self.source = scores.index(max(scores))
        self.candidate, self.trust = neighbours[self.source], min(max(scores), 7)

    def measure(self, a, limit):
        return clamp(mul(diff(a, self.centre), self.gain), -limit, limit) + limit

    def find_context(self):
        if not self.amid:
            return (128 + self.around, self.scale > 200, self.before(1, 0).was_valid, self.now(0, -2).validity & 1,
                    self.history.was_valid_earlier)
        spot = max((3, 3, 2, 0, 1, 3, 3)[self.measure(self.candidate, 3)], self.candidate != self.centre)
        return ((min(self.level >> 1, 15) * 4 + spot) * 2 + (self.trust >> 2),
                3 if self.group > 5 else mul(self.fraction, 9000) if self.level < 18 else 0, self.trust & 3)

    def write(self, record, history):
        record.advantage = self.lead - (self.lead >> 3)
        if self.token == HOLE:
            record.error = record.area = self.local
            record.repeats = self.steady
            history.age = history.mean = 0
            return
        index = self.index
        offset = clamp(diff(index, self.base), -511, 511)
        off_by = 16 * offset - self.fine
        cap = min(self.scale + 64, 4095)
        continues = dist(index, history.last) < self.reach
        record.error = min(mul(abs(off_by), self.inverse), cap)
        record.area = self.local + mul(record.error - self.local, 6000)
        record.miss = 4 * clamp(off_by, -8191, 8191) if abs(offset) < self.reach else 0
        record.innovation = sat(64 * diff(index, history.last) - history.mean) if continues else 0
        in_time = min(abs(record.innovation), 32767) if continues else 32767
        record.advantage += clamp(64 * abs(offset) - in_time, -200, 200)
        record.repeats = (self.steady >> 1) + 4096 * (index == history.last)

        history.age = min(history.age + 1, 3) if (mul(in_time, self.inverse) >> 2) < cap else 0
        history.mean = mul(record.innovation, (0, -16384, -21845, -27000)[history.age])
        history.noise = min(record.error + self.past, 2047) >> 3
        history.repeated, history.like_west, history.like_north = (index == a for a in (history.last, self.W, self.N))
        history.last = index


class SlowPixel(MediumPixel):
    TAPS = 32

    def slope_reach(self):
        slope = max(min(dist(self.N, self.NW), dist(self.NW, self.now(-2, -1).value)),
                    min(dist(self.N, self.now(0, -2).value), dist(self.NW, self.now(-1, -2).value)))
        return 4 * slope if slope < 511 else 0

    def ahead(self, dx, dy):
        history = self.before(dx, dy)
        d = diff(history.last, self.base)
        return sat(wrap(64 * d) + history.mean) if abs(d) < self.reach or d == -32768 else self.settled

    def taps(self):
        S, A, now = self.spatial, self.ahead, self.now
        return [*super().taps(), now(1, -1).innovation, now(-1, -1).innovation, self.history.mean,
                S(-2, -1), S(-1, -2), S(2, -2), A(1, 0), A(0, 1), S(-3, 0), S(0, -3), S(-2, -2), S(-3, -1), S(3, -2),
                S(1, -3), S(-1, -3), S(2, -3), now(-2, 0).innovation, now(0, -2).innovation, A(1, 1), A(-1, 1),
                now(-1, 0).miss, now(0, -1).miss]

    def place(self, a, limit):
        return self.measure(a, limit) if a else 2 * limit + 1

    def find_context(self):
        P, now, before, history, other = self.place, self.now, self.before, self.history, self.other()
        octave = min(self.level >> 2, 7)
        coarse = (self.level > 7) + (self.level > 14) + (self.level > 21)
        chosen = (7 if self.candidate == self.centre else self.measure(self.candidate, 3), self.source)
        ahead = (before(1, 0).was_valid, before(0, 1).was_valid)
        edge = log(min(8 * mul(dist(other, self.centre), self.inverse) + 8, 32767)) >> 2
        nearest = ((-1, 0), (0, -1), (1, -1), (-1, -1))
        further = ((-2, 0), (0, -2), (1, -2), (2, -2), (-2, -1), (-1, -2))
        return [
            (self.around, ahead, history.was_valid_earlier),
            tuple(now(*at).validity & 1 for at in nearest + further),
            (min(self.level, 31), self.fraction),
            (chosen, self.trust, coarse),
            (P(self.W, 2), P(self.N, 2), P(self.NW, 2), self.source),
            (P(history.last, 2), P(before(1, 0).last, 2), P(before(0, 1).last, 2), coarse),
            (self.group, octave, edge),
            (history.like_north, history.like_west, history.repeated, chosen, history.age),
            (*(now(*at).repeats > 4096 for at in nearest), P(history.last, 3), coarse, self.source == 0),
            (P(now(-2, 0).value, 2), P(self.W, 2), P(now(-2, -1).value, 2), coarse),
            (ahead, self.group, coarse, P(other, 3)),
            (*(self.measure(self.centre + mul(now(*at).miss, 1024), 2) for at in nearest[:3]), octave),
            (P(self.W, 7), self.doubling, coarse),
            (P(self.N, 7), self.doubling, coarse),
            (self.centre & 511, self.flip),
        ]
