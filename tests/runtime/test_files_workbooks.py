import re
import warnings
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import queueforms as qf
from queueforms import DataWarning


@pytest.fixture
def read(tmp_path):
    def read(book, *column, stored=None, **options):
        """`stored` is the value that a spreadsheet program would have saved with each formula."""
        book.save(path := tmp_path / "times.xlsx")
        if stored:
            with zipfile.ZipFile(path) as archive:
                members = {name: archive.read(name) for name in archive.namelist()}
            with zipfile.ZipFile(path, "w") as archive:
                for name, xml in members.items():
                    archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % stored, xml))
        return qf.Empirical.from_file(path, *column, **options)

    return read


def workbook(*times, number_format=None):
    book = openpyxl.Workbook()
    for row in [("agent", "time"), *(("a", value) for value in times)]:
        book.active.append(row)
    for cell in book.active["B"][1:] if number_format else ():
        cell.number_format = number_format
    return book


def test_cells_and_sheets(read):
    book, times = workbook(1.5, time(0, 1, 30), "1234,25"), [1.5, 90, 1234.25]
    book.active.insert_rows(1, 2)
    book.active["A1"] = "Title"
    filters = list(warnings.filters)
    law = read(book)
    assert (law.samples.tolist(), law.column, law.sheet) == (times, "time", "Sheet")
    assert repr(law) == "Empirical(3 samples from column 'time' of sheet 'Sheet')"
    assert warnings.filters == filters
    book.create_sheet("More").append([7])
    assert read(book, "time").samples.tolist() == times
    assert read(book, sheet="more").samples.tolist() == [7]
    with pytest.raises(qf.DomainError, match="--sheet"):
        read(book)
    book.active.append(["d", "=B4*2"])
    with pytest.raises(qf.DomainError, match="line 7: the formula"):
        read(book, "time")


def test_what_is_hidden_is_remarked_on(read):
    book = workbook(90, 120, 9999)
    book.active.row_dimensions[4].hidden = True
    book.active.column_dimensions["B"].hidden = True
    book.create_sheet("Old").append([7])
    book["Old"].sheet_state = "hidden"
    with pytest.warns(DataWarning):
        law, old = read(book), read(book, sheet="old")
    assert law.samples.tolist() == [90, 120, 9999]
    for words in ("1 hidden or filtered row, from line 4", "column 2", "hidden sheet 'Old'"):
        assert any(words in remark for remark in law.remarks)
    assert old.remarks == ("sheet 'Old' is hidden",)


def test_times_shown_in_two_parts(read):
    book = workbook(time(1, 30), time(2, 0), number_format="h:mm")
    with pytest.raises(qf.DomainError, match=r"line 2: .*--durations"):
        read(book)
    assert read(book, durations="mm:ss").samples.tolist() == [90, 120]
    assert read(book, durations="hh:mm").samples.tolist() == [5400, 7200]
    book.active.append(["b", timedelta(hours=25, minutes=30)])
    with pytest.raises(qf.DomainError, match=r"cell B2 .* cell B4"):
        read(book, durations="mm:ss")


@pytest.mark.parametrize("number_format", ["mm:ss", "[h]:mm:ss", "[s]", "mm:ss.0", "d hh:mm:ss"])
def test_times_in_any_format(read, number_format):
    book = workbook(90.5 / 86400, 1.5, number_format=number_format)
    assert read(book).samples.tolist() == [90.5, 129600]


@pytest.mark.parametrize("number_format", ['0.0 "secs"', "0.00E+00", "[Red]0", r"0\ \s"])
def test_numbers_in_any_format(read, number_format):
    assert read(workbook(1.234, 450, number_format=number_format)).samples.tolist() == [1.234, 450]


def test_a_time_that_lost_its_format(read):
    book = workbook(time(0, 1, 30), 45 / 86400)
    with pytest.raises(qf.DomainError, match=r"cell B3 .*--unit d"):
        read(book)
    assert read(book, unit="d").samples.tolist() == [90, 45]


@pytest.mark.parametrize(
    "formula", ["=SUM(B2:B3)", "=SUBTOTAL(109,Calls[time])", "=ROUND(AVERAGE($B$2:B3),0)", "=B2+B3"]
)
def test_a_formula_that_sums_up_is_refused(read, formula):
    with pytest.raises(qf.DomainError, match=r"line 4: the formula .* summary"):
        read(workbook(90, 120, formula, 45), stored=77)


@pytest.mark.parametrize("formula", ["=SUM(C4:E4)", "=MAX(0,D4-C4)", "=B3*2", "=SUM(T[@[a]:[b]])"])
def test_a_formula_for_one_time_is_read(read, formula):
    assert read(workbook(90, 120, formula), stored=77).samples.tolist() == [90, 120, 77]


def test_between_cells_of_dates_and_times(read):
    book, start = openpyxl.Workbook(), datetime(2024, 1, 31, 23, 59, 30)
    book.active.append(["start", "end"])
    book.active.append([start, start + timedelta(seconds=90.1)])
    book.active.append([start, datetime(2024, 2, 1)])
    book.active.append([time(23, 59), time(0, 1)])
    assert read(book, between=("start", "end")).samples.tolist() == [90.1, 30, 120]
