"""KML as people write it, for stops and zones alike."""

import re
from xml.etree.ElementTree import Element

from droneroute.decoding import parse_xml

_BARE_AMPERSAND = re.compile(r"&(?!#?\w{1,10};)")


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
