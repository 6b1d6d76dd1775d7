"""Writes meshes to disk."""
