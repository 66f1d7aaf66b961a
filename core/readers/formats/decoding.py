"""Text in any common encoding becomes UTF-8."""

import codecs
import re

from ...errors import InputError

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OLD_ENCODINGS = ["cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
NOT_A_TABLE = "It is not a table of text, a workbook or a Parquet file. Save the counts as CSV or Excel."


def as_utf8(content: bytes, notes: list[str]) -> bytes:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    head = content[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        content = content.decode(encoding, errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if not content[:4000].strip() and not content.strip():
        raise InputError("It is empty. Export or save it again.")
    if content.startswith(b"%PDF") or re.search(rb"[\x01-\x08\x0e-\x1a]", content[:4000]):
        raise InputError(NOT_A_TABLE)
    if 0 in head:  # some exports pad their text
        content = content.replace(b"\0", b"")
    if re.match(rb"\s*<[!?a-zA-Z][^,;]*>", content[:400]):
        raise InputError("It is a web page or XML, whatever its name. Open it in a spreadsheet, and save it as CSV.")
    if content.isascii():
        return content
    try:
        content.decode()
    except UnicodeDecodeError:
        encoding = _old_encoding(content)
        notes.append(f"The text is not UTF-8, and was read as {encoding}. If names look wrong, save it as CSV UTF-8.")
        return content.decode(encoding, errors="replace").encode()
    return content


def _old_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    phrases = dict.fromkeys(part for part in re.split(rb"[\r\n,;\t]", content[: 2**20]) if not part.isascii())
    sample = b" ".join(phrases)[:20_000]
    western = sample.decode("cp1252", errors="replace")
    # A few names are too little to detect from, so the commonest encoding wins wherever it reads as words.
    misread = r"\ufffd|[^\x00-\x7f]{4}|[a-z][À-ÞŽŠŒŸ]|\w[‚ƒ„†‡ˆ‰‹¡¢£¤¥¦§¨©ª¬®¯±³¹¼½¾¿”]\w"  # noqa: RUF001
    if not re.search(misread, western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=OLD_ENCODINGS).best()
    return best.encoding if best else "cp1252"
