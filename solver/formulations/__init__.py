"""The decomposition's rivals: the whole model at once, and cells first with stations after."""
