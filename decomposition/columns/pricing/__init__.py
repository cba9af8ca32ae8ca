"""The pricing problem: finding cells by their reduced cost."""
