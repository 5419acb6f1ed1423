"""Applying factors to activity."""
