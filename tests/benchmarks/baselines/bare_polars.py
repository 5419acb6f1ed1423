import polars as pl

rows = pl.scan_csv("million.csv").join(pl.scan_csv("by-sector.csv"), on="sector")
rows.with_columns(emission=pl.col("amount") * pl.col("factor")).sink_parquet("theirs.parquet")
