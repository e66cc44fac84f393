"""A camera's encoder, set for the least delay."""

from fractions import Fraction

import av
from av.video.frame import PictureType

from argus_core.model.arrays import Image

KEYFRAME_INTERVAL = 15


class Encoder:
    def __init__(self, width: int, height: int) -> None:
        self._codec = codec = av.CodecContext.create("libx264", "w")
        codec.width, codec.height, codec.pix_fmt = width - width % 2, height - height % 2, "yuv420p"
        codec.time_base, codec.gop_size, codec.thread_count = Fraction(1, 30), KEYFRAME_INTERVAL, 1
        codec.options = {
            "preset": "ultrafast",
            "tune": "zerolatency",
            "profile": "baseline",
            "crf": "25",
            "forced-idr": "1",
        }
        self.frames = 0
        self.has_newcomer = False  # who, at the twin's low rates, would wait long for a key frame

    def encode(self, image: Image) -> list[tuple[bytes, bool]]:
        """Packets, and whether each is a key frame."""
        picture = av.VideoFrame.from_ndarray(image, format="bgr24")
        self.frames += 1
        picture.pts = self.frames
        if self.has_newcomer:
            picture.pict_type, self.has_newcomer = PictureType.I, False
        return [(bytes(packet), packet.is_keyframe) for packet in self._codec.encode(picture)]
