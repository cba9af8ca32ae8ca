"""Column enumeration within a reduced-cost gap (Baldacci, Christofides and Mingozzi), and the search of that pool."""
