"""The entry point: exit status 0 for success, 1 for a failed check, 2 for bad input."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from queueforms import __version__

from . import formulas, queues
from .errors import CommandError

EXAMPLES = """examples:
  queueforms mm1k --arrival-rate 0.95 --service-rate 1 --capacity 40
  queueforms mg1 --arrival-rate 0.85 --service lognormal:mean=1,scv=2 --at 480 --plot curve.png
  queueforms mg1k --arrival-rate 0.8 --service-times times.csv --column seconds --capacity 20
  queueforms show mm1k.d_v --latex
  queueforms check mg1.busy_period_moment_2 'g2/(1 - rho)^3'
  queueforms derive machine.toml --out formulas"""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CommandError(f"{message} (see {self.prog} --help)")

    def _parse_optional(self, arg_string: str) -> Any:
        # A formula may begin with a minus sign; the only short option is -h.
        if arg_string[:2] not in ("--", "-h") or arg_string[2:3] in tuple("( "):
            return None
        return super()._parse_optional(arg_string)

    def _get_formatter(self) -> argparse.HelpFormatter:
        return argparse.RawDescriptionHelpFormatter(self.prog)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        prog="queueforms",
        description="Verified formulas of queueing theory, and the numbers that they give.",
        epilog=EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"queueforms {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    queues.add_commands(commands)
    formulas.add_commands(commands)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = parser.parse_args(argv)
        status = options.run(options)
        sys.stdout.flush()
        return status or 0
    except CommandError as error:
        print(f"queueforms: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return error.status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, and Python would report that again on closing the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
