"""Coverage-guided fuzzing of the pool reader: the fuzzer's bytes choose the damage. See scripts/fuzz."""

import os
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pmgraph.nvm", "pmgraph.graphs", "pmgraph.oracles"]):
    import damage

with damage.temporary_folder() as folder:
    cases = damage.load_cases(Path(folder))
damage.move_arrays_to_the_heap()


def try_one(data):
    pairs = (int.from_bytes(data[start : start + 2], "little") for start in range(0, len(data), 2))
    with open(os.memfd_create("pool"), "wb", buffering=0) as file:  # libFuzzer exits without cleaning up
        file.write(damage.damaged(lambda count: next(pairs, 0) % count, cases))
        damage.ask_everything(f"/proc/self/fd/{file.fileno()}", damage.Asker())


atheris.Setup(sys.argv, try_one)
atheris.Fuzz()
