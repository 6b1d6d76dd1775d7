"""Fluids, flow laws and the quasi-1D chamber model."""

from scrollmesh.kernel_cache import drop_stale_kernels

drop_stale_kernels(__file__)
