"""The publications whose formulas are compared with the derived ones."""

from queueforms_toolkit import Source

HKNT = Source(
    "HKNT",
    "article",
    {
        "author": "S. Hautphenne and Y. Kerner and Y. Nazarathy and P. Taylor",
        "title": "The intercept term of the asymptotic variance curve for some queueing output "
        "processes",
        "journal": "European Journal of Operational Research",
        "volume": "242",
        "number": "2",
        "pages": "455--464",
        "year": "2015",
    },
)
KN = Source(
    "KN",
    "unpublished",
    {
        "author": "Y. Kerner and Y. Nazarathy",
        "title": "The variance curve of {M/G/1} outputs: a renewal reward perspective",
        "note": "Unpublished draft, marked as flawed by its authors",
        "year": "2009",
    },
)
BNO = Source(
    "BNO",
    "article",
    {
        "author": "P.-T. de Boer and V. F. Nicola and J. C. W. van Ommeren",
        "title": "The remaining service time upon reaching a high level in {M/G/1} queues",
        "journal": "Queueing Systems",
        "volume": "39",
        "number": "1",
        "pages": "55--78",
        "year": "2001",
    },
)
AALTO = Source(
    "Aalto",
    "misc",
    {
        "author": "S. Aalto",
        "title": "Single server queue {M/G/1}",
        "howpublished": "Lecture notes, Aalto University",
        "year": "2022",
    },
)
