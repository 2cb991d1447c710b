"""docs/proxydepth-format-guide.md: the syntax, and the references that come from the proxy."""
from bisect import bisect_left
from copy import copy
from itertools import product

from .arithmetic import diff, dist, wrap
from .fast import FastPixel
from .predictors import NO_HISTORY
from .projection import div

MOVED, PROXY, OTHER_VIEW = 1, 2, 3


def mix(a, b, sixteenths):
    return (a * (16 - sixteenths) + b * sixteenths + 8) >> 4


class Guide:
    """`corner` is the tile's in its view. The rest is by the view's positions, and empty if there is no such source:
    `covered` has the proxy's triangle and code, and `warped` the other view's code. `motions` is by triangle."""

    def __init__(self, corner, covered, motions, warped):
        self.covered, self.warped = ({(x - corner[0], y - corner[1]): item for (x, y), item in source.items()}
                                     for source in (covered, warped))
        self.motions = motions

    def apply(self, tile):
        self.tile = tile
        body_depth = tile.side.bits(16)
        self.cells = self.find_cells()
        self.moved, self.carried = {}, {}
        if self.motions and tile.table:
            for cell, (_, triangle, code) in self.cells.items():
                self.move_cell(*cell, code, *self.motions[triangle], body_depth)
        for band, number in product(range(tile.band_count), range(tile.block_count)):
            block, (west, north) = tile.blocks[band, number], tile.neighbours(band, number)
            context = west.reference + 4 * north.reference + 16 * block.reference + 64 * block.has_history
            block.reference = next((k for k in self.offers(band, number) if tile.side.flag("use", context, k)), 0)
            tile.seen.add(f"reference {block.reference}")
            if block.reference:
                block.has_history = True
                for at in self.inside(at for step in tile.steps(band, number) for at in step):
                    self.replace(at, block.reference)

    def inside(self, positions):
        return [(x, y) for x, y in positions if 0 <= x < self.tile.width and 0 <= y < self.tile.height]

    def index(self, code):
        table = self.tile.table
        above = min(bisect_left(table, code), len(table) - 1)
        return self.tile.first + min(above, max(above - 1, 0), key=lambda rank: abs(table[rank] - code))

    def offers(self, band, n):
        if not self.tile.table:
            return
        if any((2 * (n - h) + i, 2 * band + h) in self.cells for h in (0, 1) for i in range(-2, 2)):
            yield from (MOVED, PROXY) if self.motions else (PROXY,)
        if any(at in self.warped for at in self.inside(self.tile.steps(band, n)[8])):
            yield OTHER_VIEW

    def given(self, reference, at):
        if reference == MOVED:
            return self.moved.get(at, self.tile.history[at].shown())
        if reference == PROXY:
            return self.index(self.covered[at][1]) if at in self.covered else 0
        return self.index(self.warped[at]) if at in self.warped else 0

    def replace(self, at, reference):
        history, index = self.tile.history[at], self.given(reference, at)
        if self.tile.pixel_type is FastPixel:
            history.last, history.was_valid = index, index != 0
        elif reference == MOVED and at in self.carried and index:
            self.tile.history[at] = self.carried[at]
        elif index != history.shown():
            history.noise = history.noise if history.last else 4
            history.mean = history.age = history.repeated = history.like_west = history.like_north = 0
            history.was_valid = history.was_valid_earlier = index != 0
            history.last = index or history.last

    def find_cells(self):
        """The distance, triangle and code of the cells that have a triangle."""
        cells = {}

        def take(cell, neighbour):
            if neighbour in cells and cells[neighbour][0] + 1 < cells.get(cell, (4,))[0]:
                cells[cell] = (cells[neighbour][0] + 1, *cells[neighbour][1:])

        order = [(i, j) for j in range((self.tile.height + 7) // 8) for i in range((self.tile.width + 7) // 8)]
        for i, j in order:
            if (8 * i + 4, 8 * j + 4) in self.covered:
                cells[i, j] = (0, *self.covered[8 * i + 4, 8 * j + 4])
            take((i, j), (i - 1, j))
            take((i, j), (i, j - 1))
        for i, j in reversed(order):
            take((i, j), (i + 1, j))
            take((i, j), (i, j + 1))
        return cells

    def shown(self, x, y):
        return self.tile.history.get((x, y), NO_HISTORY).shown()

    def smooth(self, x, y):
        total, middle = 0, self.shown(x, y)
        for i, j in ((1, 0), (-1, 1), (0, 1), (1, 1)):
            bend = wrap(self.shown(x + i, y + j) + self.shown(x - i, y - j) - 2 * middle)
            if abs(bend) <= 1 and dist(self.shown(x + i, y + j), middle) <= 7:
                total += 7 * bend
                self.tile.seen.add(f"bend {bend}")
        return total

    def move_cell(self, i, j, code, mx, my, code_change, body_depth):
        tile, ox, oy = self.tile, (mx + 8) >> 4, (my + 8) >> 4
        if not (-128 <= 128 * i + ox <= 16 * tile.width and -128 <= 128 * j + oy <= 16 * tile.height):
            return
        a, b = self.index(code - body_depth // 8 - 1), self.index(code + body_depth // 8 + 1)
        change = div(64 * code_change * (b - a), max(tile.table[b - tile.first] - tile.table[a - tile.first], 1))
        low, high = self.index(code - code_change - body_depth), self.index(code - code_change + body_depth)
        for x, y in product(range(8 * i, 8 * i + 8), range(8 * j, 8 * j + 8)):
            self.move_pixel(x, y, ox, oy, change, low, high)

    def move_pixel(self, x, y, ox, oy, change, low, high):
        origin = x + ((ox + 8) >> 4), y + ((oy + 8) >> 4)
        g = self.shown(*origin)
        if not low <= g <= high:
            self.moved[x, y] = g if low <= self.shown(x, y) <= high else self.shown(x, y)
            return
        limit = min((high - low) // 16 + 1, 31)
        corners = [(x + (ox >> 4) + i, y + (oy >> 4) + j) for j in (0, 1) for i in (0, 1)]
        D = [64 * diff(self.shown(*p), g) + self.smooth(*p) if dist(self.shown(*p), g) <= limit else 0 for p in corners]
        fine = mix(mix(*D[:2], ox & 15), mix(*D[2:], ox & 15), oy & 15) + change + 32
        history = self.carried[x, y] = copy(self.tile.history[origin])
        history.last = self.moved[x, y] = (g + (fine >> 6)) & 65535
        history.age, history.mean = 0, (fine & 63) - 32
