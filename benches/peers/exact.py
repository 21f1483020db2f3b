"""The Python peers of the exact engine, in the protocol of `Side::external`."""

import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import stormpy
from dyce import H


def table(law: H[int]) -> str:
    return " ".join(f"{value}:{Fraction(count, law.total)}" for value, count in sorted(law.items()))


def walk_maximum() -> H[int]:
    """The state is `height * WIDTH + distance below the highest point`."""
    width = 1024

    def step(state: int, up: int) -> int:
        if not up:
            return state + 1
        return state - 1 if state % width else state + width

    states, coin = H([0]), H([0, 1])
    for _ in range(200):
        states = states.apply(step, coin)
    return states // width


def ruin(odds: int) -> str:
    return f"""dtmc
        module gambler
            chips : [0..1000] init 500;
            [] chips > 0 & chips < 1000 ->
                1/{odds} : (chips' = chips + 1) + {odds - 1}/{odds} : (chips' = chips - 1);
            [] chips = 0 | chips = 1000 -> true;
        endmodule
        label "done" = chips = 0 | chips = 1000;
        rewards true : 1; endrewards"""


def herman(size: int) -> str:
    processes = "".join(
        f"""module process{i}
            x{i} : [0..1] init 0;
            [round] x{i} = x{(i - 1) % size} -> 1/2 : (x{i}' = 0) + 1/2 : (x{i}' = 1);
            [round] x{i} != x{(i - 1) % size} -> (x{i}' = x{(i - 1) % size});
        endmodule
        """
        for i in range(size)
    )
    tokens = " + ".join(f"(x{i} = x{(i - 1) % size} ? 1 : 0)" for i in range(size))
    return f'dtmc\n{processes} label "done" = {tokens} = 1;\nrewards true : 1; endrewards'


def storm(model: str, queries: str) -> Callable[[], str]:
    """Parses the model now, so that only building and solving are timed."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.pm"
        path.write_text(model)
        program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties(queries, program)

    def solve() -> str:
        chain = stormpy.build_model[stormpy.Rational](program, properties)
        results = (stormpy.model_checking(chain, query, only_initial_states=True) for query in properties)
        return " ".join(str(result.get_value(chain.initial_states[0])) for result in results)

    return solve


def serve(name: str, answer: str, run: Callable[[], object]) -> None:
    print(f"{name} {version(name)}\n{answer}", flush=True)
    for line in sys.stdin:
        start = time.perf_counter_ns()
        for _ in range(int(line)):
            run()
        print(time.perf_counter_ns() - start, flush=True)


def main(workload: str) -> None:
    laws: dict[str, Callable[[], H[int]]] = {"dice": lambda: 100 @ H(6), "walk": walk_maximum}
    if workload in laws:
        serve("dyce", table(laws[workload]()), laws[workload])
        return
    steps = 'R=? [F "done"]'
    if workload == "herman":
        solve = storm(herman(9), steps)
    else:
        solve = storm(ruin({"fair": 2, "biased": 3}[workload]), f"P=? [F chips = 1000]; {steps}")
    serve("stormpy", solve(), solve)


if __name__ == "__main__":
    main(sys.argv[1])
