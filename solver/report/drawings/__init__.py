"""The report's pictures, one a file, as SVG that needs no style sheet, font or script."""
