import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import queueforms as qf
from queueforms import DataWarning

CALLS = "id,agent,t 1,a,90 2,b,120 3,c,46"


@pytest.fixture
def read(tmp_path):
    def read(text, *column, **options):
        (path := tmp_path / "times.csv").write_text(
            text.replace(" ", "\n").replace("_", " "), encoding="utf-8"
        )
        return qf.Empirical.from_file(path, *column, **options)

    return read


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (f"{CALLS} Total_duration,,256", 5),
        (f"{CALLS} ,,256", 5),
        (f"{CALLS} ,,85.3", 5),
        (f"{CALLS} ,,77", 5),
        (f"{CALLS} ,Gesamt,256", 5),
        (f"{CALLS} ,Итого:,256", 5),
        (f"{CALLS} Jumla,x,256", 5),
        (f"{CALLS} Avg,,85 Max,,120 Count,,3", 5),
        (f"{CALLS} Max,,120", 5),
        (f"{CALLS} ,Total,4.27", 5),
        (f"{CALLS} ,,256 4,d,10 5,e,20", 5),
        (f"{CALLS} ,,166 4,d,10 5,e,20", 5),
        ("id,agent,t ,,256 1,a,90 2,b,120 3,c,46", 2),
        ("agent,t A,90 A,120 A_Total,210 B,45 B_Total,45", 4),
        ("agent,t A,90 A,120 ,210 B,45 ,45 C,3 C,9 ,12", 4),
        ("agent,t A,90 A,120 A,210 B,45 B,30 B,5 B,80", 4),
        ("agent,t A,90 B,120 C,46 Jumla,256", 5),
        ("agent,t A,90 B,120 C,46 Ø,85", 5),
        ("agent,t A,90 A,120 合計,210", 4),
        ("agent,t A,90 B,120 C,30 Moyenne,80", 5),
        ("agent,t A,90 B,120 C,30 Max,120", 5),
        ("agent,t Max,90 B,120 Max,30 Total,240", 5),
        ("agent,t Total,240 A,90 B,120 C,30", 2),
        ("t,note 90,a 120,b 210,sum 7,c", 4),
        ("t 90 120 45 33 71 359", 7),
        ("t 90 120 45 33 71 359 71.8", 7),
        ("t 90 120 45 33 71 71.8", 7),
        ("t 90 120  210", 5),
        ("agent,t " + "a,2 b,3 " * 600 + "Subtotal,3000 " + "c,4 " * 600, 1202),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_a_summary_is_an_error_that_names_the_line_and_the_way_on(read, rows, line):
    with pytest.raises(qf.DomainError, match=f"line {line}: .*--keep-summaries"):
        read(rows, "t")
    law = read(rows, "t", keep_summaries=True)
    assert len(law.samples) == len(rows.split()) - 1
    assert any(f"line {line} " in remark for remark in law.remarks)


@pytest.mark.parametrize(
    "rows",
    [
        "t 1 2 3",
        "t 1 3 2",
        "t 1 2 3 4 5 3",
        "t 5 5 5 5 5 5 5",
        "agent,t Ann,90 Bob,45 Max,120",
        "agent,t Ann,90 Max,90",
        "agent,t Ann,90 Bob,45 Max,90 Cy,30",
        "id,agent,t 1,Ann,90 2,Bob,45 3,Max,90",
        "agent,t a,1 b,2 c,4 d,5 ,3",
        "agent,t Max,30 Ann,90 Bob,45 Max,90 Max,7",
        "agent,t Ann,90 Bob,45 Min_Li,50 Suma,70",
        "id,rating,t 1,Good,90 2,Poor,30 3,Average,45",
        "claim,t Theft,90 Total_loss,30 Theft,45 Total_loss,200",
        "client,t Total,90 Shell,30 Total,45 BP,200",
        "t,unit 5,min 7,min 5,min",
        "id,agent,t 1,a,90 2,b,120 3,,210",
        "agent,t a,90 ,120 b,45 c,17 ,33",
    ],
)
def test_honest_rows_are_read(read, rows):
    assert len(read(rows, "t").samples) == len(rows.split()) - 1


def test_a_sum_that_may_be_chance_is_read_with_a_warning(read):
    with pytest.warns(DataWarning, match="line 5 .* sum of those above"):
        assert read("t 1 2 3 6").samples.tolist() == [1, 2, 3, 6]


@given(
    st.lists(st.lists(st.integers(100, 10**6), min_size=2, max_size=5), min_size=1, max_size=4),
    st.sampled_from([",,", "Total,,", ",a_Ergebnis,", "Jumla,a,"]),
)
def test_subtotals_are_found_and_the_same_rows_without_them_are_read(
    tmp_path_factory, groups, label
):
    path = tmp_path_factory.mktemp("times") / "times.csv"
    rows = [[f"{k},a,{cents / 100}" for k, cents in enumerate(group)] for group in groups]
    totals = [f"{label}{sum(group) / 100}" for group in groups]
    lines = [line for group, total in zip(rows, totals, strict=True) for line in (*group, total)]
    path.write_text("\n".join(["id,agent,t", *lines]))
    with pytest.raises(qf.DomainError, match=f"line {len(groups[0]) + 2}:"):
        qf.Empirical.from_file(path, "t")
    path.write_text("\n".join(["id,agent,t", *(line for group in rows for line in group)]))
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        assert len(qf.Empirical.from_file(path, "t").samples) == sum(map(len, groups))
