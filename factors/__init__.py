"""The packaged factor sets: one folder of TOML for each sector."""
