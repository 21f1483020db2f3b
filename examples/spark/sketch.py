"""Sketches text files on Apache Spark: each partition from one shared tape, merged as a tree.

spark-submit sketch.py --tape seed.tape --save total.sketch 'logs/*' -- distinct --by word
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pyspark import RDD, SparkContext


@dataclass(frozen=True)
class Job:
    """What each worker runs: `command` with `arguments` such as `["f2", "--by", "word"]`."""

    command: str
    arguments: list[str]
    tape: bytes

    def sketch(self, lines: Iterable[bytes]) -> Iterator[bytes]:
        with tempfile.TemporaryDirectory() as folder:
            tape, result = Path(folder, "tape"), Path(folder, "sketch")
            tape.write_bytes(self.tape)
            # Spark has decoded the files and divides the cores. A partition must not be guessed at
            # again, or the result would depend on where it happens to start.
            flags = ["--encoding", "raw", "--threads", "1", "--replay", str(tape), "--save", str(result)]
            self._run([*self.arguments, *flags], lines)
            yield result.read_bytes()

    def merge(self, first: bytes, second: bytes) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            total, other = Path(folder, "total"), Path(folder, "other")
            total.write_bytes(first)
            other.write_bytes(second)
            self._run(["merge", str(total), str(other), "--save", str(total)], [])
            return total.read_bytes()

    def _run(self, arguments: list[str], lines: Iterable[bytes]) -> None:
        pipe = subprocess.PIPE
        with subprocess.Popen([self.command, *arguments], stdin=pipe, stdout=pipe, stderr=pipe) as process:
            assert process.stdin is not None
            # If the command has stopped early, its message says why.
            with suppress(BrokenPipeError):
                process.stdin.writelines(line + b"\n" for line in lines)
            _, message = process.communicate()
        if process.returncode != 0:
            raise RuntimeError(message.decode(errors="replace"))

    def run(self, lines: RDD[bytes]) -> bytes:
        """The bytes that a single pass over all the lines would save."""
        if lines.getNumPartitions() == 0:
            return next(self.sketch([]))
        return lines.mapPartitions(self.sketch).treeReduce(self.merge)


def read_lines(spark: SparkContext, files: str, partitions: int | None) -> RDD[bytes]:
    """Spark reads the files as UTF-8, and replaces bytes that are not."""
    return spark.textFile(files, partitions).map(str.encode)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="coinstream", help="the binary, as the workers find it")
    parser.add_argument("--tape", type=Path, required=True, help="the coins that every partition replays")
    parser.add_argument("--save", type=Path, required=True, help="a new file for the sketch, on the driver")
    parser.add_argument("--partitions", type=int, help="the least number of partitions")
    parser.add_argument("files", help="the text files, as Spark names them")
    parser.add_argument("arguments", nargs="+", help="after --: f2 or distinct, and their flags")
    options = parser.parse_args()
    if options.save.exists():
        parser.error(f"{options.save} exists; --save needs a new file")

    job = Job(options.command, options.arguments, options.tape.read_bytes())
    with SparkContext(appName="coinstream") as spark:
        sketch = job.run(read_lines(spark, options.files, options.partitions))
    with tempfile.TemporaryDirectory(dir=options.save.parent) as folder:
        draft = Path(folder, "draft")
        draft.write_bytes(sketch)
        draft.replace(options.save)


if __name__ == "__main__":
    main()
