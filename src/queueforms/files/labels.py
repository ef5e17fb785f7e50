"""The words that label a row as a total, an average or the like."""

import re
import string
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

_WORDS = {
    "sum": "total totals subtotal subtotals grandtotal tot sum overall summe zwischensumme "
    "gesamt gesamtsumme insgesamt ergebnis gesamtergebnis teilergebnis somme totaux totale "
    "subtotale somma suma soma totaal subtotaal eindtotaal summa totalt yhteensä razem celkem "
    "összesen toplam σύνολο итого итог всего сумма разом 合計 合计 小計 小计 総計 总计 總計 集計 "
    "합계 소계 총계 المجموع all summary σ ∑",
    "mean": "average averages avg mean mittelwert durchschnitt mittel moyenne promedio media "
    "média gemiddelde medel medelvärde keskiarvo średnia průměr átlag ortalama среднее 平均 "
    "平均值 평균 ø ⌀",
    "median": "median médiane mediana mediaan медиана 中央値",
    "max": "max maximum máximo massimo longest максимум 最大",
    "min": "min minimum mínimo minimo shortest минимум 最小",
    "count": "count anzahl nombre recuento conteggio aantal количество 件数",
    "percentile": "percentile perzentil percentil quantile quartile",
    "deviation": "std stdev stddev sd deviation standardabweichung stabw écart",
    "variance": "variance var varianz varianza",
}
_STATISTICS = {word: statistic for statistic, words in _WORDS.items() for word in words.split()}
# These are too common in data to be sought anywhere but in the closing rows.
_COUNTED = frozenset(
    {"n", "rows", "records", "lines", "entries", "observations", "samples", "number"}
    | {"calls", "tickets", "customers", "jobs", "cases", "orders", "requests"}
)
_DEVIATION = re.compile(r"s ?d|(?:std?|standard) ?dev(?:iation)?(?: \w+)?")
_PERCENTILE = re.compile(r"(?i)p ?(?:25|50|75|80|90|95|99)(?:\.?9+)?")
_FILLERS = frozenset({"grand", "sub", "sous", "st", "nd", "rd", "th"})
# These also name people, places and things, so that only the value can tell.
_ALSO_NAMES = _COUNTED | frozenset(
    {"max", "máximo", "massimo", "min", "suma", "soma", "summa", "tot", "all", "media", "medel"}
    | {"mittel", "nombre", "sd", "std", "var", "σ", "summary"}
)
_SEPARATORS = str.maketrans(dict.fromkeys(string.punctuation + string.digits, " "))


class Label(NamedTuple):
    word: str
    # Whether the word is all that the cell says, or nearly.
    alone: bool

    @property
    def statistic(self) -> str:
        return "count" if self.word in _COUNTED else _STATISTICS[self.word]

    @property
    def is_also_a_name(self) -> bool:
        return self.word in _ALSO_NAMES

    @property
    def says_total(self) -> bool:
        return self.statistic == "sum" and not self.is_also_a_name


def any_label(cells: Sequence[str]) -> bool:
    """A quick test of many cells at once."""
    text = " ".join(cells)
    # Text beyond ASCII is split far more slowly, so there it pays to drop repeats first.
    words = _words(text if text.isascii() else " ".join(set(cells)))
    return not _STATISTICS.keys().isdisjoint(words)


@lru_cache(maxsize=4096)
def label_of(cell: str) -> Label | None:
    words = [word for word in _words(cell) if word not in _FILLERS]
    known = [word for word in words if word in _STATISTICS]
    if not known or len(words) > 6:
        return None
    word = min(known, key=_ALSO_NAMES.__contains__)
    return Label(word, alone=len(words) == 1)


def closing_label(cell: str) -> Label | None:
    """One such as p95 or N, which labels a summary only below the data."""
    if _PERCENTILE.fullmatch(cell):
        return Label("percentile", alone=True)
    words = _words(cell)
    if _DEVIATION.fullmatch(" ".join(words)) and not any(map(str.isdigit, cell)):
        return Label("stddev", alone=True)
    return next((Label(word, len(words) == 1) for word in words if word in _COUNTED), None)


def _words(text: str) -> list[str]:
    return text.lower().translate(_SEPARATORS).replace("：", " ").split()
