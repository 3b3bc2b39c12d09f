# ruff: noqa: RUF001
import codecs

import pytest

from droneroute.decoding import decode, decode_text, parse_xml
from droneroute.errors import InputError

TEXT = "name,lat\nCafé Töölö 東京,60.1\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"],
)
def test_unicode_is_read_with_or_without_a_mark_and_is_no_guess(encoding):
    decoded = decode(TEXT.encode(encoding), "a.csv")
    assert (decoded.text, decoded.notice) == (TEXT, "")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Café"),
        ("cp1252", "Töölö;Hämeentie;Åbo"),
        ("cp1252", "São João;Praça da Sé"),
        ("cp1252", "Müller Straße;Ñuñoa;Crème brûlée;L’Île"),
        ("cp1252", "49°30'N"),
        ("cp1250", "Łódź;Świętokrzyska;Gdańsk"),
        ("cp1250", "Příbram;České Budějovice"),
        ("cp1254", "Kadıköy;Şişli;Beyoğlu;İzmir"),
        ("cp1257", "Šiauliai;Klaipėda;Panevėžys;Kėdainių"),
        ("mac_roman", "Töölö;Hämeentie;Café"),
        ("cp850", "Müller;Köln;Bäckerei"),
        ("cp1251", "Склад;Аптека;Школа номер один"),
        ("koi8_r", "Склад;Аптека;Школа номер один"),
        ("cp1253", "Χανιά;Φαρμακείο;Αποθήκη"),
        ("cp1255", "ירושלים;תל אביב;בית ספר"),
        ("cp1256", "المستودع;مدرسة النور;صيدلية"),
        ("cp874", "โรงเรียน;ร้านขายยา;ตลาด"),
        ("cp932", "山王小学校;コミュニティセンター"),
        ("euc_jp", "山王小学校;コミュニティセンター"),
        ("cp949", "서울역;강남구청;부산 창고"),
        ("gb18030", "北京仓库;中心医院;第一小学"),
        ("gb18030", "北京;广东"),
        ("cp950", "台北車站;中正國小;倉庫"),
    ],
)
def test_a_few_names_are_enough_to_tell_a_code_page_and_the_guess_is_announced(encoding, names):
    text = "name,lat,lon\n" + "".join(f"{name},60.1,24.9\n" for name in names.split(";"))
    decoded = decode(text.encode(encoding), "a.csv")
    assert decoded.text == text
    assert encoding in decoded.notice


def test_a_chosen_encoding_overrules_the_guess():
    assert decode(b"Caf\xe9", "a.csv", encoding="cp1251").text == "Cafй"


@pytest.mark.parametrize("name", ["klingon", "zlib", "unicode_escape"])
def test_a_name_that_is_no_character_set_is_refused(name):
    with pytest.raises(InputError, match="is not known"):
        decode(b"a", "a.csv", encoding=name)


def test_mixed_encodings_are_refused_at_the_line_where_they_change():
    with pytest.raises(InputError, match="line 3"):
        decode_text("name\nCafé\n".encode() + "Töölö\n".encode("cp1252"), "a.csv")


def test_one_stray_byte_does_not_garble_the_rest_of_its_line():
    with pytest.raises(InputError, match="line 1"):
        decode_text('["Töölö", "Café", "'.encode() + b'\xc5bo"]', "a.json")


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9, codecs.BOM_UTF16_LE + b"a"])
def test_what_is_not_text_is_refused(data):
    with pytest.raises(InputError, match=r"a\.csv"):
        decode_text(data, "a.csv")


@pytest.mark.parametrize(
    ("declared", "actual"), [("ISO-8859-7", "iso8859_7"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8")]
)
def test_xml_follows_its_declaration_unless_the_bytes_show_it_to_be_stale(declared, actual):
    xml = f'<?xml version="1.0" encoding="{declared}"?><a xmlns="urn:x"><b>Ω</b></a>'
    assert parse_xml(xml.encode(actual), "a.kml").findtext("b") == "Ω"


def test_xml_entities_are_not_expanded():
    with pytest.raises(InputError, match="entities"):
        parse_xml(b'<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "a.kml")
