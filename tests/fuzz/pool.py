"""Coverage-guided fuzzing of the pool reader: the fuzzer's bytes choose the damage. See scripts/fuzz."""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pmgraph.nvm", "pmgraph.graphs", "pmgraph.oracles"]):
    import damage

folder = damage.temporary_folder()
cases, path = damage.load_cases(Path(folder.name)), Path(folder.name) / "damaged"
damage.move_arrays_to_the_heap()


def try_one(data):
    pairs = (int.from_bytes(data[start : start + 2], "little") for start in range(0, len(data), 2))
    path.unlink(missing_ok=True)
    path.write_bytes(damage.damaged(lambda count: next(pairs, 0) % count, cases))
    damage.ask_everything(path, damage.Asker())


atheris.Setup(sys.argv, try_one)
atheris.Fuzz()
