"""CSV and its kin, XLSX, SAS files and DataFrames, each opened as a `Sheet`."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count, islice
from typing import Any

from elastic_nb.errors import DesignError
from elastic_nb.readers import limits, sheets
from elastic_nb.readers import values as v
from elastic_nb.readers.files import FALLBACK_ENCODING, File, check_size
from elastic_nb.readers.sheets import Block, Row, Sheet, cell_text

_SEPARATORS = "\t;,| "  # in order of preference, where several fit as well
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x1f\x8b": "compressed, or one of R's own files",
    b"%PDF": "a PDF",
    b"**COMPRESSED**": "from PROC CPORT, which only SAS reads",
}
_BLOCK_CELLS = 1_000_000
_EXCEL_ROWS = 2**20
_PANDAS_XPORT_ZERO = 2.0**-260  # what pandas.read_sas makes of 0 in a transport file


def open_file(
    file: File, wanted: Sequence[str], sheet: str | None, encoding: str | None, decimal: str | None
) -> Sheet:
    """The format is told by the content, as names are often wrong."""
    if file.content.startswith(b"PK\x03\x04"):
        return _workbook(file, wanted, sheet, decimal)
    if sheet is not None:
        raise DesignError(f"sheet is given, but {file.name} is not an XLSX workbook. Remove it.")
    for start, kind in _OTHER_FORMATS.items():
        if file.content.startswith(start):
            raise DesignError(f"{file.name} is {kind}. Save it as CSV, XLSX or SAS transport.")
    if file.content.startswith(b"HEADER RECORD*") or file.suffix == ".sas7bdat":
        return _sas(file, encoding, decimal)
    return _delimited(file, wanted, encoding)


@contextmanager
def _reading(name: str, kind: str) -> Iterator[None]:
    """A damaged file makes the libraries raise almost anything."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other matters of looks
            yield
    except DesignError:
        raise
    except Exception as error:
        reason = v.printable(error)[:120]
        raise DesignError(f"{name} cannot be read as {kind} ({reason}). Save it again.") from None


def _delimited(file: File, wanted: Sequence[str], given: str | None) -> Sheet:
    encoding = file.encoding(given)

    def rows(separator: str) -> Iterator[Row]:
        text = io.TextIOWrapper(io.BytesIO(file.content), encoding, newline=None)
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
        number, above = 1, [""]
        try:
            for cells in reader:
                if reader.line_num > number:
                    _check_quotes(cells, separator, len(above), f"Row {number} of {file.name}")
                yield number, cells
                number, above = reader.line_num + 1, cells or above
        except csv.Error:
            raise DesignError(
                f"Row {number} of {file.name} has an overlong value. Is a quote left open?"
            ) from None

    def merit(separator: str) -> tuple[int, bool, float]:
        head: list[Row] = []
        with suppress(DesignError):  # if this separator wins, the fault is met again
            head.extend(islice(sheets.filled(rows(separator)), sheets.HEAD))
        if not head:
            return -1, False, 0
        table = [cells for _, cells in head[sheets.header_index(head, wanted) :]]
        _, even = Counter(map(len, table)).most_common(1)[0]
        splits = len(table[0]) > 1 and separator != " "
        return sheets.fit(table[0], wanted), splits, even / len(table)

    separator = max(_SEPARATORS, key=merit)
    sheet = sheets.from_rows(file.name, rows(separator), wanted, typed=False)
    sheet.usual_decimal = sheet.usual_decimal or {";": ","}.get(separator)
    sheet.guessed_encoding = not given and encoding == FALLBACK_ENCODING
    return sheet


def _check_quotes(cells: Sequence[str], separator: str, width: int, place: str) -> None:
    """A value may run over lines, but not over what look like whole rows."""
    later = (line for cell in cells for line in cell.split("\n")[1:])
    if width > 1 and any(line.count(separator) >= width - 1 for line in later):
        raise DesignError(f"{place} opens a quote that swallows the rows below it. Close it.")


def _workbook(file: File, wanted: Sequence[str], name: str | None, decimal: str | None) -> Sheet:
    import openpyxl

    def rows(worksheet: Any) -> Iterator[Row]:
        worksheet.reset_dimensions()  # some programs record them wrongly
        stored = enumerate(islice(worksheet.iter_rows(values_only=True), _EXCEL_ROWS), 1)
        while True:
            with _reading(file.name, "an XLSX workbook"):
                block = [(n, [cell_text(x, decimal) for x in row]) for n, row in islice(stored, 64)]
            if not block:
                return
            yield from block

    with _reading(file.name, "an XLSX workbook"):
        members = zipfile.ZipFile(io.BytesIO(file.content)).infolist()
        check_size(sum(m.file_size for m in members), limits.DATA_BYTES, f"{file.name}, unpacked,")
        book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
    worksheets = {v.printable(worksheet.title): worksheet for worksheet in book.worksheets}
    if name is not None:
        candidates = [_named_sheet(list(worksheets), name, file.name)]
    else:
        heads = {
            t: list(islice(sheets.filled(rows(w)), sheets.HEAD)) for t, w in worksheets.items()
        }
        fits = {t: max(sheets.fit(c, wanted) for _, c in head) for t, head in heads.items() if head}
        candidates = [title for title in fits if fits[title] == max(fits.values())]
    if len(candidates) > 1:
        raise DesignError(f"{file.name} has the sheets {v.listed(candidates)}. Name one as sheet.")
    chosen = rows(worksheets[candidates[0]]) if candidates else iter(())
    return sheets.from_rows(file.name, chosen, wanted, typed=True)


def _named_sheet(titles: list[str], name: str, file: str) -> str:
    alike = [title for title in titles if v.matching_form(title) == v.matching_form(name)]
    if alike:
        return name if name in alike else alike[0]
    if re.fullmatch("[1-9][0-9]{0,3}", name) and int(name) <= len(titles):
        return titles[int(name) - 1]
    raise DesignError(f"{file} has no sheet {v.shown(name)}. It has {v.listed(titles)}.")


def _sas(file: File, encoding: str | None, decimal: str | None) -> Sheet:
    import pyreadstat

    transport = file.content.startswith(b"HEADER RECORD*")
    if transport and len(re.findall(rb"HEADER RECORD\*{7}MEMB", file.content)) > 1:
        raise DesignError(f"{file.name} holds several data sets. Export the one that you need.")
    if transport and len(file.content) % 80:  # else its first rows would pass for all of them
        raise DesignError(f"{file.name} is cut short or damaged. Export it again.")
    reader: Any = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    sheet = Sheet(file.name, [], lambda columns: blocks([sheet.header[i] for i in columns]))

    def read(**options: Any) -> dict[str, Any]:
        options |= {"output_format": "dict", "disable_datetime_conversion": True}
        with _reading(file.name, "a SAS data set"):
            try:
                return reader(io.BytesIO(file.content), encoding=encoding, **options)[0]
            except UnicodeDecodeError:  # a transport file does not record its encoding
                sheet.guessed_encoding = True
                return reader(io.BytesIO(file.content), encoding="WINDOWS-1252", **options)[0]

    def blocks(names: list[str]) -> Iterator[Block]:
        step = _BLOCK_CELLS // len(names)
        for start in count(0, step):
            stored = read(usecols=names, row_offset=start, row_limit=step)
            cells = [[cell_text(x, decimal).strip() for x in stored[name]] for name in names]
            yield range(start + 1, start + 1 + len(cells[0])), cells
            if len(cells[0]) < step:
                return

    sheet.header = list(read(metadataonly=True))
    return sheet


def is_frame(value: Any) -> bool:
    """Told without importing pandas, which is slow to load."""
    return any(kind.__name__ == "DataFrame" for kind in type(value).__mro__)


def open_frame(frame: Any, decimal: str | None) -> Sheet:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise DesignError("data must be a pandas DataFrame. For the path of a table, use file.")
    index = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    series = [
        *(pd.Series(level) for level in index if level.name and level.name not in frame.columns),
        *(column for _, column in frame.items()),
    ]

    def cells(part: pd.Series) -> list[str]:
        if part.dtype == "float32":  # by way of text, so that 0.1 stays 0.1
            part = part.astype(str).astype(float)
        if part.dtype == "float64":
            part = part.mask(part == _PANDAS_XPORT_ZERO, 0.0)
        stored = zip(part.tolist(), part.isna().tolist(), strict=True)
        return ["" if absent else cell_text(x, decimal).strip() for x, absent in stored]

    def blocks(columns: Sequence[int]) -> Iterator[Block]:
        step = _BLOCK_CELLS // len(columns)
        for start in range(0, len(frame), step):
            block = [cells(series[i].iloc[start : start + step]) for i in columns]
            yield range(start + 1, start + 1 + len(block[0])), block

    return Sheet("the DataFrame", [cell_text(column.name).strip() for column in series], blocks)
