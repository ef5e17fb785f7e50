from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import queueforms as qf


@pytest.fixture
def read(tmp_path):
    def read(*rows, between=("start", "END"), **options):
        (path := tmp_path / "log.csv").write_text("\n".join(["start;end", *rows]), encoding="utf-8")
        return qf.Empirical.from_file(path, between=between, **options)

    return read


@pytest.mark.parametrize(
    ("row", "seconds"),
    [
        ("2024-02-28 23:59:30;2024-03-01 00:01:00", 86490),
        ("2024-01-01T09:00:00.1Z;2024-01-01T10:00:00.4+01:00", 0.3),
        ("2024-03-31 01:59:00 +0100;2024-03-31 03:00:30 +0200", 90),
        ("2024-03-31 01:59:00 CET;2024-03-31 03:00:30 CEST", 90),
        ("2024-01-01 09:00 IST;2024-01-01 09:02 IST", 120),
        ("2024-01-01 09:00:00-03:30;2024-01-01 12:31:30 UTC", 90),
        ("2024-01-01T09:00:00+01:00[Europe/Paris];2024-01-01T08:01:30Z", 90),
        ("2024-01-01 09:00:00.000000001;2024-01-01 09:00:00.000000003", 2e-9),
        ("2024-01-01 09:00:00,250;2024-01-01 09:00:01,000", 0.75),
        ("20240101T235930Z;20240102T000100Z", 90),
        ("20240101235930;20240102000100", 90),
        ("2024/1/1 11:59 PM;2024/1/2 12:01 AM", 120),
        ("Jan 31, 2024 11:59:30 am;January 31, 2024 12:01:00 p.m.", 90),
        ("31-Jan-2024 23:59:30;01-Feb-2024 00:01:00", 90),
        ("Mon, 01 Jan 2024 09:00:00 GMT;Mon Jan  1 09:01:30 UTC 2024", 90),
        ("[01/Jan/2024:09:00:00 +0000];[01/Jan/2024:10:01:30 +0100]", 90),
        ("31.01.2024 23:59:30;01.02.2024 00:01:00", 90),
        ("1/31/2024 23:59:30;2/1/2024 00:01:00", 90),
        ("01/02/24 09:00;01/02/24 09:02", 120),
        ("12/31/99 23:59;01/01/00 00:01", 120),
        ("2024-01-01 09.00.00;2024-01-01 09.01.30", 90),
        ("2024-01-01;2024-01-03", 172800),
        ("23:59:30;00:01:00", 90),
        ("23:59;24:01", 120),
        ("9:00;22:00", 46800),
        ("23:59:30Z;01:01:00+01:00", 90),
        ("1704099600.1;1704099600.4", 0.3),
        ("1704099600,1;1704099600,4", 0.3),
        ("1704099600100;1704099600400", 0.3),
        ("1704099600000000001;1704099600000000003", 2e-9),
    ],
)
def test_stamps_as_logs_write_them(read, row, seconds):
    assert read(row).samples.tolist() == read(row, between=(1, "2")).samples.tolist() == [seconds]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-01-01 09:01:00;2024-01-01 09:00:00", "before the start"),
        ("09:05;09:00", "before the start"),
        ("2024-01-01 09:00:00;2024-01-01 09:01:00Z", "has a time zone"),
        ("2024-01-01 09:00 CST;2024-01-01 09:01 CDT", "offsets"),
        ("2024-01-01 09:00:00;09:01:00", "has a date"),
        ("2024-02-30 09:00:00;2024-03-01 09:00:00", "not a date"),
        ("2024-01-01 09:00:00;soon", "not a date"),
        ("01/02/2024 23:59;02/02/2024 00:01", "--dates dmy or mdy"),
    ],
)
def test_a_fault_names_its_line(read, row, message):
    with pytest.raises(qf.DomainError, match=f"line 3: .*{message}"):
        read("2024-01-01 08:00:00;2024-01-01 08:01:00", row)


def test_the_order_of_day_and_month_is_given_or_proved(read):
    row = "01/02/2024 23:59;02/02/2024 00:01"
    assert read(row, dates="dmy").samples.tolist() == [120]
    assert read(row, dates="mdy").samples.tolist() == [30 * 86400 + 120]
    assert read(row, "13/02/2024 09:00;13/02/2024 09:01").samples.tolist() == [120, 60]
    with pytest.raises(qf.DomainError, match=r"line 3: .* order"):
        read("02/13/2024 09:00;02/13/2024 09:01", "13/02/2024 09:00;13/02/2024 09:01")


def test_the_unit_of_numbers_is_given_or_stated(read):
    assert "Unix times in ms" in repr(read("1704099600100;1704099600400"))
    with pytest.raises(qf.DomainError, match=r"line 2: .*--unit"):
        read("0.1;0.4")
    assert read("0.1;0.4", unit="min").samples.tolist() == [18]
    assert read("45292.375;45292.376041666667", unit="d").samples.tolist() == [90]
    with pytest.raises(qf.DomainError, match=r"line 3: .* not a Unix time in s"):
        read("1704099600;1704099690", "1704099600;1704099690000")


def test_stamps_of_an_unknown_form_are_named(read):
    with pytest.raises(qf.DomainError, match="line 2: 'noon' is not a date"):
        read("noon;dusk", between=(1, 2))


def test_rows_without_both_stamps_are_counted(read):
    law = read("09:00;NULL", "09:00;09:02", ";09:05")
    assert (law.samples.tolist(), law.skipped) == ([120], 2)
    assert (law.column, law.between) == (None, ("start", "end"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"between": "se"}, "two columns"),
        ({"between": ("start", 1)}, "different"),
        ({"between": ("start", "stop")}, r"no column 'stop'.* 2 \('end'\)"),
        ({"column": 1}, "not both"),
        ({"dates": "ydm"}, "dmy"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(qf.DomainError, match=message):
        read("09:00;09:02", **options)


@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2090, 1, 1), timezones=st.just(UTC)),
    st.integers(1, 10**12),
    st.lists(st.integers(-48, 56), min_size=2, max_size=2),
    st.sampled_from([None, "%d/%m/%Y %I:%M:%S.%f %p %z"]),
)
def test_differences_are_exact_across_zones(tmp_path_factory, start, microseconds, quarters, form):
    moments = start, start + timedelta(microseconds=microseconds)
    zones = (timezone(timedelta(minutes=15 * quarter)) for quarter in quarters)
    local = map(datetime.astimezone, moments, zones)
    path = tmp_path_factory.mktemp("times") / "log.csv"
    path.write_text(",".join(m.strftime(form) if form else m.isoformat() for m in local))
    law = qf.Empirical.from_file(path, between=(1, 2), dates="dmy", exact=True)
    assert law.samples.tolist() == [Fraction(microseconds, 10**6)]
