"""Plants, problems and designs, their rules, and the audit. Nothing here opens a file."""
