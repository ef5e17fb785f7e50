"""Plants faults, and reports those that get through: `make mutations`, or with id patterns."""

import multiprocessing
import sys
from collections import Counter
from pathlib import Path

from mutations import pages, records, sources
from queueforms_toolkit import derive, formula
from queueforms_toolkit.registry import matching

MODEL = Path(__file__).parents[2] / "examples/machine.toml"
IN_RECORDS = ("Cases", "Conditions", "Domains", "Steps", "Premises", "Typeset text")
PLACES = (*IN_RECORDS, "Derivations", "Printers", "Templates")
# Filled before the workers are forked, since the evidence of a record cannot be sent to them.
JOBS = []


def run(number):
    outcomes, subject = JOBS[number]
    return list(outcomes(subject))


def main(patterns):
    subjects = [formula(found) for pattern in patterns or ["*"] for found in matching(pattern)]
    if not patterns:
        pair = ("up", "down")
        chain = derive(MODEL, starts=["up"], first_passage=[pair], deviation=[pair])
        subjects += chain.formulas.values()
        JOBS.extend((sources.outcomes, fault) for fault in sources.faults())
    JOBS.extend((module.outcomes, record) for record in subjects for module in (records, pages))

    tally = Counter()
    with multiprocessing.get_context("fork").Pool() as pool:
        for results in pool.imap_unordered(run, range(len(JOBS))):
            for place, name, outcome in results:
                tally[place, outcome] += 1
                # Narrower domains are many, and plainly harmless.
                if outcome == "survived" or (outcome == "no fault" and place != "Domains"):
                    print(f"{outcome}: {name}", flush=True)

    outcomes = ("refused", "no fault", "survived")
    print(f"| Planted in | {' | '.join(map(str.capitalize, outcomes))} |\n|---|---|---|---|")
    for place in (place for place in PLACES if any(tally[place, outcome] for outcome in outcomes)):
        print(f"| {place} | {' | '.join(f'{tally[place, outcome]:,}' for outcome in outcomes)} |")
    return any(outcome == "survived" for _, outcome in tally)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
