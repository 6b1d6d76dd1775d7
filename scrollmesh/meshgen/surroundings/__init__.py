"""The grids round the channel: the gaps over the wraps' tips, and the housing."""
