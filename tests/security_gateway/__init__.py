"""Cells behind strongSwan, set up by the files in host/install/security-gateway."""
