"""Loading factor sets, and choosing among their factors."""
