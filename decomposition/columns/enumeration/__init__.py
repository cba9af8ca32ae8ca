"""Column enumeration: listing every cell within a reduced-cost gap, and searching that pool."""
