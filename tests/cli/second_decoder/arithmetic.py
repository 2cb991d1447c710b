"""The notation of docs/proxydepth-format-prediction.md."""


def clamp(a, low, high):
    return low if a < low else high if a > high else a


def wrap(a):
    return ((a + 32768) & 65535) - 32768


def sat(a):
    return clamp(a, -32768, 32767)


def diff(a, b):
    return wrap(a - b)


def dist(a, b):
    return min(abs(diff(a, b)), 32767)


def mul(a, b):
    return (a * b + 16384) >> 15


def log(a):
    return 4 * (a.bit_length() - 4) + (a >> (a.bit_length() - 3) & 3)
