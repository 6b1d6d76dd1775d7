"""The wraps, plates and port as STEP and STL solids. No file holds text that the user wrote."""
