"""The measurements behind docs/performance.md and docs/batch.md. scripts/bench builds and calls this."""
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
STUDIES = HERE.parents[1] / "scenarios" / "studies"
BUILD = Path(sys.argv[1]).resolve()
GUARDSIM = BUILD / "guardsim"
ROUNDS = 3
# Replications for the baseline and for guardsim, each about a second's work.
WORKLOADS = {"adaptive": (8_000, 300_000), "staircase": (150_000, 2_000_000), "fixed": (2_000_000, 20_000_000)}
# The others are measured against one of those, and have about a second's work in so many replications.
HARDER = {"scatter": ("staircase", 1_000_000), "limits": ("adaptive", 90_000), "binned": ("adaptive", 160_000), "long": ("adaptive", 30_000),
          "script": ("staircase", 150_000)}


def seconds(*commands, env=None):
    """The wall-clock time of whole processes, run side by side."""
    start = time.perf_counter()
    runs = [subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env={**os.environ, **(env or {})}) for command in commands]
    if any([run.wait() for run in runs]):
        sys.exit(f"failed: {commands}")
    return time.perf_counter() - start


def run(scenario, *options, threads=1, output="out.h5"):
    path = scenario if isinstance(scenario, Path) else HERE / f"{scenario}.toml"
    return [GUARDSIM, "run", path, "-o", output, "--force", "--quiet", "--threads", threads, *options]


def workload(name):
    """Its yardstick, and the replications of a second."""
    return HARDER[name] if name in HARDER else (name, WORKLOADS[name][1])


def sweep(points):
    return "--set", f"sweep.guard.mean={{from = 240, to = 260, points = {points}}}"


def spread(values, digits=1):
    return f"{statistics.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def table(title, header, rows):
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def baseline():
    def row(name):
        yardstick, many = workload(name)
        few = WORKLOADS[yardstick][0]
        rounds = [(few / seconds([BUILD / "plain", yardstick, few]), 2 * many / seconds(run(name, "--replications", 2 * many))) for _ in range(ROUNDS)]
        plain, ours = zip(*rounds)
        return (name, yardstick, f"{statistics.median(plain):,.0f}", f"{statistics.median(ours):,.0f}", spread([b / a for a, b in rounds], 2))

    table(f"One thread, whole process, runs of about 2 s: the median (and range) of {ROUNDS} alternating rounds",
          ("workload", "yardstick", "baseline, tests/s", "guardsim, tests/s", "ratio"), map(row, [*WORKLOADS, *HARDER]))
    if shutil.which("Rscript"):
        rate = float(subprocess.run(["Rscript", HERE / "staircase.R", "3000"], capture_output=True, text=True, check=True).stdout)
        print(f"\nThe staircase workload as a loop around R's glm: {rate:,.0f} tests/s")


def hardware():
    """On the AVX2 target, since valgrind knows no wider one."""
    avx2 = {"GUARDSIM_TARGET": "AVX2"}
    clock = float(subprocess.run([BUILD / "clock"], capture_output=True, text=True, check=True).stdout)
    listing = subprocess.run(["objdump", "-d", "--no-show-raw-insn", GUARDSIM], capture_output=True, text=True, check=True).stdout
    multiplying = {int(address, 16) for address in re.findall(r"^ +(\w+):\t(?:vfn?m(?:add|sub)|v?mul[sp]d|vpmul)", listing, re.M)}

    def executed(name, count):
        """The instructions of one test, and the program's own multiplications among them."""
        seconds(["valgrind", "-q", "--tool=callgrind", "--callgrind-out-file=counts", "--toggle-collect=guardsim::simulate*", "--dump-instr=yes",
                 "--compress-pos=no", "--compress-strings=no", *run(name, "--replications", count)], env=avx2)
        instructions = products = 0
        own, last = False, ""
        for line in Path("counts").read_text().splitlines():
            if line.startswith("ob="):
                own = line == f"ob={GUARDSIM}"
            elif line.startswith("0x") and not last.startswith("calls="):
                address, _, times = line.split()
                instructions += int(times)
                products += int(times) if own and int(address, 16) in multiplying else 0
            last = line
        return instructions / count, products / count

    def row(name):
        many = workload(name)[1]
        instructions, products = executed(name, many // 40)
        cycles = clock * min(seconds(run(name, "--replications", many), env=avx2) for _ in range(ROUNDS)) / many
        return (name, f"{instructions:,.0f}", f"{cycles:,.0f}", f"{instructions / cycles:.1f}", f"{products / cycles:.2f}")

    if "AVX2" in machine_targets():
        table(f"Each test, at {clock / 1e9:.2f} GHz, in the fastest of {ROUNDS} runs",
              ("workload", "instructions", "cycles", "instructions a cycle", "multiplications a cycle"), map(row, [*WORKLOADS, *HARDER]))


def machine_targets():
    version = subprocess.run([GUARDSIM, "--version"], capture_output=True, text=True, check=True).stdout
    return re.search(r"machine has (.*)\)", version).group(1).split()


def targets():
    def rate(target, name):
        count = WORKLOADS[name][1] // 6
        return f"{count / seconds(run(name, '--replications', count), env={'GUARDSIM_TARGET': target}):,.0f}"

    table("Tests a second on each vector target, one thread", ("target", *WORKLOADS),
          ((target, *(rate(target, name) for name in WORKLOADS)) for target in machine_targets()))


def threads():
    def row(name):
        few, many = WORKLOADS[name]
        plain = [BUILD / "plain", name, few]
        shapes = [("--replications", 2 * many), ("--replications", many // 2_500, *sweep(5_000))]
        gains = [[seconds(run(name, *shape)) / seconds(run(name, *shape, threads=2)) for _ in range(ROUNDS)] for shape in shapes]
        return (name, spread(gains[0], 2), f"{spread(gains[1], 2)}, of {many // 2_500} tests", spread([2 * seconds(plain) / seconds(plain, plain) for _ in range(ROUNDS)], 2))

    table("Two threads against one", ("workload", "one point", "5,000 points", "two copies of the baseline"), map(row, WORKLOADS))


def size():
    def row(name, replications, points):
        command = run(name, "--replications", replications, *(sweep(points) if points > 1 else ()), threads=2)
        elapsed = seconds(["time", "-f", "%M", "-o", "peak", *command])
        return (name, f"{replications:,}", f"{points:,}", f"{elapsed:.2f}", f"{int(Path('peak').read_text()) / 1000:.0f}")

    cases = [(name, replications, 1) for name in WORKLOADS for replications in (10**6, 10**7 if name == "adaptive" else 10**8)]
    cases += [(name, 100, points) for name in ("fixed", "staircase") for points in (10_000, 100_000)]
    table("Time and peak memory, two threads", ("workload", "replications", "points", "seconds", "MB"), (row(*case) for case in cases))


def studies():
    table("The shipped studies, two threads", ("study", "seconds"), ((path.stem, f"{seconds(run(path, threads=2)):.1f}") for path in sorted(STUDIES.glob("*.toml"))))


def shards():
    study = STUDIES / "four-ways.toml"
    count = 8
    size = ("--replications", count * 10_000)
    parts = [f"part-{i}.h5" for i in range(1, count + 1)]
    times = [seconds(run(study, *size, "--shard", f"{i + 1}/{count}", output=part)) for i, part in enumerate(parts)]
    empty = statistics.median(seconds(run(study, "--replications", 1, "--shard", "500/1000")) for _ in range(ROUNDS))
    merge = seconds([GUARDSIM, "merge", *parts, "-o", "merged.h5", "--force", "--quiet"])

    stopped = subprocess.Popen(list(map(str, run(study, *size, "--shard", f"1/{count}", output="stopped.h5"))), stderr=subprocess.DEVNULL)
    time.sleep(0.8 * min(times))
    stopped.terminate()
    start = time.perf_counter()
    stopped.wait()
    stop = time.perf_counter() - start
    megabytes = lambda name: f"{Path(name).stat().st_size / 1e6:.2f} MB"
    table(f"The cost of a shard: four-ways, {count} shards of 10,000 replications, one thread", ("what", "cost"), [
        ("one shard", f"{spread(times, 2)} s"), ("start-up and writing, with nothing to simulate", f"{empty * 1000:.0f} ms"),
        ("SIGTERM to exit, near the end, checkpoint included", f"{stop * 1000:.0f} ms, {megabytes('stopped.h5.checkpoint')}"),
        ("a shard's file", megabytes(parts[0])), ("merging, for each shard", f"{merge / count * 1000:.0f} ms"), ("the merged file", megabytes("merged.h5"))])


if __name__ == "__main__":
    sections = {section.__name__: section for section in (baseline, hardware, targets, threads, size, studies, shards)}
    if unknown := set(sys.argv[2:]) - set(sections):
        sys.exit(f"unknown section {', '.join(unknown)}; the sections are {', '.join(sections)}")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[2:] or sections:
            sections[name]()
