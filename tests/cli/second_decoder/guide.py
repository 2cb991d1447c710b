"""docs/proxydepth-format-guide.md: the syntax, and the references that come from the proxy."""
from bisect import bisect_left
from itertools import product

from .arithmetic import diff
from .predictors import NO_HISTORY, FastPixel

MOVED, PROXY, OTHER_VIEW = 1, 2, 3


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
        self.moved = self.move(body_depth) if self.motions and tile.table else {}
        for band, number in product(range(tile.band_count), range(tile.block_count)):
            block, (west, north) = tile.blocks[band, number], tile.neighbours(band, number)
            context = west.reference + 4 * north.reference + 16 * block.reference + 64 * block.has_history
            block.reference = next((k for k in self.offers(band, number) if tile.side.flag("use", context, k)), 0)
            tile.seen.add(f"reference {block.reference}")
            if block.reference:
                block.has_history = True
                for at in self.inside(at for step in tile.steps(band, number) for at in step):
                    self.replace(tile.history[at], self.given(block.reference, at))

    def inside(self, positions):
        return [(x, y) for x, y in positions if 0 <= x < self.tile.width and 0 <= y < self.tile.height]

    def index(self, code):
        return self.tile.first + min(bisect_left(self.tile.table, code), len(self.tile.table) - 1)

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

    def replace(self, history, index):
        if self.tile.pixel_type is FastPixel:
            history.last, history.was_valid = index, index != 0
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

    def move(self, body_depth):
        moved = {}
        for (i, j), (_, triangle, code) in self.cells.items():
            if not self.motions[triangle]:
                continue
            mx, my, code_change = self.motions[triangle]
            ox, oy, earlier = (mx + 8) >> 4, (my + 8) >> 4, code - code_change
            if -128 <= 128 * i + ox <= 16 * self.tile.width and -128 <= 128 * j + oy <= 16 * self.tile.height:
                change = self.index(code) - self.index(earlier)
                low, high = self.index(earlier - body_depth), self.index(earlier + body_depth)
                for x, y in product(range(8 * i, 8 * i + 8), range(8 * j, 8 * j + 8)):
                    moved[x, y] = self.move_pixel(x, y, ox, oy, change, low, high)
        return moved

    def move_pixel(self, x, y, ox, oy, change, low, high):
        g = self.shown(x + ((ox + 8) >> 4), y + ((oy + 8) >> 4))
        if not low <= g <= high:
            return g if low <= self.shown(x, y) <= high else self.shown(x, y)
        limit = min((high - low) // 16 + 1, 255)
        D = [diff(self.shown(x + (ox >> 4) + i, y + (oy >> 4) + j), g) for j in (0, 1) for i in (0, 1)]
        D = [d if abs(d) <= limit else 0 for d in D]
        H = [(D[k] * (16 - (ox & 15)) + D[k + 1] * (ox & 15)) >> 1 for k in (0, 2)]
        return (g + change + ((H[0] * (16 - (oy & 15)) + H[1] * (oy & 15) + 64) >> 7)) & 65535
