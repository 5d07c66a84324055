import datetime
import random
import zipfile

import openpyxl
import pytest

from saddlepath import InputError
from saddlepath.base.files import decode, read_text
from saddlepath.language.shock_table import read_shocks

NAMES = ("e_z", "e_g")


@pytest.mark.parametrize(
    "text",
    [
        "e_z,e_g\n0.5,0\n-1.25,2e-3\n",
        "e_g, e_z\n0, .5\n0.002, -1.25",
        "E_Z;E_G\n0,5;0\n-1,25;0,002\n",
        "sep=;\ne_z;e_g;\n0,5;0;\n−1,25;2E-3;\n;;\n",
        "date,e_z,e_g\n2020Q4,0.5,0\n\n2021Q1,-1.25,0.002\n",
        "year,quarter,e_z,e_g,remarks\n2020,4,0.5,0,e_z rises\n2021,1,-1.25,0.002\n",
        "Shocks in 2020\nWhen;e_z;e_g\n01.10.2020;0,5;0\n01.01.2021;-1,25;0,002\n\nSource: e_z is ours\n",
        "e_z,e_g,observation_date,What happened\n0.5,0,2020-01-31,boom\n-1.25,0.002,2020-02-29 00:00:00,\n",
        "# e_z e_g\n5.0e-01 0.0e+00\n-1.25e+00 2.0e-03\n",
        "# seed 3\n# e_z,e_g\n0.5 0\n# then\n-1.25 0.002\n",
        "date,e_z,e_g\n43831,0.5,0\n43922,-1.25,0.002\n",
        "t,e_z,e_g\n1999.75,0.5,0\n2000,-1.25,0.002\n",
        "Shocks to e_z, by quarter\n\ne_z\te_g\n0,5\t0\n-1,25\t0,002\n",
        '"period","e_z","e_g"\n1,"0,5",0\n2,"-1,25","0,002"\n',
        ",e_z,e_g\n0,0.5,0\n1,-1.25,0.002\n",
    ],
)
def test_as_spreadsheets_save_them(text):
    assert read_shocks("s.csv", text, NAMES).tolist() == [[0.5, 0], [-1.25, 0.002]]


def test_one_column_with_decimal_commas():
    assert read_shocks("s.csv", "e_g\n0,5\n1,250\n", NAMES).tolist() == [[0, 0.5], [0, 1.25]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("e_zz\n1\n", "line 1, column 1: The model has no shock 'e_zz'. Did you mean 'e_z'?"),
        ("1,2\n3,4\n", "no header"),
        ("", "no header"),
        ("e_z,e_g\n", "no periods"),
        ("e_z,e_z\n1,2\n", "twice"),
        ("e_z,e_g\n1,2\n1,two\n", "line 3, column 2: 'two' is not a number"),
        ("e_z,e_g\n1,2\nnan,2\n", "'nan' is not a number"),
        ("e_z,e_g\n1\n", "empty"),
        ("e_z,e_g\n0,5,0,1\n", "4 cells"),
        ("e_z\n1,250\n", "decimals or thousands"),
        ("period,e_z\n1,1\n3,1\n", "should be period 2"),
        ("e_z\n1\n\n2\n", "line 3, column 1: This row is empty"),
        ("e_z,e_g\n,\n1,2\n", "line 2, column 1: This row is empty"),
        ("e_z\n1\n#N/A\n2\n", "'#N/A' is not a number"),
        ("e_z\n1\ntwo\n", "'two' is not a number"),
        ("date,e_z\n2020Q1,1\n2020Q3,1\n", "2020Q3 does not follow 2020Q1"),
        ("date,e_z\n2020-03-01,1\n2020-02-01,1\n", "in order"),
        ("year,e_z\n2020,1\n2021,1\n2023,1\n", "line 4, column 1: 2023 does not follow"),
        ("date,e_z\nJan 2020,1\nFeb 2020,0\nApr 2020,1\n", "Apr 2020 does not follow"),
        ("date,e_z,e_gg\n2020Q1,1,2\n", "no shock 'e_gg'. Did you mean 'e_g'?"),
        ("date,e_z\n2020Q1,1\n2020Q2,1\nTotal,2\n", "line 4, column 1: The row 'Total' is no period"),
        ("date,e_z\n2020Q1,1\n2020Q2,1\nSumme,2\n", "'Summe' is no date"),
        (",e_z\n-0.3,1\n0.8,2\n", "has no heading"),
    ],
)
def test_faults(text, words):
    with pytest.raises(InputError) as raised:
        read_shocks("s.csv", text, NAMES)
    assert words in str(raised.value)


def test_doubled_line_ends_are_no_blank_rows():
    assert read_shocks("s.csv", decode(b"e_z\r\r\n1\r\r\n2\r\r\n"), NAMES)[:, 0].tolist() == [1, 2]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                sheet.cell(number, column, value)
    book.save(path)
    return read_shocks(path.name, read_text(path), NAMES).tolist()


def test_a_workbook_with_a_title_dates_and_other_sheets(tmp_path):
    days = datetime.date(2020, 1, 1), datetime.date(2020, 4, 1)
    rows = [[], [None, "A slump"], [None, "date", "e_g", "e_z"], [None, days[0], 0, 1 / 3], [None, days[1], 2e-3, -1]]
    assert workbook(tmp_path / "s.xlsx", About=[["How e_z was made"]], Data=rows) == [[1 / 3, 0], [-1, 0.002]]
    with pytest.raises(InputError, match="shocks on the sheets One"):
        workbook(tmp_path / "s.xlsx", One=rows, Two=rows)
    with pytest.raises(InputError, match="line 3, column 1: This row is empty"):
        workbook(tmp_path / "s.xlsx", Data=[["e_z"], [1], [], [2]])


def test_an_open_document_sheet(tmp_path):
    def row(*cells):
        kinds = ("string" if isinstance(cell, str) else "float" for cell in cells)
        body = "".join(
            f'<table:table-cell office:value-type="{kind}"'
            + (f' office:value="{cell}"' if kind == "float" else "")
            + f"><text:p>{cell}</text:p></table:table-cell>"
            for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<table:table-row>{body}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="S">{row("year", "e_g")}{row(2001, 0.5)}{row(2002, -1)}</table:table>'
    with zipfile.ZipFile(path := tmp_path / "s.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    assert read_shocks("s.ods", read_text(path), NAMES).tolist() == [[0, 0.5], [0, -1]]


def test_a_damaged_or_vast_workbook_is_refused(tmp_path):
    (path := tmp_path / "s.xlsx").write_bytes(b"PK\x03\x04 and no more")
    with pytest.raises(InputError, match="as a spreadsheet"):
        read_text(path)
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "e_z", 1
    book.save(path)
    with pytest.raises(InputError, match="Save the sheet as CSV"):
        read_text(path)


def test_no_jumble_of_cells_gives_anything_but_numbers_or_a_refusal():
    chance = random.Random(0)
    words = ["e_z", "e_g", "date", "t", "", "1", "2", "0,5", "2020Q1", "31/2/2020", "#", '"', "\f", "x", "٣", "1e999"]
    for _ in range(3000):
        lines = (chance.choice(",; \t").join(chance.choices(words, k=chance.randrange(4))) for _ in range(4))
        try:
            assert read_shocks("s.csv", "\n".join(lines), NAMES).shape[1] == 2
        except InputError as error:
            assert error.field == "shocks"
