"""Structured grids of the channel and the pipe, and their quality."""

from scrollmesh.kernel_cache import drop_stale_kernels

drop_stale_kernels(__file__)
