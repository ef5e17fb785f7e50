"""What looks like service times and is not, beside honest files that look much the same."""

import random

import openpyxl
import pytest

import queueforms as qf
from queueforms import DataWarning

SIX = "agent,seconds|a,12|b,47|c,33|d,95|e,21|f,64"
SHIFTS = "agent,start,end|a,09:00,09:05|b,10:00,10:07|c,11:00,11:02"
PIVOT = "North,92|Ann,12|Bob,47|Al,33|South,180|Cy,21|Di,95|Ed,64"
LOG = "start,end|2024-01-01 09:00,2024-01-01 09:05"
FOUR = "agent,seconds|Ann,312|Bob,95|Ann,187|Bob,441"
STAMPS = {"between": ("start", "end")}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "z.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return qf.Empirical.from_file(path, **options)

    return read


def test_an_index_without_a_heading_is_not_a_whole_part(read):
    text = "seconds|0,189|1,264|2,60|3,280|4,95"
    with pytest.raises(qf.DomainError, match=r"--delimiter none.* --delimiter ',' --column 2"):
        read(text)
    assert read(text, delimiter=",", column=2).mean == pytest.approx(177.6)
    for options in ({"delimiter": "none"}, {"decimal": ","}):
        assert read(text, **options).samples.tolist() == [0.189, 1.264, 2.6, 3.28, 4.95]


@pytest.mark.parametrize(
    ("text", "options", "line"),
    [
        (f"{SHIFTS}|Total,09:00,11:02", STAMPS, 5),
        (f"{SHIFTS}|,09:00,11:02", STAMPS, 5),
        (
            f"{SHIFTS}|A Total,09:00,11:02|d,12:00,12:01|e,12:05,12:09|B Total,12:00,12:09",
            STAMPS,
            5,
        ),
        ("agent,start,end|Total,09:00,10:07|a,09:00,09:05|b,10:00,10:07", STAMPS, 2),
        (f"Row Labels,Sum of seconds|{PIVOT}", {}, 2),
        (f"agent,seconds|{PIVOT}", {}, 2),
        ("Row Labels,Average of seconds|North,29.5|Ann,12|Bob,47", {"column": 2}, 2),
        ("agent,Average of seconds|Ann,12|Bob,47", {}, 2),
        (
            "area,agent,t|East,a,100.2|East,b,244|East,All,172.1|West,c,9|West,d,30|West,All,19.5",
            {},
            4,
        ),
        (
            "area,agent,t|East,All,172.1|East,a,100.2|East,b,244|West,All,19.5|West,c,9|West,d,30",
            {},
            2,
        ),
        (f"{SIX}|Summary,273", {}, 8),
        (f"{SIX}|Jumla,271", {}, 8),
        *((f"{SIX}|{row}", {}, 8) for row in ("p95,87.25", "P99.9,94", "95th percentile,87")),
        *((f"{SIX}|{word},6", {}, 8) for word in ("Rows", "Records", "N", "Number of rows")),
        (
            ",seconds|count,6.0|mean,45.3|std,30.6|min,12.0|25%,24.0|50%,40.0|75%,59.75|max,95.0",
            {},
            2,
        ),
        *((f"{FOUR}||{word},4", {}, 7) for word in ("Number of calls", "Anrufe")),
        *((f"{FOUR}|{word},4", {}, 6) for word in ("No. of calls", "Calls", "Tickets")),
        *((f"{FOUR}|{word},130.5", {}, 6) for word in ("Std Dev", "Standard deviation", "SD")),
        ("Threshold (s),20||Ann,12|Bob,47|Cy,33", {}, 1),
    ],
)
def test_a_summary_is_refused_until_it_is_asked_for(read, text, options, line):
    with pytest.raises(qf.DomainError, match=f"line {line}: .*--keep-summaries"):
        read(text, **options)
    assert f"line {line} " in read(text, keep_summaries=True, **options).remarks[-1]


def test_the_true_total_of_rounded_times(read):
    draw = random.Random(1)
    times = [draw.uniform(5, 300) for _ in range(200)]
    with pytest.raises(qf.DomainError, match=r"line 202: .* but for rounding"):
        read("|".join(["t", *(f"{time:.1f}" for time in times), f"{sum(times):.3f}"]))


def test_a_pivot_table_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Row Labels", "Average of seconds"), ("North", 29.5), ("Ann", 12), ("Bob", 47)]:
        book.active.append(row)
    book.save(path := tmp_path / "pivot.xlsx")
    with pytest.raises(qf.DomainError, match="pivot table"):
        qf.Empirical.from_file(path)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (
            "Date,Time,Agent|2024-01-01,09:00:00,a|2024-01-01,14:05:12,b|2024-01-02,09:17:40,c",
            "timestamps",
        ),
        ("Answered|14:05:12|09:00:00|10:01:02", "timestamps"),
        ("Date,Time|" + "|".join(f"2024-01-01,00:{k}:07" for k in range(10, 22)), "timestamps"),
        ("path,status|/a,200|/b,404|/a,200|/c,500", "a code"),
        ("Agent,Customer|a,4412|b,4471|a,4409|b,4530|a,4488|b,4501", "an id"),
        ("path,sc|/a,200|/b,404|/a,200|/c,500", "HTTP"),
        *(
            (f"agent,{name}|a,3|b,17|c,3", "heading")
            for name in ("pid", "ext", "acct", "port", "ANI", "priority")
        ),
        ("x,y|3,3分9秒|1,4分24秒|3,12秒", "column 2"),
    ],
)
def test_a_lone_column_of_something_else_is_refused(read, text, why):
    with pytest.raises(qf.DomainError, match=f"{why}.* give --column"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("minutes|5|7|01:10:00|12", {}, "line 2: .* --unit min"),
        ("duration_ms|850|00:00:02|920", {}, "line 2: .* --unit ms"),
        ("name,value,unit|a,90,ms|b,1.5,s|c,200,", {}, "line 4: .* --unit"),
        ("reopens,TTR|3,0.00:03:09|1,0.00:04:24|4,1.02:03:04", {}, "several columns"),
        ("start,end|2401312359,2402010001", STAMPS, "--dates ymd.* --unit s"),
        ("start,end|240131235900,240201000100", STAMPS, "--dates ymd"),
        ("a b|GET 12 200|GET 15 404", {"delimiter": "space", "column": "b"}, r"2 \('12'\), 3"),
        (f"{LOG}|2024-01-01 09:00,9999-12-31 23:59:59", STAMPS, "line 3: .* placeholder"),
        (f"{LOG}|1970-01-01,2024-01-01 09:00", STAMPS, "line 3: .* placeholder"),
        (f"{LOG}|1900-01-01,2024-01-01 09:00", STAMPS, "line 3: .* placeholder"),
        (f"{SIX}|{SIX}", {}, "line 8: .* repeats the heading"),
        (f"{LOG}|{LOG}", STAMPS, "line 3: .* repeats the heading"),
        ("Date,Time|2024-01-01,09:00:00|2024-01-01,14:05:12", {}, "give --column 2$"),
        ("id,Duration (dd:hh:mm)|1,00:01:30|2,01:02:30", {"column": 2}, "line 2: .* write"),
        ("id,Duration (mm.ss)|1,1.30|2,2.30", {"column": 2}, "line 2: .* mm.ss.* --unit"),
        ("# id talk hold|1 12 5 7|2 30 6 8|3 15 9 2", {"column": "talk"}, "3 for 4.* by number"),
        ("t|1m|1h30", {}, "line 3: .* 1h 30m"),
        ("t|1h30|2h15", {}, "1h 30m"),
        ("start,end|Jan 31 2024  9h00,Jan 31 2024  9h05", STAMPS, "line 2: .* not a date"),
    ],
)
def test_a_refusal_says_how_to_go_on(read, text, options, message):
    with pytest.raises(qf.DomainError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "remark"),
    [
        ("Answered|14:05:12|09:00:00", {"column": 1}, "line 2 .* timestamps"),
        ("x,t|48213,5|91822,7|10377,4", {"column": "x"}, "line 2 .* ids"),
        ("agent,Sum of seconds|a,12|b,47", {"column": 2}, "pivot"),
        (f"{FOUR}|Anrufe,4", {}, "line 6 .* count"),
        (
            "id,agent,wait,talk,note|1,Ann,5,12,x|2,Lee, Bob,6,30|3,Cy,9,15,z",
            {"column": "talk"},
            "line 3 has text .* 'wait'",
        ),
        ("Duration (mm:ss)|01:30|25:30:00", {}, "line 3 .* heading says mm:ss"),
        ("Limit,20||Ann,12|Bob,47|Cy,33", {}, "line 1 .* apart"),
        (f"{SHIFTS}|Jumla,09:00,11:02", STAMPS, "line 5 .* span"),
        (f"{SHIFTS}|Total,08:00,12:00", STAMPS, "line 5 .* 'Total'"),
        ("start,end|1901312359,1902010001", STAMPS, "line 2: .* --dates"),
        (
            f"{LOG}|2024-01-01 09:00,2024-01-01 09:01|1980-01-01,2024-01-01",
            STAMPS,
            "line 4: .* 44 years",
        ),
        ("a,b,x,start,end|2024-01-01,2024-01-03,y,09:00,09:05", STAMPS, "dates were not used"),
    ],
)
def test_what_is_only_suggestive_is_read_with_a_warning(read, text, options, remark):
    with pytest.warns(DataWarning, match=remark):
        read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "Start Date,Start Time,End Date,End Time|2024-01-01,09:00,2024-01-03,09:05",
        "End Date,Start Date,Start Time,End Time|2024-01-03,2024-01-01,09:00,09:05",
        "Day,Start Time,End Day,End Time|30.01.2024,09:00,01.02.2024,09:05",
        "Date,Start Time,Date,End Time|2024-01-01 00:00:00,09:00,2024-01-03 00:00:00,09:05",
        "Date,Start Time,Date,End Time|20240101,09:00,20240103,09:05",
    ],
)
def test_times_of_day_take_their_dates(read, text):
    law = read(text, between=("Start Time", "End Time"))
    assert law.samples.tolist() == [2 * 86400 + 300]
    assert "with the dates in" in law.source


def test_a_date_headed_otherwise_is_not_used(read):
    text = "Date,Start Time,Due Date,End Time|2024-03-10,09:00,2024-03-14,09:05"
    with pytest.warns(DataWarning, match="dates were not used"):
        assert read(text, between=("Start Time", "End Time")).mean == 300


@pytest.mark.parametrize(
    ("text", "remark", "times"),
    [
        ("name,value,unit|a,90,ms|b,1.5,s|c,200,ms", "made seconds", [0.09, 1.5, 0.2]),
        ("a,90,ms|b,1.5,s|c,200,ms", "made seconds", [0.09, 1.5, 0.2]),
        ("talk_unit,talk|ms,90|s,1.5", "made seconds", [0.09, 1.5]),
        ("id,duration,sla,unit|1,12,5,hours|2,30,4,days|3,15,3,hours", "not use", [12, 30, 15]),
    ],
)
def test_units_apply_only_to_their_own_column(read, text, remark, times):
    with pytest.warns(DataWarning, match=remark):
        assert read(text, column=2).samples.tolist() == times


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("seconds|1,5|7,25|3,5", {}, [1.5, 7.25, 3.5]),
        ("minutes|5|01:10:00", {"unit": "min"}, [300, 4200]),
        ("Talk (hh:mm:ss)|45|00:01:10", {}, [45, 70]),
        ("Duration (mm:ss)|01:30|02:00", {}, [90, 120]),
        ("Duration (hh:mm)|01:30|02:00", {}, [5400, 7200]),
        ("Duration (hh:mm)|01:30|02:00", {"durations": "mm:ss"}, [90, 120]),
        ("Duration (d.hh:mm:ss.sss)|1.00:00:01.500", {}, [86401.5]),
        ("state,t|NY,12|ND,47|SD,33", {}, [12, 47, 33]),
        ("desk,t|Calls,12|Chat,47|Chat,9|Calls,3", {}, [12, 47, 9, 3]),
        ("agent,t|Ann,12|Bob,47|Cy,9|Di,3", {}, [12, 47, 9, 3]),
        ("id,wait,t|1,5,12|2,NA,47|3,6,9", {"column": "t"}, [12, 47, 9]),
        (
            "id,agent,minutes|1,a,1|2,b,1|3,a,5|4,b,1|5,a,1|6,b,9|7,a,1|8,b,6",
            {"column": "minutes"},
            [1, 1, 5, 1, 1, 9, 1, 6],
        ),
        ("name,value,unit|a,90,ms|b,15,msec", {}, [90, 15]),
        ("t,size|90,S|15,M", {}, [90, 15]),
        ("wait,wait_unit,t|1,s,90|2,ms,15", {"column": "t"}, [90, 15]),
        ("TTR|0.00:03:09|1.02:03:04|1-02:03:04.5", {}, [189, 93784, 93784.5]),
        ("t|+00 00:01:30.000000|+01 00:00:00.500000", {}, [90, 86400.5]),
        ("duration|08:00:00|07:30:00", {}, [28800, 27000]),
        ("Date,Time|2024-01-01,00:03:00|2024-01-01,01:00:00", {}, [180, 3600]),
        ("patient,t|P93,12|P94,47|P95,33", {}, [12, 47, 33]),
        ("desk,t|Sales,12|Help,47|Records,33", {}, [12, 47, 33]),
        ("task,t|Intake,12|Review,47|Summary,33", {}, [12, 47, 33]),
        ("agent,seconds|-----,-------|a,12|b,47||(2 rows affected)", {}, [12, 47]),
        (
            "seconds|-------|12|47||(2 rows affected)||Completion time: 2024-01-31T09:00:00",
            {},
            [12, 47],
        ),
        ("AGENT    SECONDS|-----    -------|a    12|b    47||2 rows selected.", {}, [12, 47]),
        (
            "#Software: IIS 10.0|#Date: 2024-01-01 09:00:00|"
            "#Fields: date time cs-method time-taken sc-status|"
            "2024-01-01 09:00:01 GET 12 200|2024-01-01 09:00:02 GET 15 404",
            {"delimiter": "space", "column": "time-taken"},
            [12, 15],
        ),
        ("start,end|202401312359,202402010001|202401310959,202401311001", STAMPS, [120, 120]),
        ("start,end|2401312359,2402010001", STAMPS | {"dates": "ymd"}, [120]),
        ("start,end|2401312359,2402010001", STAMPS | {"unit": "s"}, [697642]),
        ("start,end|20240131,20240201", STAMPS, [86400]),
        ("start,end|Jan 31 2024  9:00:00:123AM,Jan 31 2024  1:00:01:623PM", STAMPS, [14401.5]),
        (
            "a,start,end|Max,9:01,9:14|Al,9:01,9:03|Di,9:06,9:14|Bo,9:07,9:16",
            STAMPS,
            [780, 120, 480, 540],
        ),
        ("date,start,end|2024-01-01,23:59,00:01", STAMPS, [120]),
        (f"{SHIFTS}|,12:00,15:00", STAMPS, [300, 420, 120, 10800]),
    ],
)
def test_an_honest_file_is_read(read, text, options, times):
    assert read(text, **options).samples.tolist() == times
