"""A team's project: its file, its settings and its lock."""
