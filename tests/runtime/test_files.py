import datetime
import os

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import queueforms as qf
from queueforms.files import MAX_BYTES

TIMES = [1.5, 90, 1234.25]


@pytest.fixture
def read(tmp_path):
    def read(text, *column, saved_as="utf-8", **options):
        (path := tmp_path / "times.csv").write_bytes(text.encode(saved_as))
        return qf.Empirical.from_file(path, *column, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n90\n1234.25",
        "seconds\r\n1.5\r\n\r\n 90 \r\n1.23425e3\r\n\r\n",
        "seconds\r1.5\r90\r1234.25\r",
        "Line 4, March\nseconds\n1,5\n90\n1234,25\n",
        "1,5\n90\n1.234,25\n",
        "1.5\n90\n1,234.25\n",
        "1,5\n90\n1\xa0234,25\n",
        'job,seconds\na,"1.5"\n"b, c",90\n"d\ne","1,234.25"\n',
        'job,seconds\na,"1,5"\nb,90\nc,"1234,25"\n',
        "Report;;\n\njob;seconds;note\na;1,5;x, y\nb;90;\nc;1'234,25;\n",
        "sep=|\njob|seconds\na|1.5\nb|90\nc|1234.25\n",
        "a\t1.5\nb\t90\nc\t1234.25\n",
        "day,time\n2024-01-02,00:00:01.5\n2024-01-03,00:01:30\n2024-01-04,0:20:34.25\n",
        "# seconds\n1.5\n９０\n1234.25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_files_as_people_save_them(read, text, encoding):
    assert read(text, saved_as=encoding).samples.tolist() == TIMES


@pytest.mark.parametrize(
    ("name", "encoding"), [("Durée", "cp1252"), ("Время", "cp1251"), ("Größe", "cp850")]
)
def test_a_column_by_name_or_number(read, name, encoding):
    text = f"Export,2024\nid,{name},weight\n1,1.5,7\n2,90,7\n3,1234.25,7\n"
    for column in (name.upper(), 2, "2"):
        assert read(text, column, saved_as=encoding).samples.tolist() == TIMES


@given(
    st.lists(st.integers(1, 10**9), min_size=1, max_size=20),
    st.sampled_from(["\t.", ";,", ",.", "|,"]),
)
def test_round_trip(tmp_path_factory, cents, style):
    path, (delimiter, mark) = tmp_path_factory.mktemp("times") / "times.txt", style
    rows = (f"job{delimiter}{n // 100}{mark}{n % 100:02}" for n in cents)
    path.write_text("\n".join([f"name{delimiter}time", *rows]))
    assert qf.Empirical.from_file(path).samples.tolist() == [n / 100 for n in cents]


def test_empty_cells_are_counted(read):
    assert read("a,t\nx,\ny,2\nz\nw,3\n,\n").skipped == 2


@pytest.mark.parametrize(
    ("text", "message", "options", "times"),
    [
        ("1,5\n2,25\n", "--decimal", {"decimal": ","}, [1.5, 2.25]),
        ("t\n1,234\n2,500\n", "--decimal", {"decimal": "."}, [1234, 2500]),
        ("a;t\nx;1.234\ny;2.500\n", "--decimal", {"decimal": "."}, [1.234, 2.5]),
        ("950\n1.234\n", "--decimal", {"decimal": ","}, [950, 1234]),
        ("t\n01:30\n", "--durations", {"durations": "hh:mm"}, [5400]),
        ("a,b\n1,2\n3,4\n", r"--column from 1 \('a'\), 2 \('b'\)", {"column": "B"}, [2, 4]),
        ("t,T\n1,2\n", "--column", {"column": 1}, [1]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(read, text, message, options, times):
    with pytest.raises(qf.DomainError, match=message):
        read(text)
    assert read(text, **options).samples.tolist() == times


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t\n1\n2\nbroken\n3\n", "line 4: 'broken' is not a number"),
        ("t\nn/a\n1\n2\n", "line 2"),
        ("seconds\nabc\n1\n2\n", "line 2"),
        ("job,t\na,oops\nb,1\nc,2\n", "line 2"),
        ("t\n1\nnan\n2\n", "line 3"),
        ('a,t\n"x\ny",1\nz,-2\n', "line 4: -2 is negative"),
        ("t\n1.5\n2,5\n", "line 3: .* another decimal mark"),
        ("a,t\nx,1\ny,2,5\nz,3\n", "line 3: it has 3 cells"),
        ('t,note\n1,ok\n2,"open\n3,ok\n', "quote"),
        ("job,t\na,1\nb,2\nTotal,3\n", "line 4: 'Total'"),
        ("t\n90 s\n2 min\n", "no column holds numbers"),
        ("t\n1e999\n", "too large"),
        ("t\n0\n", "no positive time"),
        ("", "empty"),
        ("PK\x03\x04junk", "xlsx"),
    ],
)
def test_nothing_is_dropped_or_misread(read, text, message):
    with pytest.raises(qf.DomainError, match=f"times.csv: .*{message}"):
        read(text)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    (path := tmp_path / "huge.csv").touch()
    os.truncate(path, MAX_BYTES + 1)
    with pytest.raises(qf.DomainError, match="limit"):
        qf.Empirical.from_file(path)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "times.xlsx"
    for row in (
        ["Title"],
        [],
        ["job", "time"],
        ["a", 1.5],
        ["b", datetime.time(0, 1, 30)],
        ["c", "1234,25"],
    ):
        book.active.append(row)
    book.save(path)
    assert qf.Empirical.from_file(path).samples.tolist() == TIMES
    book.create_sheet("More").append([7])
    book.save(path)
    assert qf.Empirical.from_file(path, "time").samples.tolist() == TIMES
    assert qf.Empirical.from_file(path, sheet="more").samples.tolist() == [7]
    with pytest.raises(qf.DomainError, match="--sheet"):
        qf.Empirical.from_file(path)
    book.active.append(["d", "=B4*2"])
    book.save(path)
    with pytest.raises(qf.DomainError, match="line 7: the formula"):
        qf.Empirical.from_file(path, "time")
