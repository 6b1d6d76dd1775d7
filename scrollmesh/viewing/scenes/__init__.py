"""The grid and its solved fields in PyVista: a scene, its window, and its pictures."""
