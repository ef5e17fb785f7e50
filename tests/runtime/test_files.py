import gzip
import os
import pickle
import tracemalloc
import warnings
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import queueforms as qf
from queueforms import DataWarning
from queueforms.files import MAX_BYTES, source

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
        ("t\n90 ms\n120\n", "line 3: .* --unit", {"unit": "ms"}, [0.09, 0.12]),
        ("t\n0:01:30\n0.003125\n", "line 3: .* --unit", {"unit": "d"}, [90, 270]),
        ("t\n1,500 ms\n", "--decimal", {"decimal": "."}, [1.5]),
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
        ("t\n#DIV/0!\n1\n2\n", "line 2"),
        ("seconds\nabc\n1\n2\n", "line 2"),
        ("job,t\na,oops\nb,1\nc,2\n", "line 2"),
        ("t\n1\ninf\n2\n", "line 3"),
        ('a,t\n"x\ny",1\nz,-2\n', "line 4: -2 is negative"),
        ("t\n1.5\n2,5\n", "line 3: .* another decimal mark"),
        ("a,t\nx,1\ny,2,5\nz,3\n", "line 3: it has 3 cells"),
        ('t,note\n1,ok\n2,"open\n3,ok\n', "quote"),
        ("job,t\na,1\nb,2\nTotal,3\n", "line 4: 'Total'"),
        ("t\n90 kg\n2 kg\n", "no column holds numbers"),
        ("t\nPT1M\nP1M\n", "line 3: 'P1M'"),
        ("t\n1m\n1h30\n", "line 3: '1h30'"),
        ("t\n1m\n30s 30s\n", "line 3: .* not one duration"),
        ("t\n1m\n-30 s\n", "line 3: -30 is negative"),
        ('[{"t": 90}]', "flat list"),
        ("[90, 120, true]", "item 3"),
        ("id t wait\n1 90 5\n2 7\n3 45 7\n", "several columns"),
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


@pytest.mark.parametrize("mark", ["NA", "n/a", "#N/A", "NULL", "NaN", "nan", "-", "—", "None"])
def test_marks_of_missing_values_count_as_empty(read, mark):
    for text in ("t\n?\n90\n?\n?\n120\n", "?\n90\n?\n?\n120\n", "a,t\nx,?\ny,90\nz,?\nv,?\nw,120"):
        law = read(text.replace("?", mark))
        assert (law.samples.tolist(), law.skipped) == ([90, 120], 3)
        assert law.remarks == ("skipped 3 empty cells",)
        assert "3 skipped" in repr(law)


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("1m 30s", 90),
        ("1h2m3.5s", 3723.5),
        ("90 ms", 0.09),
        ("1,5 min", 90),
        ("1 hour, 2 minutes and 3 seconds", 3723),
        ("250µs", 0.00025),
        ("1.1 h", 3960),
        ("2 Sek.", 2),
        ("PT1M30S", 90),
        ("P1DT0,5S", 86400.5),
        ("P0Y0M1W", 604800),
        ("0 days 00:01:30.250000", 90.25),
    ],
)
def test_durations_with_units(read, cell, seconds):
    assert read(f"agent;took\na;{cell}\nb;{cell}\n").samples.tolist() == [seconds] * 2
    assert read(f"{cell}\n7s\n", delimiter="none" if "," in cell else None).samples[0] == seconds


@given(st.lists(st.tuples(*[st.integers(0, 999)] * 3).filter(all), min_size=1, max_size=2))
def test_durations_are_exact(tmp_path_factory, parts):
    path = tmp_path_factory.mktemp("times") / "times.txt"
    expected = [60 * m + s + Fraction(ms, 1000) for m, s, ms in parts]
    for form in ("{}m {}s {}ms", "PT{}M{}.{:03}S"):
        path.write_text("\n".join(form.format(*part) for part in parts))
        assert qf.Empirical.from_file(path, exact=True).samples.tolist() == expected


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("# id duration wait\n1.0e+00 9.05e+01 7\n2.0e+00 1.2e+02 8\n", "duration"),
        ("# run 4 of the model\n# id duration\n1 90.5\n2 120\n", "duration"),
        ("Call ID   Duration   Wait\n1   90.5   5\n2   120   6\n", "Duration"),
        ("Call ID   Talk time   Wait\n1 90.5 5\n2 120 6\n", "Talk time"),
        ('"Call ID" "Talk time" Wait\n1 90.5 5\n2 120 6\n', "Talk time"),
        ("Agent      Talk time\n-----      ----\nAnn Lee    90.5\nBo         120\n", "Talk time"),
        (
            "start                 took\n2024-01-01 09:00:00   90.5\n2024-01-01 09:02:00   120\n",
            "took",
        ),
        ("id   took\n1    1m 30.5s\n2    2m 0s\n", "took"),
        ('"x"\n"1" 90.5\n"2" 120\n', "x"),
        ('"agent" "x" "y"\n"1" "a b" 90.5 3\n"2" "c" 120 4\n', "x"),
        ('"x"\t"y"\n"1"\t90.5\t3\n"2"\t120\t4\n', "x"),
        ('"x"\n"1",90.5\n"2",120\n', "x"),
        ("   duration  wait\n0      90.5     5\n1     120.0     6\n", "duration"),
        ("   talk time  call id\n0       90.5        5\n1      120.0        6\n", "talk time"),
        ("id duration wait\n1 90,5 5\n2 120 6\n", "duration"),
        ("id,duration,note\n1,90.5\n2,120\n", "duration"),
        ("0\n90.5\n120.0\n", "0"),
        (",0\n0,90.5\n1,120\n", "0"),
        ("agent,2023,2024\na,7,90.5\nb,8,120\n", "2024"),
    ],
)
def test_headings_are_set_over_their_own_columns(read, text, column):
    law = read(text, column)
    assert (law.samples.tolist(), law.column) == ([90.5, 120], column)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("Call ID Duration Wait\n1 90.5 5\n2 120 6\n", 2),
        ("duration wait\n1 90.5 5\n2 120 6\n", 2),
        ("duration\twait\n1\t90.5\t5\n2\t120\t6\n", 2),
        ("duration\n1\t90.5\n2\t120\n", 2),
        ("id,agent,duration,wait\n1,90.5,5\n2,120,6\n", 2),
    ],
)
def test_headings_that_do_not_line_up_are_not_used(read, text, number):
    with pytest.raises(qf.DomainError, match=r"line 1: the headings do not line up.* --column"):
        read(text, "duration")
    law = read(text, number)
    assert (law.samples.tolist(), law.column) == ([90.5, 120], number)


def test_a_short_row_may_be_shifted(read):
    with pytest.warns(DataWarning, match="line 3 has fewer cells"):
        read("id,t,wait\n1,90,5\n2,7\n3,45,7\n", "t")
    with pytest.raises(qf.DomainError, match="line 3: it has 2 cells"):
        read("id t wait\n1 90 5\n2 7\n3 45 7\n", "t")


STAMPS = "2024-01-01 09:00:00,2024-01-01 09:01:30"


@pytest.mark.parametrize(
    ("heading", "row", "numbers"),
    [
        ("call_id,start,end", f"?,{STAMPS}", [1001, 1002, 1003]),
        (",start,end", f"?,{STAMPS}", [0, 1, 2]),
        ("start,end,cost", f"{STAMPS},?", [1.5, 0.25, 7]),
        ("start,end,wait_seconds", f"{STAMPS},?", [15, 2, 7]),
        ("agent,ticketNo", "a,?", [17, 4, 230]),
        ("Vorgang,Name", "?,a", [17, 4, 230]),
        ("agent,x", "a,?", [48213, 91822, 10377]),
        ("Export", "a\t?", [7, 8, 9]),
        ("id", "?", [1, 2, 3]),
        ("", "?", [1001, 1002, 1004]),
        ("", "?", range(1, 30)),
        ("", "?", ["0012", "0345", "0007"]),
        ("time", "?", [1704099600, 1704099690, 1704099700]),
        ("", "?", [1704099600.25, 1704099690.5]),
        ("seconds", "?", [1704099600, 1704099690]),
        ("x", "?", [1704099600000, 1704099690000]),
        ("start", "?", ["09:00:00", "09:02:00"]),
        ("time", "?", ["09:00:00", "09:02:00", "09:07:10"]),
        ("agent,cost,duration", "a,?,NA", [1.5, 0.25, 7]),
        ("agent,cost,took", "a,?,1h30", [1.5, 0.25, 7]),
    ],
)
def test_a_doubtful_lone_column_is_taken_only_when_asked_for(read, heading, row, numbers):
    text = "\n".join([heading, *(row.replace("?", str(number)) for number in numbers)])
    with pytest.raises(qf.DomainError, match=r"only column .* give --column \d") as refusal:
        read(text)
    column = int(str(refusal.value).partition("--column ")[2][0])
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        assert len(read(text, column).samples) == len(numbers)


@pytest.mark.parametrize(
    ("heading", "row", "numbers"),
    [
        ("", "?", [1, 2, 3]),
        ("", "?", [45, 90, 120, 300]),
        ("duration", "?", range(1, 30)),
        ("duration,agent", "?,a", [1001, 1002, 1003]),
        ("start,end,duration", f"{STAMPS},?", [90, 120, 45]),
        ("duration_ns", "?", [1704099600, 2704099690]),
        ("", "?", [12000, 45000, 33000]),
        ("Order processing", "?", [17.5, 4.2]),
        ("time at desk", "?", [17, 4]),
        ("number of seconds", "?", [90, 120, 45]),
        ("agent,x", "a,?", [90, 120, 45]),
        ("day,time", "2024-01-01,?", [90, 120, 45]),
    ],
)
def test_an_honest_lone_column_is_taken(read, heading, row, numbers):
    text = "\n".join([heading, *(row.replace("?", str(number)) for number in numbers)])
    assert read(text).samples.tolist() == list(numbers)


def test_comments_are_skipped_with_a_remark_and_names_with_a_hash_are_not(read):
    with pytest.warns(DataWarning, match="1 comment .* line 3"):
        law = read("id,duration\n1,90\n#2,9999\n3,120\n", "duration")
    assert (law.samples.tolist(), law.skipped) == ([90, 120], 0)
    assert read("ticket,duration\n#1,90\n#2,120\n").samples.tolist() == [90, 120]


def test_a_json_list(read):
    law = read("[90, 1.234,\n null, 450]")
    assert (law.samples.tolist(), law.skipped) == ([90, 1.234, 450], 1)


def test_zeros_are_kept_with_a_warning(read):
    with pytest.warns(DataWarning, match="2 of the 4 times are zero, from line 3") as caught:
        law = read("duration\n90\n0\n0\n30\n")
    assert (law.mean, law.remarks, caught[0].filename) == (30, (str(caught[0].message),), __file__)


def test_the_law_names_what_it_read(read):
    law = pickle.loads(pickle.dumps(read("id,Talk time\n1,90\n2,30\n", 2)))
    assert (law.column, law.between, law.sheet) == ("Talk time", None, None)
    assert repr(law) == "Empirical(2 samples from column 'Talk time')"
    assert repr(read("90\n30\n")) == "Empirical(2 samples from column 1)"
    assert repr(qf.Empirical(samples=[90, 30])) == "Empirical(2 samples)"


def test_gzip(tmp_path, monkeypatch):
    path, packed = tmp_path / "times.gz", gzip.compress(b"t\n1.5\n90\n")
    path.write_bytes(packed + gzip.compress(b"1234.25\n"))
    assert qf.Empirical.from_file(path).samples.tolist() == TIMES
    path.write_bytes(packed[:-6])
    with pytest.raises(qf.DomainError, match="cut short"):
        qf.Empirical.from_file(path)
    monkeypatch.setattr(source, "MAX_BYTES", 10_000)
    path.write_bytes(gzip.compress(b"1\n" * 5001))
    with pytest.raises(qf.DomainError, match="unpacks to more than the limit"):
        qf.Empirical.from_file(path)


def test_memory_is_in_proportion_to_the_file(tmp_path):
    path = tmp_path / "times.csv"
    path.write_text("job,seconds\n" + "".join(f"j{k},{k % 977 + 1}.25\n" for k in range(50_000)))
    tracemalloc.start()
    try:
        qf.Empirical.from_file(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4_000_000 + 4 * path.stat().st_size


def test_faults_are_placed_beyond_the_first_block(read):
    with pytest.raises(qf.DomainError, match="line 2002: 'x' is not a number"):
        read("t\n" + "1.5\n" * 2000 + "x\n2\n")
