"""docs/proxy-format.md: "Projection" and "Depth codes", for cameras whose view has their size."""
import math
from fractions import Fraction


def div(a, b):
    """Rounds towards zero."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def rounded(a, bits):
    return (a + (1 << (bits - 1))) >> bits


def sat(a, limit):
    return max(-limit, min(a, limit))


def fix(value, bits, limit):
    return sat(int(abs(Fraction(value)) * Fraction(2)**bits + Fraction(1, 2)) * (-1 if value < 0 else 1), limit)


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


class Camera:
    def __init__(self, view):
        camera = view.camera
        if any(camera.distortion) or camera.size != [view.width, view.height]:
            raise NotImplementedError("distorted and resampled cameras")
        exponent = math.frexp(max(map(abs, camera.K)))[1]
        self.K = [[fix(value, 36 - exponent, 2**36) for value in camera.K[row:row + 3]] for row in (0, 3, 6)]
        self.R = [[fix(value, 28, 2**30) for value in camera.R[row:row + 3]] for row in (0, 3, 6)]
        self.t = [fix(value, 16, 2**28) for value in camera.t]

    def to_camera(self, point):
        return [sat(rounded(dot(row, point), 28) + t, 2**28) for row, t in zip(self.R, self.t)]

    def project(self, X, Y, Z):
        """The position and the inverse depth; all 0 if there is no image."""
        if Z < 4096 or max(abs(X), abs(Y)) > 16 * Z:
            return 0, 0, 0
        x, y = div(X << 24, Z), div(Y << 24, Z)
        u, v, w = (((a * x + b * y) >> 24) + c for a, b, c in self.K)
        if w == 0:
            return 0, 0, 0
        return rounded(sat(div(512 * u, w), 2**29), 1), rounded(sat(div(512 * v, w), 2**29), 1), 2**42 // Z


def depth_coder(rig, bit_depth):
    """The function from an inverse depth to its code."""
    unit, near, far = (2**66 // max(fix(metres, 40, 2**60), 1024) for metres in (rig.unit, rig.near, rig.far))
    alpha, floor = fix(rig.alpha, 30, 2**30), fix(rig.floor, 30, 2**30)
    span, largest = max(near - far, 1), 2**bit_depth - 1

    def code(q):
        if rig.mapping == 0:
            return min((2 * unit // q + 1) >> 1, largest)
        k = max(0, min(q - far, span)) * 2**30 // span
        curved = k * ((alpha * k >> 30) + 2**30 - alpha) >> 30
        return min((((floor + ((2**30 - floor) * curved >> 30)) * largest >> 29) + 1) >> 1, largest)
    return code
