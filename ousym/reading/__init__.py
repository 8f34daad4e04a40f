"""Turn what users type, pass or save into exact SymPy matrices. Nothing is ever evaluated.

Input comes in through ``matrices`` (read_matrix) or from ``ousym.arguments``, and takes two steps.

1. It becomes a ``Table`` of cells. Objects go through ``containers``, and the bytes of ``files``
   through ``binary`` or ``texts``, which takes off one wrapping after another:

       spelling    one way to write each sign and name
       declared    Matrix Market and Octave's files, which need no more
       latex_text  LaTeX as statements, whose formulas go through ``latex``
       scripts     prompts, and the choice of one statement
       literals    a matrix in ``brackets`` or in a call, or else:
       printouts   headings, a factor, and blocks of columns
       delimited   lines as ``cells``
       labels      titles, the header and row names, which must leave ``one_matrix``

2. ``objects`` makes each cell exact: a string with the parser in ``entries``, whose ``arithmetic``
   is bounded, and a float as one of the ``numerals``.

Text is never dropped in silence if it could change the numbers: ``remarks`` sees to that.
"""

from ousym.reading.matrices import read_matrix

__all__ = ["read_matrix"]
