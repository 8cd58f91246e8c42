"""The share of small breakages that the tests notice: python benchmarks/mutants.py [--sample 200] [--seed 0]

Needs `pip install mutmut==3.10.0 coverage`, git, and a system with fork. It works on a copy of a commit.

The breakages are mutmut's. Its own runner is not used, because it passes over decorated functions, and every model
is one. Each breakage in a random sample meets the tests that reach its line, the most closely related first, until
one fails or the time is up. So the share is a lower bound.
"""

import argparse
import contextlib
import importlib
import json
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import coverage
import libcst
import pytest
import scipy.stats
from libcst.metadata import CodeRange, MetadataWrapper, ParentNodeProvider, PositionProvider
from mutmut.mutation.mutators import mutation_operators

SOURCES = ["geoquake/models", "geoquake/subjects"]
TESTS = [*SOURCES, *(f"tests/{name}" for name in ("models", "subjects", "hazard", "study", "faults"))]
SLOW = ["--ignore-glob=*dask*", "--ignore-glob=*test_refit.py", "--ignore-glob=*test_cache.py"]
QUIET = ["-q", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:xdist", "-p", "no:nbmake"]
# Changes to the arithmetic and logic. The others reword a text or put None for a value, which mostly just crashes.
KINDS = {"number", "name", "operator", "operator.unary", "keyword", "if_expression", "assignment.augmented"}
# Loaded once, before the forks, since loading takes longer than most tests.
LIBRARIES = ["geopandas", "hypothesis.strategies", "matplotlib.pyplot", "networkx", "numba", "pyogrio", "rasterio"]
MAP = Path("reach.json")


@dataclass
class Mutant:
    """One change to one file. ``lines`` are those of the statement that holds it."""

    path: Path
    module: libcst.Module
    old: libcst.CSTNode
    new: libcst.CSTNode
    start: tuple[int, int]
    lines: range

    def source(self) -> str:
        """The whole file, changed."""
        return self.module.deep_replace(self.old, self.new).code

    def __str__(self) -> str:
        old, new = (" ".join(self.module.code_for_node(node).split())[:90] for node in (self.old, self.new))
        return f"{self.path}:{self.start[0]}:{self.start[1]}  {old}  ->  {new}"


def mutants_of(path: Path) -> Iterator[Mutant]:
    """Every mutant of a file, apart from those of type annotations and decorators."""
    wrapper = MetadataWrapper(libcst.parse_module(path.read_text(encoding="utf-8")))
    places: dict[libcst.CSTNode, CodeRange] = dict(wrapper.resolve(PositionProvider))
    parents = wrapper.resolve(ParentNodeProvider)
    for node, place in places.items():
        operators = [make for kind, name, make in mutation_operators if name in KINDS and isinstance(node, kind)]
        changes = [new for make in operators for new in make(node)]
        if not changes:
            continue
        around = [node]
        while around[-1] in parents:
            around.append(parents[around[-1]])
        if any(isinstance(outer, libcst.Annotation | libcst.Decorator) for outer in around):
            continue
        statement = next(places[outer] for outer in around if isinstance(outer, libcst.BaseStatement))
        lines = range(statement.start.line, statement.end.line + 1)
        for new in changes:
            yield Mutant(path, wrapper.module, node, new, (place.start.line, place.start.column), lines)


class Reach:
    """A pytest plugin that writes down which lines each test reaches, and how long it takes."""

    def __init__(self) -> None:
        self.tracer = coverage.Coverage(data_file=None, include=[f"{folder}/*" for folder in SOURCES])
        self.seconds: Counter[str] = Counter()
        self.contexts: dict[str, list[str]] = {}
        self.test = ""
        self.tracer.start()

    def pytest_runtest_protocol(self, item: pytest.Item) -> None:
        """Count what follows towards this test."""
        self.test = item.nodeid
        self.contexts[self.test] = [self.test, *getattr(item, "fixturenames", [])]
        self.tracer.switch_context(self.test)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef) -> Iterator[None]:
        """A fixture may run only once, so its lines count for every test that asks for it."""
        self.tracer.switch_context(fixturedef.argname)
        try:
            return (yield)
        finally:
            self.tracer.switch_context(self.test)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Add up the time."""
        self.seconds[report.nodeid] += report.duration

    def pytest_sessionfinish(self) -> None:
        """Write each test's time, and its lines by file."""
        self.tracer.stop()
        data = self.tracer.get_data()
        reached = defaultdict(list)
        for file in data.measured_files():
            for line, contexts in data.contexts_by_lineno(file).items():
                for context in contexts:
                    reached[context].append((os.path.relpath(file), line))
        tests = {}
        for test, contexts in self.contexts.items():
            lines = defaultdict(list)
            for file, line in {place for context in contexts for place in reached[context]}:
                lines[file].append(line)
            tests[test] = {"seconds": self.seconds[test], "lines": lines}
        MAP.write_text(json.dumps(tests))


def tests_for(mutant: Mutant, reach: dict[str, dict], seconds: float) -> list[str]:
    """The tests that reach the mutant and fit in the time: quick ones that reach little else come first."""
    file = str(mutant.path)
    in_file = [test for test in reach if file in reach[test]["lines"]]
    # A constant's line runs on import, in no test. Any test that enters its file may depend on it.
    tests = [test for test in in_file if any(line in mutant.lines for line in reach[test]["lines"][file])] or in_file

    def remoteness(test: str) -> float:
        lines = reach[test]["lines"]
        return (reach[test]["seconds"] + 0.1) * sum(map(len, lines.values())) / len(lines[file])

    chosen = []
    for test in sorted(tests, key=remoteness):
        if seconds > 0:
            chosen.append(test)
            seconds -= reach[test]["seconds"]
    return chosen


def in_fork(work: Callable[[], int]) -> int:
    """The exit code of work done in a process of its own, which imports geoquake afresh."""
    sys.stdout.flush()
    child = os.fork()
    if child == 0:
        try:
            os._exit(work())
        finally:
            os._exit(pytest.ExitCode.INTERNAL_ERROR)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def run_tests(tests: list[str]) -> int:
    """Run tests a file at a time, so that no time goes on collecting those after the first failure."""
    sys.dont_write_bytecode = True
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))  # a mutant may loop for ever
    resource.setrlimit(resource.RLIMIT_DATA, (6 << 30, 6 << 30))
    by_file = defaultdict(list)
    for test in tests:
        by_file[test.partition("::")[0]].append(test)
    with (
        Path(os.devnull).open("w") as nowhere,
        contextlib.redirect_stdout(nowhere),
        contextlib.redirect_stderr(nowhere),
    ):
        for group in by_file.values():
            code = pytest.main([*QUIET, "-x", *group])
            if code != pytest.ExitCode.OK:
                return code
    return pytest.ExitCode.OK


def is_killed(mutant: Mutant, tests: list[str]) -> bool:
    """Whether any of the tests fails with the mutant in place."""
    original = mutant.path.rename("original")
    try:
        mutant.path.write_text(mutant.source(), encoding="utf-8")
        return in_fork(lambda: run_tests(tests)) != pytest.ExitCode.OK
    finally:
        original.replace(mutant.path)


def measure(sample: int, seed: int, seconds: float) -> None:
    """Print each mutant's fate and the share killed, for the copy in the working folder."""
    sys.path.insert(0, str(Path.cwd()))
    for library in LIBRARIES:
        importlib.import_module(library)
    folders = [folder for folder in TESTS if Path(folder).is_dir()]
    if not MAP.exists() and in_fork(lambda: pytest.main([*QUIET, *SLOW, *folders], plugins=[Reach()])):
        sys.exit("The tests fail with no mutant in place.")
    reach = json.loads(MAP.read_text())
    paths = sorted(path for folder in SOURCES for path in Path(folder).rglob("*.py"))
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    chosen = random.Random(seed).sample(mutants, min(sample, len(mutants)))
    killed = 0
    for mutant in chosen:
        fate = is_killed(mutant, tests_for(mutant, reach, seconds))
        killed += fate
        print("killed  " if fate else "SURVIVED", mutant)
    low, high = scipy.stats.binomtest(killed, len(chosen)).proportion_ci(method="wilson")
    print(f"Killed {killed} of {len(chosen)}, drawn from {len(mutants)}: {killed / len(chosen):.0%}")
    print(f"95 % interval: {low:.0%} to {high:.0%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="HEAD")
    parser.add_argument("--sample", type=int, default=200, help="how many mutants to draw")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10, help="of tests for each mutant")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "commit.tar")
        subprocess.run(["git", "archive", "-o", archive, options.commit], cwd=Path(__file__).parent.parent, check=True)
        shutil.unpack_archive(archive, Path(folder, "copy"))
        with contextlib.chdir(Path(folder, "copy")):
            measure(options.sample, options.seed, options.seconds)
