"""From bytes to text."""

import io
import re
from collections.abc import Iterator

import chardet

from corc_client.inputs.files.source import MAX_MATRIX_BYTES, Source, shown

MAX_LINE_LENGTH = 2**25


def read_text(source: Source) -> str:
    """The whole file, with every line ending in a line feed alone. A detected legacy encoding gives a warning."""
    data = source.read()
    encoding = _detect_encoding(source, data)
    try:
        text = _plain(data.decode(encoding))
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise source.error(f"the text is cut off or is not {encoding}; check `encoding`", line) from None
    if control := re.search("[\0-\x08\x0e-\x19]", text[:4096]) or ("\0" in text and re.search("\0", text)):
        cause = f"this is binary data, not text: it has the control character {shown(control[0])}"
        raise source.error(f"{cause}; remove that, or pass `encoding NAME`", text.count("\n", 0, control.start()) + 1)
    if text.isspace() or not text:
        raise source.error("the file is empty")
    if not (encoding.startswith("utf") or source.options.encoding) and (found := re.search(r"[^\0-\x7f]", text)):
        word = re.findall(r"\w*[^\0-\x7f]\w*", text[max(found.start() - 20, 0) : found.end() + 20])[0]
        cause = f"not UTF-8, so read as {encoding}, which gives {shown(word)}; if that is wrong, pass `encoding NAME`"
        source.warn(cause, text.count("\n", 0, found.start()) + 1)
    return text


def read_ascii(source: Source) -> bytes:
    """For formats whose meaning is all in ASCII, where the code page of a comment does not matter."""
    data = source.read(MAX_MATRIX_BYTES)
    if data.isascii() and not any(odd in data for odd in b"\0\r\x1a"):
        return data
    text = _plain(data.decode(_detect_encoding(source, data), "replace"))
    return text.replace("\xa0", " ").replace("−", "-").encode(errors="replace")


def stream_lines(source: Source) -> Iterator[str]:
    """For files too large to hold as text."""
    source.check_size(MAX_MATRIX_BYTES)
    encoding, number = _detect_encoding(source, source.head), 1
    with source.open() as stream, io.TextIOWrapper(stream, encoding) as text:
        try:
            while line := text.readline(MAX_LINE_LENGTH):
                if len(line) == MAX_LINE_LENGTH:
                    raise source.over_limit(f"the line is over the limit of {MAX_LINE_LENGTH:,} characters", number)
                yield _plain(line).rstrip("\n")
                number += 1
        except UnicodeError:
            raise source.error(f"from about here the text is not {encoding}; pass `encoding`", number) from None


def preview(source: Source) -> str:
    """The start of a file's text, well enough to tell its format, if that is in ASCII."""
    return "" if source.is_workbook else _plain(source.head[: 2**16].replace(b"\0", b"").decode("ascii", "ignore"))


def _detect_encoding(source: Source, data: bytes) -> str:
    """Unicode outranks the `encoding` option, which may be meant for another of the files."""
    result = chardet.detect(
        data, encoding_era=chardet.EncodingEra.MODERN_WEB, max_bytes=len(data) + 1, compat_names=False
    )
    detected = result["encoding"] or "ascii"
    return detected if detected.startswith("utf") else source.options.encoding or detected.replace("ascii", "utf-8")


def _plain(text: str) -> str:
    """Stray marks come from files that were joined or saved twice; DOS ended a file with Ctrl-Z."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    return text.replace("\ufeff", "").rstrip("\x1a")
