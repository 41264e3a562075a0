"""compare_figures.py A.csv B.csv: fails unless two tables agree but for rounding, and prints how closely."""
import csv
import math
import sys

TOLERANCE = 1e-9


def cells(path: str) -> list[str]:
    with open(path, encoding="utf-8", newline="") as file:
        return [cell for row in csv.reader(file) for cell in row]


def relative_difference(a: str, b: str) -> float:
    try:
        x, y = float(a), float(b)
    except ValueError:
        return math.inf
    if not (math.isfinite(x) and math.isfinite(y)):
        return math.inf
    return 0 if x == y else abs(x - y) / max(abs(x), abs(y))


def main() -> int:
    pairs = list(zip(cells(sys.argv[1]), cells(sys.argv[2]), strict=True))
    differences = [(relative_difference(a, b), a, b) for a, b in pairs if a != b]
    print(f"{len(differences)} of {len(pairs)} cells differ.")
    worst, a, b = max(differences, default=(0.0, "", ""))
    if differences:
        print(f"The largest relative difference is {worst:.1e}: {a} and {b}.")
    return 0 if pairs and worst <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
