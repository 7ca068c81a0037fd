"""Peers for the real daemon, which share no code with it. docs/testing.md is the guide."""
