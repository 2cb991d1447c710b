"""A second decoder for proxydepth's predictive methods. It follows docs/proxydepth-format.md and shares no code with
the first, so that a test can show the pages to be exact. It is slow, and made for tiny clips."""
from types import SimpleNamespace

import numpy as np

from .adaptive import AdaptiveTile
from .common import Reader, chunks, next_rig, parse_rig, require
from .fast import FastTile
from .guide import Guide
from .projection import Camera, depth_coder
from .raster import draw, motion
from .warp import find_source, warp

RIG, POSE, MODEL, SEQUENCE, PICTURE = 0x01, 0x02, 0x03, 0x10, 0x11
KINDS = ("narrow", "wide", "stored")


class Decoder:
    def __init__(self):
        self.seen = set()
        self.checksum = self.mesh = None

    def decode(self, packet, mesh=None):
        """Pose and model chunks are passed over: `mesh` stands for them, as each triangle's corners in the world."""
        is_key = False
        self.earlier_mesh, self.mesh = self.mesh, mesh
        for kind, payload, checksum in chunks(packet):
            if kind == SEQUENCE:
                is_key = True
                self.start_sequence(Reader(payload))
            elif kind == RIG:
                self.rig_bytes = next_rig(payload, self.rig_bytes)
                self.rig = parse_rig(self.rig_bytes) if self.rig_bytes else None
            elif kind == PICTURE:
                picture = Reader(payload)
                require(is_key or picture.fixed(4) == self.checksum, "a packet was lost")
                self.checksum = checksum
            else:
                require(kind in (POSE, MODEL) or kind >= 0x80, "a chunk is unknown")
        return self.decode_picture(picture)

    def start_sequence(self, header):
        version, self.width, self.height, self.bit_depth, _, self.hole, self.method, count = (
            header.varint() for _ in range(8))
        require(version == 1 and self.method <= 2, "the version or the method is unknown")
        self.places = [SimpleNamespace(**{key: header.varint() for key in ("x", "y", "width", "height")})
                       for _ in range(count)]
        for place in self.places:
            self.reset(place)
        self.rig_bytes, self.rig, self.earlier_mesh = b"", None, None

    def reset(self, place):
        size = place.width, place.height
        place.tile = AdaptiveTile(*size, self.method == 2, self.seen) if self.method else FastTile(*size, self.seen)

    def view_number(self, place):
        return next((number for number, view in enumerate(self.rig.views if self.rig else [])
                     if view.x <= place.x <= view.x + view.width - place.width
                     and view.y <= place.y <= view.y + view.height - place.height), -1)

    def decode_picture(self, picture):
        tools = picture.varint()
        for place in self.places:
            place.data = Reader(picture.block())
        frame = np.full((self.height, self.width), self.hole)
        for place in sorted(self.places, key=self.view_number):
            frame[place.y:place.y + place.height, place.x:place.x + place.width] = self.decode_tile(place, tools)
        return frame

    def decode_tile(self, place, tools):
        is_guided, kind = divmod(place.data.fixed(1), 4)
        self.seen.add(KINDS[kind])
        if KINDS[kind] == "stored":
            self.reset(place)
            size = 1 if self.bit_depth == 8 else 2
            samples = np.frombuffer(place.data.take(size * place.width * place.height), f"<u{size}")
            return samples.reshape(place.height, place.width)
        guide = self.guide(place, tools) if is_guided else None
        return place.tile.decode(place.data, KINDS[kind] == "wide", self.hole, guide)

    def guide(self, place, tools):
        require(self.view_number(place) >= 0, "a guided tile has no view")
        view = self.rig.views[self.view_number(place)]
        covered, motions = self.proxy(view) if tools & 1 else ({}, [])
        source = find_source(self.rig, view) if tools & 2 else None
        warped = warp(self.rig, self.bit_depth, source, view, self.samples(source)) if source else {}
        return Guide((place.x - view.x, place.y - view.y), covered, motions, warped)

    def proxy(self, view):
        camera, code = Camera(view), depth_coder(self.rig, self.bit_depth)
        now, earlier = ([[camera.project(*camera.to_camera(corner)) for corner in corners] for corners in mesh]
                        for mesh in (self.mesh, self.earlier_mesh or []))
        return draw(now, view, code), [motion(*pair, code) for pair in zip(now, earlier)]

    def samples(self, view):
        for place in self.places:
            if self.view_number(place) == self.rig.views.index(view):
                for (x, y), history in place.tile.history.items():
                    if history.shown():
                        value = place.tile.table[history.shown() - place.tile.first]
                        yield place.x - view.x + x, place.y - view.y + y, value
