#!/usr/bin/env python3
"""Checks that the program gets no standard header by way of another library.

Libraries drop includes from one release to the next, so such code compiles here and fails on a newer system.
A header counts if the file includes it, or one of the project's headers that it includes does.
"""
import functools
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
FOLDERS = ("sim", "planners", "scenarios", "output", "cli")

# The names that need each header.
NEEDS = {
    "algorithm": r"std::(ranges::)?(min|max|clamp|sort|stable_sort|find|find_if|any_of|all_of|none_of|count|count_if"
    r"|copy|fill|reverse|transform|replace|unique|equal|(lower|upper)_bound|(min|max|minmax|nth)_element)",
    "array": r"std::array",
    "atomic": r"std::atomic",
    "bit": r"std::(bit_cast|bit_width|bit_ceil|popcount|count[lr]_zero|rot[lr])",
    "charconv": r"std::(from|to)_chars",
    "chrono": r"std::chrono",
    "cmath": r"std::(sqrt|exp|expm1|log|log1p|log2|log10|pow|floor|ceil|l?l?round|isnan|isinf|isfinite|erfc?|lgamma"
    r"|hypot|fmod|nextafter|ldexp)",
    "cstdint": r"std::u?int\d+_t",
    "cstring": r"std::(memcpy|strerror|strlen)",
    "deque": r"std::deque",
    "filesystem": r"std::filesystem",
    "fstream": r"std::[io]?fstream",
    "functional": r"std::function",
    "limits": r"std::numeric_limits",
    "map": r"std::map",
    "memory": r"std::(unique_ptr|shared_ptr|make_unique|make_shared)",
    "mutex": r"std::(mutex|lock_guard|scoped_lock|call_once)",
    "numbers": r"std::numbers",
    "numeric": r"std::(accumulate|iota|reduce|inner_product|partial_sum|gcd|midpoint)",
    "optional": r"std::optional",
    "queue": r"std::(priority_)?queue",
    "ranges": r"std::views",
    "regex": r"std::regex",
    "set": r"std::set",
    "span": r"std::span",
    "sstream": r"std::[io]?stringstream",
    "stdexcept": r"std::(runtime_error|logic_error|invalid_argument|out_of_range)",
    "string": r"std::string",
    "thread": r"std::(j?thread|this_thread)",
    "unordered_map": r"std::unordered_map",
    "unordered_set": r"std::unordered_set",
    "variant": r"std::variant",
    "vector": r"std::vector",
    "fmt/format.h": r"fmt::format",  # fmt/core.h lacks it in fmt 12.2
    "fmt/ranges.h": r"fmt::join",  # fmt/format.h lacks it from fmt 11
}


@functools.cache
def headers_of(path: pathlib.Path) -> frozenset[str]:
    text = path.read_text(encoding="utf-8")
    own = (ROOT / name for name in re.findall(r'#include "(.+\.hpp)"', text))
    return frozenset(re.findall(r"#include <(.+)>", text)).union(*map(headers_of, own))


def main() -> int:
    faults = [
        f"{path.relative_to(ROOT)}: {use[0]} needs #include <{header}>"
        for folder in FOLDERS
        for path in sorted((ROOT / folder).rglob("*.?pp"))
        for header, names in NEEDS.items()
        if header not in headers_of(path) and (use := re.search(names + r"\b", path.read_text(encoding="utf-8")))
    ]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
