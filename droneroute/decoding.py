"""The one place where a file's bytes become text, or an XML tree."""

import codecs
import re
from dataclasses import dataclass
from typing import cast
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from droneroute.code_pages import CODE_PAGES, likeliest_code_page
from droneroute.errors import InputError
from droneroute.limits import MAX_XML_TAGS

ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16", **CODE_PAGES}
"""The encodings to offer in a menu: Python's name for each, and its label."""

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Files that declare these are written by Windows in its larger code pages, as browsers assume.
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030"}
_NOT_CHARACTER_SETS = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}
_DECLARATION = re.compile(rb"""\s{0,99}<\?xml[^>]{0,99}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w{1,10};)")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 4096


@dataclass(frozen=True, slots=True)
class Decoded:
    text: str
    encoding: str
    notice: str = ""
    """Set when the encoding is a guess, which the user must be told."""


def decode(data: bytes, source: str, *, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else by what the bytes show or declare.

    `source` names the file in messages. No character is ever replaced or dropped.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = _codec(encoding, source) if encoding else None
    if chosen in ("utf-16", "utf-32"):
        chosen = _wide_encoding(data) or chosen
    if known := marked or chosen or _wide_encoding(data):
        return Decoded(_decode_strictly(data, known, source), known)
    # Legacy text is hardly ever valid UTF-8, while editors often leave a stale declaration.
    if _is_utf8(data):
        return Decoded(_decode_strictly(data, "utf-8", source), "utf-8")
    if declaration := _DECLARATION.match(data):
        declared = _codec(declaration[1].decode(), source)
        if not declared.startswith("utf"):
            declared = _SUPERSETS.get(declared, declared)
            return Decoded(_decode_strictly(data, declared, source), declared)
    return _guess(data, source)


def decode_text(data: bytes, source: str) -> str:
    """The text alone, for callers that show no names from it or have nowhere to put a notice."""
    return decode(data, source).text


def parse_xml(data: bytes | str, source: str) -> Element:
    """The root element, with namespaces taken off the tags. Entities are never expanded."""
    text = data if isinstance(data, str) else decode_text(data, source)
    if text.count("<") > MAX_XML_TAGS:
        raise InputError(f"{source} has over {MAX_XML_TAGS:,} XML tags. Export only what you need.")
    try:
        root = cast(Element, fromstring(text.lstrip()))
    except DefusedXmlException:
        raise InputError(
            f"{source} defines XML entities, which are not read. Remove its <!DOCTYPE> part."
        ) from None
    except (ParseError, ValueError) as error:
        raise InputError(f"{source} is not well-formed XML: {error}. Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def parse_kml(kml: str, source: str) -> Element:
    """Hand-made KML often has a bare & in a name, or uses a prefix that it never declares."""
    sections = kml.split("<![CDATA[")
    for index, section in enumerate(sections):
        literal, end, markup = section.partition("]]>") if index else ("", "", section)
        sections[index] = literal + end + _BARE_AMPERSAND.sub("&amp;", markup)
    kml = "<![CDATA[".join(sections)
    for prefix in ("gx", "xsi", "atom"):
        if f"xmlns:{prefix}" not in kml:
            kml = re.sub(r"<kml(?=[\s>])", f'<kml xmlns:{prefix}="{prefix}"', kml, count=1)
    return parse_xml(kml, source)


def _codec(name: str, source: str) -> str:
    try:
        codec = codecs.lookup(name).name
        if codec not in _NOT_CHARACTER_SETS:
            "".encode(codec)  # Refuses zlib, hex and the like.
            return codec
    except (LookupError, ValueError):
        pass
    raise InputError(f"{source}: the encoding {name!r} is not known. Save the file as UTF-8.")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 with no byte-order mark, detected by the zero bytes of ASCII text."""
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    zeros = [sample[offset::4].count(0) for offset in range(4)]
    if sum(zeros) * 20 <= len(sample):
        return None
    if min(zeros[1], zeros[2]) * 8 > len(sample):
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    return "utf-16-le" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "utf-16-be"


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _decode_strictly(data: bytes, encoding: str, source: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        read = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
        line = read.count("\n") + 1
        raise InputError(
            f"{source}, line {line}: the text after {read[-20:]!r} is not valid {encoding}. "
            "The file is damaged or mixes encodings: save it again as UTF-8."
        ) from None
    # Old exporters end a file with Ctrl-Z, or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    _require_text(text, source)
    return text


def _require_text(text: str, source: str) -> None:
    sample = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 100:
        raise InputError(f"{source} is not a text file. Save it as text, in UTF-8.")


def _is_partly_utf8(data: bytes) -> bool:
    """Whether many lines or most letters are valid UTF-8, which any code page would garble."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    letters = [letter for letter in b"".join(lines).decode(errors="replace") if letter > "\x7f"]
    is_mostly_valid = letters.count("\ufffd") * 4 < len(letters)
    return is_mostly_valid or sum(map(_is_utf8, lines)) * 3 > len(lines)


def _guess(data: bytes, source: str) -> Decoded:
    _require_text(data[:_SAMPLE_BYTES].rstrip(b"\x1a\0").decode("latin-1"), source)
    encoding = (None if _is_partly_utf8(data[:1_000_000]) else likeliest_code_page(data)) or "utf-8"
    text = _decode_strictly(data, encoding, source)
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    return Decoded(
        text,
        encoding,
        f"{source} does not say its encoding, and was read as {ENCODINGS[encoding]}. "
        f"If {example[0] if example else text[:20]!r} looks wrong, "
        "choose the encoding or save the file as UTF-8.",
    )
