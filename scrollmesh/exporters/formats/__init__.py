"""The mesh in other programs' file formats. No file holds any text that the user wrote."""
