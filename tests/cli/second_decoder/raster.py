"""docs/proxy-format.md: "Rasterising" and "Motion of a triangle", for one mesh wholly in front of the camera."""
from itertools import product

from .projection import div


def edge(a, b, p):
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])


def is_inside(a, b, p):
    side = edge(a, b, p)
    return side > 0 or side == 0 and (b[1] < a[1] or b[1] == a[1] and b[0] > a[0])


def fill(a, b, c, view):
    """Yields each pixel of a triangle with its inverse depth."""
    if edge(a, b, c) < 0:
        b, c = c, b
    area = edge(a, b, c)
    columns, rows = (range(max((min(along) + 255) >> 8, 0), min((max(along) >> 8) + 1, size))
                     for along, size in zip(zip(a, b, c), (view.width, view.height)))
    slope_x = (b[2] - a[2]) * (c[1] - a[1]) - (c[2] - a[2]) * (b[1] - a[1])
    slope_y = (c[2] - a[2]) * (b[0] - a[0]) - (b[2] - a[2]) * (c[0] - a[0])
    for x, y in product(columns, rows) if area else ():
        if all(is_inside(*ends, (256 * x, 256 * y)) for ends in ((a, b), (b, c), (c, a))):
            left, top = columns[0], rows[0]
            corner = a[2] + div(slope_x * (256 * left - a[0]) + slope_y * (256 * top - a[1]), area)
            yield (x, y), corner + (x - left) * div(256 * slope_x, area) + (y - top) * div(256 * slope_y, area)


def draw(triangles, view, code):
    """The number of the triangle and the code at each covered pixel. Triangles are three projected corners each."""
    nearest = {}
    for number, corners in enumerate(triangles):
        for at, q in fill(*corners, view):
            if q > nearest.get(at, (0, 0))[1]:
                nearest[at] = number, q
    return {at: (number, code(q)) for at, (number, q) in nearest.items()}


def motion(now, earlier, code):
    x, y = (div(sum(was[axis] - corner[axis] for corner, was in zip(now, earlier)), 3) for axis in (0, 1))
    return x, y, (sum(code(corner[2]) - code(was[2]) for corner, was in zip(now, earlier)) + 1) // 3
