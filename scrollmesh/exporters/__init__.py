"""Writes meshes and tables to disk."""
