"""A digest of these sources, by which stored text is known to come from them. It needs no SymPy."""

from hashlib import sha256
from pathlib import Path


def fingerprint() -> str:
    folder, digest = Path(__file__).parent, sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
        # A clone on Windows has other line ends.
        source = (folder / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(b"\0".join([name.encode(), source, b""]))
    return digest.hexdigest()[:16]
