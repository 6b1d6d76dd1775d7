"""CGNS's tree of nodes, as the standard maps it onto HDF5."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from scrollmesh.exporters.formats.hdf5_file import hdf5_file

# Later versions add nothing that a hexahedral mesh needs, and older importers refuse them.
_VERSION = 3.3
_TYPES = {"int8": "C1", "int32": "I4", "float32": "R4", "float64": "R8"}


@dataclass(frozen=True)
class Node:
    """A node of a CGNS file, which is an HDF5 group."""

    group: Any

    def add(self, name: str, label: str, data: NDArray[Any] | str | None = None) -> "Node":
        """Add a child node with this name, CGNS label and data, and return it.

        An array's axes are in the reverse of the standard's order, which is Fortran's.
        """
        # The library lists children in the order of their making.
        group = self.group.create_group(name, track_order=True)
        array = characters(data) if isinstance(data, str) else data
        _set_attributes(group, name, label, "MT" if array is None else _TYPES[array.dtype.name])
        group.attrs["flags"] = integers(1)
        if array is not None:
            group[" data"] = array
        return Node(group)


@contextmanager
def cgns_file(path: Path) -> Iterator[Node]:
    """Create a CGNS file, and yield its root node."""
    with hdf5_file(path, track_order=True) as (file, _):
        _set_attributes(file, "HDF5 MotherNode", "Root Node of HDF5 File", "MT")
        file[" format"] = characters("IEEE_LITTLE_32\0")
        file[" hdf5version"] = characters(f"HDF5 Version {h5py.version.hdf5_version:\0<20}")
        root = Node(file)
        root.add("CGNSLibraryVersion", "CGNSLibraryVersion_t", np.array([_VERSION], np.float32))
        yield root


def integers(*values: object) -> NDArray[np.int32]:
    """The values as an array of 32-bit integers, CGNS's type I4."""
    return np.array(values, dtype=np.int32)


def characters(text: str) -> NDArray[np.int8]:
    """The text as an array of ASCII bytes, CGNS's type C1."""
    return np.frombuffer(text.encode("ascii"), dtype=np.int8)


def _set_attributes(group: Any, name: str, label: str, kind: str) -> None:
    """Give an HDF5 group the three attributes of a CGNS node: its name, label and data type."""
    for key, text, length in (("name", name, 33), ("label", label, 33), ("type", kind, 3)):
        # C strings of a fixed length: h5py's own are padded, and not terminated.
        string = h5py.h5t.C_S1.copy()
        string.set_size(length)
        group.attrs.create(key, np.array(text, f"S{length}"), dtype=h5py.Datatype(string))
