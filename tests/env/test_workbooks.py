"""Workbooks: formulas, errors, merged cells, hidden sheets and number formats."""

import io
import json
import zipfile

import pytest

from samples import workbook
from stochmatch_env import InputError, Notice, load, load_pool

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")

EDGES = [["u", "v", "p"], ["a", "b", 0.5], ["a", "c", 0.25]]
FORMULA = "=1+1"


def edited(book, *changes):
    """With these pairs of old and new bytes replaced, as another program would have saved it."""
    out, source = io.BytesIO(), zipfile.ZipFile(io.BytesIO(book))
    parts = {name: source.read(name).replace(b" />", b"/>").replace(b"<v></v>", b"<v/>") for name in source.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(out, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return out.getvalue()


def with_patience(cell):
    return workbook({"Edges": EDGES, "Vertices": [["id", "patience"], ["a", cell], ["b"], ["c"]]})


@pytest.mark.parametrize(
    ("book", "options"),
    [
        (with_patience(FORMULA), {}),
        (edited(with_patience(FORMULA), (b"<v/>", b"<v>0</v>")), {}),
        (workbook({"Edges": [["u", "v", "p"], [FORMULA, FORMULA, FORMULA], *EDGES[1:]]}), {"skip_incomplete": True}),
        (workbook({"Matrix": [[None, "a", "b"], ["a", 0, FORMULA], ["b", 0.5, 0]]}), {"as_": "pool"}),
    ],
    ids=["no value", "a stand-in of 0", "a whole row", "in a matrix"],
)
def test_a_formula_without_a_saved_value_is_refused(write, book, options):
    with pytest.raises(InputError, match=r"cell .2 holds a formula without a saved value"):
        load(write("a.xlsx", book), **options)


@pytest.mark.parametrize(
    ("changes", "patience"),
    [
        ([(b"<v/>", b"<v>2</v>")], 2),
        ([(b"<v/>", b"<v>0</v>"), (b'fullCalcOnLoad="1"', b"")], 0),
        ([(b'<c r="B2"><f>', b'<c r="B2" t="str"><f>')], 2**31 - 1),
    ],
)
def test_a_formula_counts_by_its_saved_value(write, changes, patience):
    assert load(write("a.xlsx", edited(with_patience(FORMULA), *changes))).patience[0] == patience


def test_cells_that_are_not_read_may_hold_anything(write):
    rows = [["u", "v", "p", "note"], ["a", "b", 0.5, "#DIV/0!", "sum", 0.75], ["a", "c", 0.25, FORMULA]]
    sheets = {"Edges": [["#REF!"], *rows, [None] * 5 + [FORMULA]], "Scratch": [["#N/A", FORMULA]]}
    assert load(write("a.xlsx", workbook(sheets))).p.tolist() == [0.5, 0.25]


@pytest.mark.parametrize("row", [["#REF!"], ["#REF!", "b", 1], ["b", "c", "#DIV/0!"]])
def test_an_error_in_a_cell_that_is_read_is_refused(write, row):
    with pytest.raises(InputError, match=r"line 4: cell .4 holds the error #"):
        load(write("a.xlsx", workbook({"Edges": [*EDGES, row]})))


def test_a_failed_lookup_is_an_incomplete_row(write):
    path = write("a.xlsx", workbook({"Edges": [*EDGES, ["b", "c", "#N/A"]]}))
    assert load(path, skip_incomplete=True).p.tolist() == [0.5, 0.25]


def test_a_cell_merged_down_holds_for_its_rows_and_no_further(write):
    vertices = [["People"], ["id", "patience"], [], ["a", 1], ["b"], ["c"]]
    path = write("a.xlsx", workbook({"Vertices": vertices, "Edges": EDGES}, merged=["A1:B1", "A2:A3", "B4:B5"]))
    with pytest.warns(Notice, match="merged"):
        assert load(path).patience.tolist() == [1, 1, 2**31 - 1]


def test_a_cell_merged_across_is_refused_where_it_is_read(write):
    rows = [[None, "a", "b", "c"], ["a", 0, 0.5], ["b", 0.5], ["c", 0.5]]
    with pytest.raises(InputError, match="cell D2 is merged"):
        load_pool(write("a.xlsx", workbook({"Matrix": rows}, merged=["C2:D2"])))


def test_a_hidden_sheet_of_vertices_is_read(write):
    sheets = {"Edges": EDGES, "Vertices": [["id", "patience"], ["a", 1], ["b", 2], ["c", 3]]}
    with pytest.warns(Notice, match="hidden sheet 'Vertices'"):
        assert load(write("a.xlsx", workbook(sheets, hidden=["Vertices"]))).patience.tolist() == [1, 2, 3]


def test_a_hidden_sheet_of_edges_gives_way_to_a_visible_one(write):
    path = write("a.xlsx", workbook({"Old": EDGES, "New": [["x", "y", 1]]}, hidden=["Old"]))
    with pytest.warns(Notice, match="ignored the hidden sheets: 'Old'"):
        assert load(path, columns="u,v,p").ids == ("x", "y")


def test_named_columns_choose_their_sheet(write):
    path = write("a.xlsx", workbook({"Old": EDGES, "New": [["guest", "host", "p"], ["x", "y", 1]]}))
    assert load(path, columns="u=guest,v=host").ids == ("x", "y")


@pytest.mark.parametrize("heading", ["p", "p (%)"])
@pytest.mark.parametrize(
    "cell",
    [
        *((0.5, shown) for shown in ("0%", "0.0%_)", "0.00%\\ ", '0%" sure"', "[Blue]0.?%;[Red]-0%", "%0", '0" "%')),
        *((50, shown) for shown in ('0"%"', "0\\%", '0.0" %"')),
    ],
    ids=str,
)
def test_a_cell_that_shows_50_percent_is_a_half(write, heading, cell):
    assert load(write("a.xlsx", workbook({"Edges": [["u", "v", heading], ["a", "b", cell]]}))).p.tolist() == [0.5]


@pytest.mark.parametrize("shown", ["0.0_%", "0.0;0%"])
def test_a_percent_sign_that_is_not_shown_does_not_count(write, shown):
    path = write("a.xlsx", workbook({"Edges": [["u", "v", "p (%)"], ["a", "b", (50, shown)]]}))
    assert load(path).p.tolist() == [0.5]


MIXED = [["u", "v", "p", "w"], ["a", "b", "0,5", "0,5"], ["a", "c", "0,5", 1.234], ["b", "c", "0,5", "2.345"]]


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("book.xlsx", workbook({"Edges": MIXED}), {}),
        ("records.json", json.dumps([dict(zip(MIXED[0], row, strict=True)) for row in MIXED[1:]]).encode(), {}),
        (
            "matrix.xlsx",
            workbook({"Matrix": [[None, "x", "y", "z"], ["a", "0,5", 1.234, "2.345"]]}),
            {"as_": "two-sided", "probability": 0.5},
        ),
    ],
    ids=["table", "records", "matrix"],
)
def test_a_true_number_keeps_its_value_beside_text_with_decimal_commas(tmp_path, name, content, options):
    (tmp_path / name).write_bytes(content)
    assert load(tmp_path / name, **options).w.tolist() == [0.5, 1.234, 2345]


STRICT = (
    (b"http://schemas.openxmlformats.org/spreadsheetml/2006/main", b"http://purl.oclc.org/ooxml/spreadsheetml/main"),
    (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
        b"http://purl.oclc.org/ooxml/officeDocument/relationships",
    ),
)


@pytest.mark.parametrize(
    "changes",
    [
        STRICT,
        [(b'<family val="2"/>', b'<family val="34"/>')],
        [(b"<fill><patternFill/></fill>", b"<fill/>")],
        [(b'<color theme="1"/>', b'<color rgb="red"/>')],
        [(b"<sheetView ", b'<sheetView showZeroes="1" ')],
        [(b"<workbookView ", b'<workbookView WindowWidth="9" ')],
        [(b"<pageMargins ", b'<pageMargins gutter="1" ')],
    ],
    ids=range(7),
)
def test_another_dialect_or_a_quirk_of_style_changes_nothing(write, changes):
    book = workbook({"Edges": [["u", "v", "p (%)"], [(7, "000"), "b", (0.5, "0.0%")]]})
    instance = load(write("a.xlsx", edited(book, *changes)))
    assert (instance.ids, instance.p.tolist()) == (("007", "b"), [0.5])


def test_a_carriage_return_in_a_cell_makes_no_other_vertex(write):
    rows = [*EDGES, ["a_x000D_\n", "d", 1]]
    assert load(write("a.xlsx", workbook({"Edges": rows}))).ids == ("a", "b", "c", "d")
