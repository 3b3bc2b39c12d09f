"""Short ways to read a table and to look at the result."""

import io

from openpyxl import Workbook

from droneroute.io.stops import ReadOptions, read_stops

HELSINKI = (60.17, 24.94)


def read(data, **options):
    return read_stops(data, "stops.csv", ReadOptions(**options))


def positions(data, **options):
    return [tuple(site.position) for site in read(data, **options).require_sites()]


def with_column(header, *cells, **options):
    """Sound stops with one more column; `header` and each cell may hold tabs, for several."""
    rows = [f"60.1{i}1\t24.94\t{cell}" for i, cell in enumerate(cells)]
    return read("\n".join([f"lat\tlon\t{header}", *rows]), **options)


def shipments(stop_list, field):
    return [getattr(each, field) for site in stop_list.require_sites() for each in site.shipments]


def told(stop_list, text):
    return any(text in message for message in stop_list.messages)


def workbook(edit=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
