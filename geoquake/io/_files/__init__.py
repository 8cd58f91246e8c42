"""Bytes on disk: archives, encodings, TOML and XML, and writing a file whole or not at all."""
