"""The one place where files are decoded, and the one place where they are written."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from .errors import InputError
from .limits import MAX_FILE_BYTES
from .notes import note

FilePath = str | os.PathLike[str]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\f\v", " "),
        **dict.fromkeys("\ufeff\u200b\u2060\u00ad", ""),
        **dict.fromkeys("−–‐‑", "-"),
        **dict.fromkeys("→⟶", "->"),
        **dict.fromkeys("×·⋅∗", "*"),
        **dict.fromkeys("‘’′", "'"),
        **dict.fromkeys("“”", '"'),
        **{"≤": "<=", "≥": ">=", "≠": "!=", "⁄": "/", "…": "..", "∞": "inf"},
    }
)


def _read_bytes(path: FilePath, limit: int) -> bytes:
    data = bytearray()
    try:
        with open(path, "rb") as file:
            while block := file.read(1 << 20):
                data += block
                if len(data) > limit:
                    raise InputError(f"{path}: larger than the limit of {limit:,} bytes")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return bytes(data)


def read_text(path: FilePath, limit: int = MAX_FILE_BYTES) -> str:
    """Decode a file as people save it: UTF-8, -16 or -32, or else Windows-1252."""
    data = _read_bytes(path, limit)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path}: not valid {encoding.upper()} at byte {error.start}") from None
        line = data.count(b"\n", 0, error.start) + 1
    note(f"{path}:{line}: not UTF-8, so read as Windows-1252")
    # Latin-1 fills the five holes of Windows-1252, so that different names stay different.
    table = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
    return data.decode("latin-1").translate(table)


def plain(text: str) -> str:
    """Undo what editors and papers do to text: line ends, spaces, minus signs, arrows, accents."""
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\0")
    return text if text.isascii() and "\f" not in text else unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY))


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file whole or not at all."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(data)
            return
        target = target.resolve()
        temporary = target.with_name(f".ocmdp-{os.urandom(6).hex()}.tmp")
        try:
            with open(temporary, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {folder}: {error.strerror}") from None
