"""Tables out: CSV text and workbooks."""
