"""Text to syntax tree: decoding, macros and parsing."""
