"""Tables 2 to 4 of de Boer, Nicola and van Ommeren (2001), published and recomputed."""

from collections.abc import Iterator

import queueforms as qf

CONSTANT = qf.Deterministic(value=1)
HYPEREXPONENTIAL = qf.HyperExponential(probabilities=[0.5, 0.5], rates=[2, 2 / 3])

# Hit, load, capacity, and the published approximate and exact probabilities of a full buffer.
TABLE_2 = """
first 0.8 5 8.327e-2 9.851e-2
first 0.8 10 9.659e-3 9.835e-3
first 0.8 20 1.2996e-4 1.2999e-4
first 0.8 40 2.3526e-8 2.3526e-8
first 0.95 5 0.06891 0.1933
first 0.95 10 0.04144 0.06759
first 0.95 20 0.01498 0.01742
first 0.95 40 0.001959 0.001995
first 1.05 5 0.09370 0.2700
first 1.05 10 0.09370 0.1560
first 1.05 20 0.09370 0.1101
first 1.05 40 0.09370 0.09570
first 1.2 5 0.3137 0.3900
first 1.2 10 0.3137 0.3233
first 1.2 20 0.3137 0.3139
first 1.2 40 0.3137 0.3137
subsequent 0.95 5 0.95 0.8597
subsequent 0.95 10 0.95 0.9184
subsequent 0.95 20 0.95 0.9419
subsequent 0.95 40 0.95 0.9491
subsequent 1.05 5 0.9674 0.9060
subsequent 1.05 10 0.9800 0.9668
subsequent 1.05 20 0.9925 0.9912
subsequent 1.05 40 0.9990 0.9989
"""
TABLE_3 = """
first 0.4 10 0.0005005 0.0005007
first 0.4 20 3.098e-7 3.098e-7
first 0.6 10 0.00717 0.00728
first 0.6 20 1.213e-4 1.213e-4
first 0.8 10 0.03051 0.03618
first 0.8 20 5.145e-3 5.284e-3
first 1.2 10 0.1363 0.1744
first 1.2 20 0.1363 0.1436
first 1.6 10 0.3175 0.3238
first 1.6 20 0.3175 0.3177
first 2.0 10 0.4342 0.4355
first 2.0 20 0.4342 0.4343
subsequent 0.4 10 0.4000 0.3997
subsequent 0.4 20 0.4000 0.4000
subsequent 0.6 10 0.6000 0.5942
subsequent 0.6 20 0.6000 0.5999
subsequent 0.8 10 0.8000 0.7629
subsequent 0.8 20 0.8000 0.7946
subsequent 1.2 10 0.9563 0.9441
subsequent 1.2 20 0.9899 0.9894
subsequent 1.6 10 0.9885 0.9882
subsequent 1.6 20 0.9997 0.9997
subsequent 2.0 10 0.9972 0.9972
subsequent 2.0 20 1.0000 1.0000
"""
# The same for the probability of this many losses in a row.
TABLE_4 = """
1 0.8 5 5.412e-2 6.018e-2
4 0.8 5 7.239e-4 7.246e-4
16 0.8 5 1.330e-17 1.329e-17
64 0.8 5 1.174e-98 1.175e-98
1 0.8 10 6.278e-3 6.352e-3
4 0.8 10 8.388e-5 8.398e-5
16 0.8 10 1.542e-18 1.542e-18
64 0.8 10 1.362e-99 1.363e-99
1 0.8 20 8.447e-5 8.448e-5
4 0.8 20 1.130e-6 1.130e-6
16 0.8 20 2.075e-20 2.075e-20
64 0.8 20 1.832e-101 1.834e-101
"""


def entries() -> Iterator[tuple[int, str, str, str, float]]:
    """The table, the row, the method, the published value and ours."""
    tables = ((2, TABLE_2, CONSTANT), (3, TABLE_3, HYPEREXPONENTIAL), (4, TABLE_4, CONSTANT))
    for number, table, service in tables:
        for line in table.strip().splitlines():
            case, load, capacity, *published = line.split()
            queue = qf.MG1K(float(load), service, int(capacity))
            row = f"{'n = ' * case.isdigit()}{case}, load {load}, capacity {capacity}"
            for method, printed in zip(("asymptotic", "exact"), published, strict=True):
                if case.isdigit():
                    value = queue.consecutive_loss_probability(int(case), method)
                else:
                    value = queue.overflow_probability(case, method)
                yield number, row, method, printed, value


if __name__ == "__main__":
    print(f"table  {'row':<36}{'method':<12}{'published':<12}queueforms")
    for number, row, method, printed, value in entries():
        print(f"{number:<7}{row:<36}{method:<12}{printed:<12}{value:.6g}")
