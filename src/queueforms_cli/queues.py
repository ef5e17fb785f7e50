"""The commands that answer for one queue."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import queueforms as qf

from .errors import CommandError
from .once import Once
from .values import LAWS, number, service_law, typed

_FILE_OPTIONS = {
    "dates": "how to read 01/02/03 with --between: dmy, mdy or ymd",
    "decimal": "the decimal mark, . or ,",
    "delimiter": "what parts the columns: a character, tab, space or none",
    "durations": "how to read 01:30: mm:ss or hh:mm",
    "encoding": "the encoding, such as cp1251",
    "sheet": "the sheet of a workbook",
    "unit": "the unit of plain numbers, to convert them to seconds: ns, us, ms, s, min, h or d",
}


def add_commands(commands: Any) -> None:
    def command(
        name: str, about: str, example: str, build: Callable[[Namespace], Any]
    ) -> ArgumentParser:
        parser = commands.add_parser(
            name, help=about, description=about, epilog=f"example:\n  queueforms {name} {example}"
        )
        parser.register("action", None, Once)
        parser.set_defaults(run=lambda options: _answer(build, options))
        parser.add_argument("--arrival-rate", type=number, required=True, metavar="RATE")
        if name == "mm1k":
            parser.add_argument("--service-rate", type=number, required=True, metavar="RATE")
        else:
            _add_service(parser)
        if name != "mg1":
            parser.add_argument(
                "--capacity",
                type=number,
                required=True,
                metavar="K",
                help="counting the customer in service",
            )
        parser.add_argument(
            "--at",
            type=number,
            action="append",
            metavar="T",
            help="add the mean and standard deviation of the output up to time T; may be repeated",
        )
        parser.add_argument(
            "--start",
            type=_start,
            default="stationary",
            help="stationary (default), empty, event, or a number of customers",
        )
        parser.add_argument(
            "--json", action="store_true", help="print JSON, with the method names as keys"
        )
        parser.add_argument(
            "--exact", action="store_true", help="keep rational results as fractions"
        )
        picture = (
            "blocking against capacity"
            if name == "mg1k"
            else "the variance curve and its asymptote"
        )
        parser.add_argument("--plot", type=Path, metavar="FILE", help=f"draw {picture}")
        return parser

    command(
        "mm1k",
        "the M/M/1/K queue",
        "--arrival-rate 0.95 --service-rate 1 --capacity 40",
        lambda o: qf.MM1K(
            typed(o.arrival_rate, o.exact), typed(o.service_rate, o.exact), o.capacity
        ),
    )
    command(
        "mg1",
        "the M/G/1 queue",
        "--arrival-rate 0.85 --service lognormal:mean=1,scv=2 --at 480 --plot curve.png",
        lambda o: qf.MG1(typed(o.arrival_rate, o.exact), _service(o)),
    )
    command(
        "mg1k",
        "the M/G/1/K queue",
        "--arrival-rate 0.8 --service-times times.csv --column seconds --capacity 20",
        lambda o: qf.MG1K(typed(o.arrival_rate, o.exact), _service(o), o.capacity),
    )


def _add_service(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--service", metavar="LAW:NAME=VALUE,...", help=f"one of {', '.join(LAWS)}")
    source.add_argument(
        "--service-times",
        metavar="FILE",
        help="measured times: CSV, TSV, text or xlsx, gzipped or not; - for standard input",
    )
    files = parser.add_argument_group("reading --service-times")
    files.add_argument("--column", help="its name in any letter case, or its number from 1")
    files.add_argument(
        "--between",
        nargs=2,
        metavar=("START", "END"),
        help="take the seconds between two columns of timestamps",
    )
    files.add_argument(
        "--keep-summaries",
        action="store_true",
        default=None,
        help="read rows that look like totals or averages as times",
    )
    for name, about in _FILE_OPTIONS.items():
        files.add_argument(f"--{name}", help=about)


def _start(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def _service(options: Namespace) -> Any:
    names = ("column", "between", "keep_summaries", *_FILE_OPTIONS)
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    if options.service is not None:
        for name in given:
            flag = name.replace("_", "-")
            raise CommandError(f"--{flag} goes with --service-times, not with --service")
        return service_law(options.service, options.exact)
    with warnings.catch_warnings(action="ignore", category=qf.DataWarning):
        law = qf.Empirical.from_file(options.service_times, exact=options.exact, **given)
    for remark in law.remarks:
        _note(remark)
    few = min(3, max(1, len(law.samples) // 10))
    if (share := law.third_moment_share(few)) > 0.5:
        _note(
            f"warning: the largest {few} of the {len(law.samples):,} observations dominate the "
            f"third moment ({share:.0%} of it), so the skewness and the intercept are uncertain"
        )
    return law


def _note(text: str) -> None:
    print(f"queueforms: {text}", file=sys.stderr)


def _answer(build: Callable[[Namespace], Any], options: Namespace) -> int:
    from . import report

    if options.plot:
        from . import plots

        plots.check_target(options.plot)
    sys.set_int_max_str_digits(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", qf.AccuracyWarning)
        try:
            model = build(options)
            times = list(dict.fromkeys(map(float, options.at or ())))
            summary = report.summarise(model, options.start)
            outputs = {at: report.output_by(at, model, options.start) for at in times}
            print((report.as_json if options.json else report.as_table)(model, summary, outputs))
            if options.plot:
                plots.draw(model, options.start, times, options.plot)
        except qf.DomainError as error:
            raise CommandError(report.in_flags(str(error))) from None
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                _note(f"warning: {message}")
    return 0
