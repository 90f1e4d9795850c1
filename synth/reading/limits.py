"""The most that is accepted, far above real use. docs/files.md lists these."""

TOML_BYTES = 1_000_000
TABLE_BYTES = 500_000_000
TABLE_ROWS = 2_000_000
TABLE_COLUMNS = 1_000
LINE_LENGTH = 100_000
DESIGNS = 100_000_000
GRID = 3_000
LEVELS = 200
POPULATION = 10_000
EVALUATIONS = 1_000_000_000
JOBS = 1_024
TARGET_POINTS = 2_000
MECHANISM_POINTS = 60
LINKS = 20  # of a structure that a search chooses
LOOP_LINKS = 12
TOLERANCES = 12
EXPRESSION_LENGTH = 1_000
EXPRESSION_DEPTH = 50
MAGNITUDE = 1e15  # powers of a length must stay far from overflow
