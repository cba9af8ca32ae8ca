"""Finding good designs. Nothing here proves anything."""
