"""The files that hold a problem or a design, one module for each format. Plants are in `tables`."""
