"""The chain that a PRISM model describes."""

import sympy as sp

from queueforms_toolkit.prism import read_prism

lam, mu, f, r = sp.symbols("lambda mu f r")

BREAKDOWNS = """ctmc
const double lambda; const double mu; const double f; const double r;
const int K;
module buffer
  n : [0..K];
  [arrive] n<K -> lambda : (n'=n+1);
  [depart] n>0 -> (n'=n-1);
endmodule
module machine
  up : bool init true;
  [depart] up -> mu : true;
  [] up -> f : (up'=false);
  [] !up -> r : (up'=true);
endmodule
"""


def test_a_queue_with_breakdowns(tmp_path):
    (path := tmp_path / "queue.sm").write_text(BREAKDOWNS)
    chain = read_prism(path, {"K": 1}, [], []).chain
    assert chain.states == ("0,false", "0,true", "1,false", "1,true")
    assert (chain.name, chain.initial, chain.parameters) == ("queue", (1,), (lam, mu, f, r))
    assert [(t.source, t.target, t.rate, t.action) for t in chain.transitions] == [
        (0, 1, r, ""),
        (0, 2, lam, "arrive"),
        (1, 0, f, ""),
        (1, 3, lam, "arrive"),
        (2, 3, r, ""),
        (3, 1, mu, "depart"),
        (3, 2, f, ""),
    ]
