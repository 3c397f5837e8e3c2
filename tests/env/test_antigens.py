"""A roster's virtual crossmatch. The expected relations are those of the WHO's tables."""

import csv
import datetime
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from samples import workbook
from stochmatch_env import InputError, KidneyPool, load_pool, save
from stochmatch_env.files.hla.crossmatch import Typing, clashes
from stochmatch_env.files.hla.notation import read_antigens

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
HEADER = "pair,donor blood group,recipient blood group"
BOTH = "donor antigens,unacceptable antigens"


def clash(donor, unacceptable):
    typings = ([Typing(*map(frozenset, read_antigens(cell)))] for cell in (donor, unacceptable))
    return bool(clashes(*typings)[0, 0])


def pairs(text):
    return [tuple(pair.split(" vs ")) for pair in text.split(" | ")]


@pytest.mark.parametrize(
    ("first", "second"),
    pairs(
        "A2 vs a02 | HLA-A2 vs hla A2 | A*02:01 vs A2 | A*02:01:01:02 vs A*0201 | A*02 vs A*02:05 | A203 vs A2 | "
        "A203 vs A*02:03 | A2403 vs A*24:10 | A9 vs A23 | A9 vs A*24:02 | A19 vs A74 | Aw68 vs A28 | A23/24 vs A24 | "
        "A1, 24 vs A24 | A*02:01/05 vs A*02:05 | A*02:01P vs A*02:09 | A*02:ABCD vs A*02:06 | A: 1, 3; B: 7, 8 vs B8 | "
        "B*15:01 vs B62 | B*15:01 vs B15 | B*15:03 vs B72 | B*15:10 vs B70 | B*15 vs B71 | B*15:99 vs B63 | "
        "B71(70) vs B71 | B*14:02 vs B65 | B*40:01 vs B60 | B*40:02 vs B61 | B*50:02 vs B45 | B12 vs B*44:02 | "
        "Bw52 vs B5 | A1-B8-DR3 vs DR17 | C*03:03 vs Cw9 | C*03:04 vs Cw3 | C7 vs CW07 | DRB1*03:01 vs DR17 | "
        "DRB1*15:01 vs DR2 | DR103 vs DRB1*01:03 | DRB15 vs DR15 | DRB3*01:01 vs DR52 | DRB4*01 vs DRw53 | "
        "DQB1*03:02 vs DQ8 | DQB1*06:02 vs DQ1 | DQA1*05:01 vs DQA05 | DPB1*04:01 vs DP4 | DP401 vs DPB1*04:01 | "
        "A*01:01+A*02:01^B*07:02 vs B7 | anti-B7 vs B703"
    ),
)
def test_names_that_may_be_one_antigen_clash_both_ways(first, second):
    assert clash(first, second)
    assert clash(second, first)


@pytest.mark.parametrize(
    ("first", "second"),
    pairs(
        "A2 vs A24 | A2 vs B27 | A1 vs DR1 | A23 vs A24 | A24(9) vs A23 | A9(24) vs A23 | A*02:01 vs A*02:05 | "
        "A*02:01 vs A203 | B7 vs B70 | B71(70) vs B72 | B*15:01 vs B63 | B*15:01 vs B70 | B*15:01P vs B75 | "
        "B*40:01 vs B61 | B4005 vs B8 | Cw4 vs Bw4 | Cw9 vs Cw10 | DR5 vs DR51 | DRB3*01:01 vs DR1 | DQ7 vs DQ8 | "
        "DQA1*02:01 vs DQ2 | DPB1*04:01 vs DPB1*04:02 | A*24:09N vs A24 | none vs A2 | N/A vs A2 | A2, - vs A3"
    ),
)
def test_other_names_do_not(first, second):
    assert not clash(first, second)
    assert not clash(second, first)


@pytest.mark.parametrize(
    ("antigens", "epitopes"),
    [
        ("B51 B5 B44 B27 B57 B63 B*15:13 B*15:24 B*08:02 A24 A9 A32", {"Bw4"}),
        ("B7 B8 B45 B62 B70 B40 B22 B*27:08 B*15:01 B*44:09", {"Bw6"}),
        ("B12 B15 B16 B21", {"Bw4", "Bw6"}),
        ("A2 A26 Cw4 DR4", set()),
    ],
)
def test_bw4_and_bw6(antigens, epitopes):
    for antigen in antigens.split():
        assert {epitope for epitope in ("Bw4", "Bw6") if clash(antigen, epitope)} == epitopes, antigen


def test_dr51_to_dr53_follow_from_dr_unless_they_were_typed():
    assert [clash(donor, "DR53") for donor in ("DR4", "DR7 DR17", "DR17", "DR7 DRB4*01:03:01:02N")] == [1, 1, 0, 0]


@pytest.mark.parametrize(
    "cell", ["see notes", "A7", "B4", "DR4 5000", "2 24", "A2 (5000)", "A2 (", "DRB3", "A2?", "?", "E1"]
)
def test_what_is_no_antigen_is_refused_with_its_place(write, cell):
    with pytest.raises(InputError, match="line 2: under 'unacceptable antigens'"):
        load_pool(write("a.csv", f"{HEADER},{BOTH}\nK1,O,O,A1,{cell}\n"), roster=True)


@given(st.lists(st.sampled_from([*"AB*:/(), -0124NP", "DR", "w", "HLA-", "DP", "DRB3", "52"]), max_size=8))
def test_any_cell_is_read_or_refused_and_clashes_with_itself(pieces):
    cell = "".join(pieces)
    try:
        antigens, _ = read_antigens(cell)
    except ValueError as error:
        assert "antigen" in str(error) or "locus" in str(error)
    else:
        assert clash(cell, cell) == bool(antigens)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Donor HLA-A,Donor HLA-DR,Unacceptable antigens", '"2,11",4.0,', "3,1,DR4"),
        ("donor A1,donor A2,DonorDRB1_1,Unacceptable A,UA DR", "01:01,02:01,04,,", "3,,1,2,4"),
        ("Donor's tissue type,DSA,Recipient HLA", "A2 DR4,,A1", "A3,A2,A3"),
        ("Donor HLA-A,,Donor HLA-B,,Unacceptable antigens", "2,24,7,44,", "1,3,8,35,A24"),
        ("Donor HLA-A,Unnamed: 4,Unacceptable antigens", "2,24,", "1,3,A24"),
        ("Donor HLA,Unacceptable antigens,,", "A2,,,", "A1,A11,A3,A2"),
        ("Donor HLA-B,Unacceptable B", "51,", "7,w4"),
        ("HLA (donor),Antigens to avoid", "A2,nil", "A3,A2"),
    ],
)
def test_columns_of_antigens(write, headings, first, second):
    pool = load_pool(write("a.csv", f"{HEADER},{headings}\nK1,O,O,{first}\nK2,O,O,{second}\n"), roster=True)
    assert pool.arcs.tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("others", "unread"),
    [
        ("", "donor antigens"),
        ("", "unacceptable antigens"),
        (f"{BOTH},", "HLA-B"),
        (f"{BOTH},", "acceptable antigens"),
        (f"{BOTH},", "Exclusions"),
    ],
)
def test_a_column_of_antigens_never_goes_unread(write, others, unread):
    path = write("a.csv", f"{HEADER},{others}{unread}\nK1,O,O,{'A1,' * others.count(',')}B8\n")
    with pytest.raises(InputError, match=f"'{unread}' seems to hold antigens.*--columns _="):
        load_pool(path, roster=True)
    assert load_pool(path, roster=True, columns={"_": unread}).ids == ("K1",)


ROSTER = f"{HEADER},cPRA,{BOTH}\nK1,O,O,10%,A1 B8,\nK2,O,O,100%,A3 B7 DQ2,A2 B44\nK3,O,O,80%,,DQ7 Bw4\n"


def test_a_virtual_crossmatch_replaces_the_cpra_only_where_the_donor_is_typed(write):
    pool = load_pool(write("a.csv", ROSTER), roster=True)
    arcs = {f"{u + 1}{v + 1}": (p, loci) for (u, v), p, loci in zip(pool.arcs, pool.p, pool.untyped, strict=True)}
    assert arcs == {
        "12": (0.5, ""),
        "13": (0.2, "DQ"),
        "21": (0.95, ""),
        "23": (0.5, ""),
        "31": (0.9, ""),
        "32": (0.0, "A B"),
    }


@pytest.mark.parametrize("name", ["b.json", "b.csv"])
def test_the_plan_marks_an_untyped_donor_even_after_converting(cli, write, tmp_path, name):
    save(load_pool(write("a.csv", ROSTER), roster=True), tmp_path / name)
    flags = "--model", "screening", "--rounds", 0, "--withdraw", "K2", "--plan-out", "plan.csv", "--report", "r.html"
    for _ in range(2):
        assert "K1 → K3: the donor is untyped at DQ" in cli("advise", name, *flags).out
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert {(row["donor"], row["untyped"]) for row in rows} == {("K1", "DQ"), ("K3", "")}
    assert "donor untyped at DQ" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(("row", "whose"), [("K1,,O,A1,", "donor"), ("K1,O,,A1,A2", "recipient")])
def test_antigens_show_that_a_blood_group_is_missing(write, row, whose):
    with pytest.raises(InputError, match=f"the {whose}'s blood group is missing"):
        load_pool(write("a.csv", f"{HEADER},{BOTH}\n{row}\n"), roster=True)


def test_siblings_never_clash_but_each_clashes_with_its_broad_antigen():
    for broad, splits in (
        ("A10", "A25 A26 A34 A66"),
        ("B22", "B54 B55 B56"),
        ("DQ3", "DQ7 DQ8 DQ9"),
        ("DR6", "DR13 DR14"),
    ):
        assert all(clash(broad, split) and clash(split, broad) for split in splits.split())
        assert not any(clash(*pair) for pair in itertools.permutations(splits.split(), 2))


def test_a_donor_typed_at_dr_is_typed_at_dr51_to_dr53_too(write):
    roster = f"{HEADER},{BOTH}\nK1,O,O,A1 DR1,DR52\nK2,O,O,A1,DR52\n"
    assert load_pool(write("a.csv", roster), roster=True).untyped == ("", "DRB3")


def test_without_any_list_the_cpra_still_counts(write):
    roster = f"{HEADER},cPRA,{BOTH}\nK1,O,O,80%,A1,\nK2,O,O,80%,A2,\n"
    assert load_pool(write("a.csv", roster), roster=True).p.tolist() == [0.2, 0.2]


def test_a_mark_stays_with_its_donor():
    pool = KidneyPool([(0, 1), (0, 1)], p=[0.1, 0.9], donors=["Ann", "Bo"], untyped=["DQ", None]).to_screening()
    assert dict(zip(pool.donors, pool.untyped, strict=True)) == {"Ann": "DQ", "Bo": ""}


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("Historic", "A2 (MFI 3000)", "'Historic' seems to hold antigens"),
        ("Donor DR51", "Y", "under 'Donor DR51', 'y' is no antigen"),
        ("Notes,", "none,A2", "column 7 seems to hold antigens"),
    ],
)
def test_antigens_in_other_places_are_refused(write, heading, cell, cause):
    with pytest.raises(InputError, match=cause):
        load_pool(write("a.csv", f"{HEADER},{BOTH},{heading}\nK1,O,O,A1,A3,{cell}\n"), roster=True)


def test_an_allele_that_a_spreadsheet_took_for_a_duration(write):
    typed = datetime.timedelta(hours=24, minutes=2), "[h]:mm:ss"
    rows = [[*HEADER.split(","), "donor A", "unacceptable A"], ["K1", "O", "O", typed], ["K2", "O", "O", 1, "24:02"]]
    assert load_pool(write("a.xlsx", workbook({"Pool": rows})), roster=True).arcs.tolist() == [[1, 0]]
