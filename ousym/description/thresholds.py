"""Every threshold of presentation. Each decides how a result is shown, and never what it is.

Sizes are in the marks that ``size.size`` counts: letters, digits, signs and brackets. The
lengths at the top are what a reader sees, and most others are multiples of them. They were tuned on
the systems of ``tests/displays.py``.
"""

#: What is taken in at a glance, such as (a + b)/2.
GLANCE = 8
#: What one line holds, and one side of a short inequality.
LINE, HALF_LINE = 64, 32
#: The longest definition that is written out. A longer one is given by the rule that fixes it.
DEFINITION = 150
#: The longest condition on the symbols, numerical polynomial of rates, or unreduced vector.
LONGEST_EQUATION = 2 * DEFINITION
#: The longest polynomial, and the longest block of definitions.
PAGE = 700
#: The most that a display holds, and the size after which no member of a family is added.
DISPLAY, FAMILY = 2 * PAGE, 3 * PAGE // 2

# The choice of a form

#: A rate with a longer closed form is called λ_k. Where each rate occurs once, as in a list of
#: the modes, the second length holds.
SHORT_RATE, SHORT_SINGLE_RATE = 2 * GLANCE, LINE
#: A polynomial is multiplied out in x only if it is then at most this long, or, if that spares
#: letters for the rates, at most ``SHORT_POLYNOMIAL``.
EXPLICIT = 5 * GLANCE
#: The constants c_jk get letters if the polynomial in the modes is longer than the first of these,
#: and has a coefficient longer than the second.
SHORT_POLYNOMIAL, SHORT_COEFFICIENT = 3 * LINE // 2, 5 * GLANCE // 2
#: They also get letters if a family has more than this many, and they are functions of the λ_k.
MOST_CONSTANTS_IN_PLACE = 4
#: The longest definition that is written out where its rule says nearly as much: one in
#: numerical roots, whose digits follow the rule, and one with symbols in Σ⁻¹, for the adjoint.
SHORT_DEFINITION = 3 * LINE // 2
#: A longer mode keeps its letter, even if it occurs only once.
SHORT_MODE = LINE // 2
#: A second way to state a result replaces the direct one only if that is longer than this.
LONG_STATEMENT = 2 * PAGE // 5

# What is not computed, because its estimate shows that it would not be shown

#: Terms in a polynomial. Estimates with symbols are generous, so those get more room.
MOST_TERMS, MOST_SYMBOLIC_TERMS = PAGE // 2, 20 * PAGE
#: Terms of the compact form, if multiplying it out in x is to be tried.
EXPLICIT_TERMS = 8
#: Digits in one of those terms, on average.
DIGITS_PER_TERM = 20
#: The size of a normal form, which factoring may shorten several times.
UNFACTORED = 4 * PAGE
#: Nodes in a SymPy matrix that is converted to trees. Names for its parts may shorten it that much.
MOST_NODES = 4 * DISPLAY
#: The size of a covariance with symbols that is inverted.
INVERTED_COVARIANCE = PAGE // 2
#: The degree of a field that is built for one constant.
FIELD_DEGREE = 16
#: Terms in a fraction whose shortest spelling is sought.
SPELLED_TERMS = 64
#: Terms in a sum of a user's expression that is collected.
COLLECTED_TERMS = 16
#: The dimension up to which eigenvectors are written as polynomials in a rate, for F and for g_n.
SMALL_DIMENSION = 8

# Names for parts of a formula

#: What a definition costs besides its value: a letter, an equals sign and the reader's search.
NAME_COST = 4
#: A sum gets a name if that saves this much.
SAVED_BY_NAME = LINE // 3
#: No line can break inside a denominator, so a longer one gets a name.
WIDEST_DENOMINATOR = 2 * LINE // 3
#: What new brackets must save.
SAVED_BY_BRACKETS = 2
#: A chain with fewer variables is as short written out as it is as a sum of sines.
SHORTEST_WAVE = 5
#: Past this dimension, waves are looked for only in vectors that need no inversion in a field.
LONGEST_INVERTED_WAVE = 20

# Lists and tables

#: Coefficients of an expansion.
MOST_COEFFICIENTS = 20
#: Members of a family, and roots, variables or eigenvalues in a list.
MOST_LISTED = 24
#: Lines of rates, of equations or of reactions.
MOST_LINES = 40
#: A longer list in one line has dots in its middle or at its end.
MOST_IN_A_ROW = 4
#: Rows of a table, and its width.
MOST_ROWS, TABLE_WIDTH = 10, 9 * LINE // 8
#: A longer index is written as a sum of unit indices, which leaves out its zeros, of at most so
#: many terms.
LONGEST_INDEX = 6
#: Characters in the ``repr`` of a tuple of results.
LONGEST_REPR = 600

# Numbers

#: Digits of a rounded number, of one in a vector, and the bits that they are computed with.
DIGITS, VECTOR_DIGITS, ROUGH_BITS = 6, 4, 128
#: Entries of vectors, and constants, whose digits are given beside a rule.
MOST_ROUNDED_ENTRIES, MOST_ROUNDED_CONSTANTS = 30, 10
#: Places of an exact decimal.
MOST_PLACES = 40
#: From this denominator on, a fraction whose digits end is taken for a decimal.
DECIMAL_DENOMINATOR = 100
#: A table whose largest entry has its power of ten outside this range takes that power in front.
PLAIN_EXPONENTS = range(-2, 4)

# The page

#: The width of a line of text in characters, and of LaTeX in em, which fits A4 or letter paper.
TEXT_WIDTH, LATEX_WIDTH = 96, 42
#: The shares of a line for the subjects at most, for an indent, and for a factor that is too narrow
#: to get a line of its own.
SUBJECT_SHARE, INDENT_SHARE, NARROW_SHARE = 1 / 3, 1 / 24, 1 / 8
#: A wider exponent, in em, is written as the argument of exp.
WIDEST_EXPONENT = 10.5
