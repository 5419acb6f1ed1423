"""For those who write factor sets and plugins: checks, worked examples, scaffolds, imports."""
