"""Saves a scene as a still picture or as an animation, with no display."""

import math
import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

from PIL import Image

from scrollmesh._support.progress import Progress, counted
from scrollmesh._support.results.staging import staged_file
from scrollmesh.errors import InputError, JobError
from scrollmesh.viewing.drawing.canvas import Canvas
from scrollmesh.viewing.sources import Source
from scrollmesh.viewing.view import View

# Drawn this many times too large and then shrunk, which smooths the thinnest lines.
_OVERSAMPLING = 2
_SIDES, _MOST_FRAMES = (200, 4000), 3600
# The frames in a revolution for each format, and the seconds that it lasts in both.
_FRAMES, _SECONDS = {".gif": 60, ".mp4": 180}, 6


def save_screenshot(
    source: Source,
    path: str | os.PathLike[str],
    view: View | None = None,
    *,
    angle: float | None = None,
    size: tuple[int, int] = (1650, 1350),
    force: bool = False,
) -> Path:
    """Draw a case's grid, or a solved run's fields, as a PNG. It needs no display.

    Args:
        source: A case, the path of a case file, or the folder of a solved run.
        path: The file to write, which ends in .png.
        view: What to show. By default `View()`.
        angle: The crank angle, in rad. By default as for `Scene`.
        size: The width and height, each from 200 to 4000 pixels.
        force: Replace the file if it exists.

    Returns:
        The file's path.

    Raises:
        InputError: The source, the view or the angle cannot be shown, or the path is taken.
        JobError: There is no working OpenGL.
    """
    path = Path(path)
    if path.suffix.lower() != ".png":
        raise InputError(f"--screenshot: {path} must end in .png.")
    with (
        closing(Canvas(source, view, angle=angle, size=_oversized(size), smooth=False)) as canvas,
        staged_file(path, force=force) as draft,
    ):
        _shrunk(canvas).save(draft, "png", dpi=(300, 300))
    return path


def save_animation(
    source: Source,
    path: str | os.PathLike[str],
    view: View | None = None,
    *,
    frames: int | None = None,
    size: tuple[int, int] = (880, 720),
    force: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Draw a revolution, or a pocket's life, in the order of time. It needs no display.

    Args:
        source: A case, the path of a case file, or the folder of a solved run.
        path: The file to write, which ends in .gif or .mp4.
        view: What to show. By default `View()`.
        frames: How many, from 2 to 3600. By default 60 to a revolution in a GIF, and 180 in an MP4.
            A solved run may give fewer, as it has only its written times.
        size: The width and height, each from 200 to 4000 pixels, and even for an MP4.
        force: Replace the file if it exists.
        progress: Called with the frames done and their total.

    Returns:
        The file's path.

    Raises:
        InputError: The source or the view cannot be shown, or the path is taken.
        JobError: There is no working OpenGL, or no ffmpeg for an MP4.
    """
    path = Path(path)
    if (kind := path.suffix.lower()) not in _FRAMES:
        raise InputError(f"--animation: {path} must end in .gif or .mp4.")
    if frames is not None and not 2 <= frames <= _MOST_FRAMES:
        raise InputError(f"--frames must lie from 2 to {_MOST_FRAMES}.")
    if kind == ".mp4" and (size[0] % 2 or size[1] % 2):
        raise InputError("--size: an MP4's width and height must be even.")
    with (
        closing(Canvas(source, view, size=_oversized(size), smooth=False)) as canvas,
        staged_file(path, force=force) as draft,
    ):
        turns = max(round(len(canvas.frames.angles) * canvas.frames.spacing / math.tau, 6), 1)
        angles = canvas.frames.spread(frames or math.ceil(_FRAMES[kind] * turns)).tolist()
        canvas.widen_scales(angles)
        rate = min(max(len(angles) / turns / _SECONDS, 2), 50)
        images = (_shrunk(canvas, a) for a in counted(angles, len(angles), progress))
        if kind == ".gif":
            _write_gif(draft, images, rate)
        else:
            _write_mp4(draft, images, size, rate)
    return path


def _oversized(size: tuple[int, int]) -> tuple[int, int]:
    """Check a picture's size in pixels, and return the larger size at which it is first drawn."""
    if not all(_SIDES[0] <= side <= _SIDES[1] for side in size):
        raise InputError(f"--size: each side must be from {_SIDES[0]} to {_SIDES[1]} pixels.")
    return _OVERSAMPLING * size[0], _OVERSAMPLING * size[1]


def _shrunk(canvas: Canvas, angle: float | None = None) -> Image.Image:
    """Render the oversized canvas, at `angle` if given, and shrink it to the picture's size."""
    if angle is not None:
        canvas.update(angle=angle)
    return Image.fromarray(canvas.image()).reduce(_OVERSAMPLING)


def _write_gif(path: Path, images: Iterator[Image.Image], rate: float) -> None:
    """Write a looping GIF at `rate` frames a second, in one palette so that it does not flicker."""
    first = next(images).quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=20)
    rest = (image.quantize(palette=first, dither=Image.Dither.NONE) for image in images)
    first.save(path, "gif", save_all=True, append_images=rest, duration=1000 / rate, loop=0)


def _write_mp4(
    path: Path, images: Iterable[Image.Image], size: tuple[int, int], rate: float
) -> None:
    """Write an MP4 with ffmpeg, at `rate` frames a second."""
    import imageio_ffmpeg

    try:
        imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError:
        raise JobError("An MP4 needs ffmpeg. Install it, or write a GIF.") from None
    writer = imageio_ffmpeg.write_frames(
        f"file:{path}", size, fps=rate, quality=7, macro_block_size=2, ffmpeg_log_level="error"
    )
    writer.send(None)
    try:
        for image in images:
            writer.send(image.tobytes())
    finally:
        writer.close()
    if not path.is_file() or not path.stat().st_size:
        raise JobError("ffmpeg wrote no video. Write a GIF instead.")
