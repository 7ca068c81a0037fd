"""The gateway against software that others wrote."""
