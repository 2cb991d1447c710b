"""docs/proxydepth-format-guide.md: "Another view"."""
from functools import cache
from itertools import product

from .projection import Camera, depth_coder, div, dot, fix, rounded, sat


def find_source(rig, view):
    def likeness(other):
        return dot(*([fix(value, 20, 2**20) for value in each.camera.R[6:]] for each in (view, other)))

    if not view.camera or rig.mapping == 2:
        return None
    earlier = [other for other in rig.views[:rig.views.index(view)]
               if other.camera and likeness(other) > 0 and other.width * other.height <= 16 * view.width * view.height]
    return max(earlier, key=likeness, default=None)


def find_ray(camera, i, j):
    cx, cy, _ = camera.project(0, 0, 2**18)
    (right_x, right_y, _), (down_x, down_y, _) = camera.project(2**14, 0, 2**18), camera.project(0, 2**14, 2**18)
    a0, a1, a2, a3 = right_x - cx, down_x - cx, right_y - cy, down_y - cy
    det = sat(a0 * a3 - a1 * a2, 2**63 - 1)
    rx = ry = 0
    for _ in range(12 if det else 0):
        x, y, has_image = camera.project(rx, ry, 2**18)
        if not has_image:
            break
        ex, ey = 2048 * i - x, 2048 * j - y
        rx = sat(rx + div((ex * a3 - ey * a1) * 2**14, det), 2**22)
        ry = sat(ry + div((ey * a0 - ex * a2) * 2**14, det), 2**22)
    return rx, ry


def fill_cracks(codes, view):
    for y, x in product(range(1, view.height - 1), range(1, view.width - 1)):
        for a, b in (((x - 1, y), (x + 1, y)), ((x, y - 1), (x, y + 1))):
            if (x, y) not in codes and a in codes and b in codes:
                codes[x, y] = (codes[a] + codes[b] + 1) // 2


def warp(rig, bit_depth, source, view, samples):
    """The view's warped codes other than 0, by position. `samples` are the source's x, y and value."""
    camera, target, code, is_linear = Camera(source), Camera(view), depth_coder(rig, bit_depth), rig.mapping == 0
    ray_at = cache(lambda i, j: find_ray(camera, i, j))
    origin = camera.to_camera((0, 0, 0))
    axes = [[a - b for a, b in zip(camera.to_camera([2**20 * (k == axis) for k in range(3)]), origin)]
            for axis in range(3)]

    @cache
    def border(value):
        z = 4096
        for bit in range(23, -1, -1):
            if (code(2**42 // (z + 2**bit)) < value) == is_linear:
                z += 2**bit
        return z

    codes = {}
    for x, y, value in samples:
        z = (border(value) + border(value + 1)) // 2
        ray = [sum(ray_at(x // 8 + i, y // 8 + j)[axis] * (x % 8 if i else 8 - x % 8) * (y % 8 if j else 8 - y % 8)
                   for i, j in product((0, 1), repeat=2)) for axis in (0, 1)]
        local = [a - b for a, b in zip((rounded(ray[0] * z, 24), rounded(ray[1] * z, 24), z), origin)]
        u, v, q = target.project(*target.to_camera([sat(rounded(dot(local, axis), 20), 2**28) for axis in axes]))
        at = rounded(u, 8), rounded(v, 8)
        if q and (found := code(q)) and 0 <= at[0] < view.width and 0 <= at[1] < view.height:
            codes[at] = (min if is_linear else max)(codes.get(at, found), found)
    fill_cracks(codes, view)
    return codes
