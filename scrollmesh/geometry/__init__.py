"""Wraps, tips, orbit, contacts, chamber volumes, and port and leak areas."""
