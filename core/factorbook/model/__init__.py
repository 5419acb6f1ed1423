"""What the rules speak of: sources, factors, units, places and pollutants."""
