"""Pictures as arrays, and their error."""
import numpy as np
from numpy.typing import NDArray

Pictures = NDArray[np.uint8]

RAW_RGB = ("-fps_mode", "passthrough", "-pix_fmt", "rgb24", "-f", "rawvideo", "-")


def rgb_frames(raw: bytes, count: int) -> Pictures:
    """The output of RAW_RGB as (frame, pixel, channel)."""
    return np.frombuffer(raw, np.uint8).reshape(count, -1, 3)


def psnr(picture: Pictures, reference: Pictures) -> float:
    error = picture.astype(np.float32) - reference
    return float(10 * np.log10(255 ** 2 / np.mean(error * error)))
