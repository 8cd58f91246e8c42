"""The hash by which a file is known again."""

import hashlib
from pathlib import Path


def hash_path(path: Path) -> str:
    """SHA-256 of a file. That of a folder is made from those of its members, in the order of their names."""
    if path.is_dir():
        of_members = [hash_path(member) for member in sorted(path.iterdir())]
        return hashlib.sha256(" ".join(of_members).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
