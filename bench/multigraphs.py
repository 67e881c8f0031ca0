"""Times multigraphs and their windows beside Raphtory and Kuzu, on a year of generated payments.

    pip install . pandas pyarrow raphtory kuzu
    python bench/multigraphs.py [--rows 10000000] [--accounts 1000000] [--parts ...]

The accounts have names, and a few of them make many of the payments. Each part runs in a process of its own.
"""

import argparse
import ctypes
import gc
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from views import report

HOUR, DAY = 3600 * 10**9, 86400 * 10**9
START, YEAR, MONTH = 19723 * DAY, 365 * DAY, 30 * DAY
COLUMNS = {"source": "payer", "target": "payee", "weight": "amount", "time": "at"}


def payments(rows: int, accounts: int) -> pd.DataFrame:
    draw = np.random.default_rng(1)
    names = pa.array([f"NO{number:011}" for number in draw.permutation(accounts)])
    payer, payee = (names.take((draw.random(rows) ** 2 * accounts).astype(int)).to_pandas() for _ in range(2))
    times = pd.to_datetime(START + np.sort(draw.integers(0, YEAR // 10**6, rows)) * 10**6)
    return pd.DataFrame({"payer": payer, "payee": payee, "amount": draw.integers(1, 10**5, rows) / 100, "at": times})


def resident_bytes() -> int:
    gc.collect()
    pa.default_memory_pool().release_unused()
    ctypes.CDLL(None).malloc_trim(0)
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096


def median_seconds(job: Callable[[Any], object], arguments: Iterable[Any]) -> float:
    times = []
    for argument in arguments:
        began = time.perf_counter()
        job(argument)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def report_load(name: str, frame: pd.DataFrame, load: Callable[[], object]) -> None:
    before = resident_bytes()
    report(
        f"{name}: loading a frame", len(frame) / median_seconds(lambda _: load(), [0]) / 1e6, "million rows a second"
    )
    report(f"{name}: memory", (resident_bytes() - before) / len(frame), "bytes a row")


def report_slides(name: str, slide: Callable[[int], object], steps: int) -> None:
    """`slide(end)` has the components of the 30 days before that."""
    end = START + 6 * MONTH
    slide(end)
    for unit, step in ("an hour", HOUR), ("a day", DAY):
        ends = [end := end + step for _ in range(steps)]
        report(f"{name}: moving by {unit}, and the components", median_seconds(slide, ends) * 1e3, "ms")


def report_weeks(name: str, frame: pd.DataFrame, rows_of: Callable[[str, int, int], object], count: int) -> None:
    """Each account has a row in its week, and is drawn as often as it pays."""
    drawn = frame.sample(count, random_state=2)
    weeks = [
        (payer, at.value - 3 * DAY, at.value + 4 * DAY) for payer, at in zip(drawn.payer, drawn["at"], strict=True)
    ]
    report(f"{name}: one account's rows in a past week", median_seconds(lambda week: rows_of(*week), weeks) * 1e3, "ms")


def as_time(nanoseconds: int) -> np.datetime64:
    return np.datetime64(nanoseconds, "ns")


def slider(snapshot: Any, **options: Any) -> Callable[[int], object]:
    import teseo

    window = snapshot.multigraph("pay").view(start=as_time(START), end=as_time(START), **options)
    groups = teseo.live.Wcc(window)

    def slide(end: int) -> int:
        groups.advance(window.at(snapshot, start=as_time(end - MONTH), end=as_time(end)))
        return groups.count()

    return slide


def in_memory(frames: Iterable[pd.DataFrame]) -> Any:
    import teseo

    db = teseo.Database()
    db.transact(lambda tx: tx.create_multigraph("pay", directed=True))
    for frame in frames:
        db.transact(lambda tx, frame=frame: tx.multigraph("pay").add_edges(frame, **COLUMNS))
    return db


def with_teseo(frame: pd.DataFrame) -> None:
    in_memory([frame[:10]])
    loaded = []
    report_load("teseo", frame, lambda: loaded.append(in_memory([frame])))
    snapshot = loaded[0].snapshot()
    pay = snapshot.multigraph("pay")
    month = {"start": as_time(START), "end": as_time(START + MONTH)}
    report("teseo: a new window of 30 days", median_seconds(lambda _: pay.view(**month), range(3)) * 1e3, "ms")
    report_slides("teseo", slider(snapshot), 24)
    report_weeks(
        "teseo", frame, lambda v, start, end: pay.edges(vertex=v, start=as_time(start), end=as_time(end)), 1000
    )
    report_slides("teseo, by the greatest amount", slider(snapshot, repeated="max"), 24)


def with_history(frame: pd.DataFrame) -> None:
    """The same year, after nine more."""
    years = (frame.assign(at=frame["at"] - pd.Timedelta(year * YEAR)) for year in range(9, -1, -1))
    report_slides("teseo, with ten years", slider(in_memory(years).snapshot()), 24)


def with_batches(frame: pd.DataFrame) -> None:
    """Onto the first half of the year, each batch in a commit that waits for the disk."""
    import teseo

    table = pa.Table.from_pandas(frame[frame.payer != frame.payee], preserve_index=False)
    half, ends = len(frame) // 2, {key: COLUMNS[key] for key in ("source", "target", "weight")}
    jobs = {
        "appending": (
            lambda tx: tx.create_multigraph("pay", directed=True),
            lambda tx, rows: tx.multigraph("pay").add_edges(rows, **COLUMNS),
        ),
        "plain": (
            lambda tx: tx.create_graph("pay", directed=True),
            lambda tx, rows: tx.graph("pay").add_edges(rows, repeated="first", **ends),
        ),
    }
    for name, (create, add) in jobs.items():
        with tempfile.TemporaryDirectory() as folder, teseo.Database(folder) as db:
            db.transact(create)
            db.transact(lambda tx, add=add: add(tx, table.slice(0, half)))
            db.checkpoint()
            batches = [table.slice(at, 1000) for at in range(half, min(len(table), half + 500_000), 1000)]
            began = time.perf_counter()
            for batch in batches:
                db.transact(lambda tx, add=add, batch=batch: add(tx, batch))
            rate = sum(map(len, batches)) / (time.perf_counter() - began) / 1e6
            report(f"teseo: {name} batches of 1,000 on disk", rate, "million rows a second")


def with_endless_stream(frame: pd.DataFrame) -> None:
    """Twenty windows' worth of rows between accounts that never come again."""
    import teseo

    steps, size = 30, max(len(frame) // 1000, 100)
    with tempfile.TemporaryDirectory() as folder, teseo.Database(folder, sync="periodic") as db:
        window = db.transact(lambda tx: tx.create_multigraph("pay", directed=True).view())
        groups, before, peaks, began = teseo.live.Wcc(window), resident_bytes(), [], time.perf_counter()
        for step in range(20 * steps):
            ends = np.random.default_rng(step).integers(step * size // 2, (step + 2) * size // 2, (2, size))
            payer, payee = (pa.array(side).cast(pa.string()) for side in ends)
            with db.transaction() as tx:
                tx.multigraph("pay").add_edges(payer, payee, time=np.full(size, step))
                tx.multigraph("pay").expire(step - steps + 1)
            groups.advance(window := window.at(db.snapshot()))
            files = [entry.stat().st_size for entry in Path(folder).iterdir() if entry.exists()]
            peaks.append((resident_bytes() - before if step % 10 == 0 else 0, sum(files)))
        for first in range(0, 20, 5):
            memory, disk = np.max(peaks[first * steps : (first + 5) * steps], axis=0) / 2**20
            report(
                f"endless stream, windows {first + 1} to {first + 5}: most memory",
                memory,
                f"MiB, and {disk:.0f} on disk",
            )
        report(
            "endless stream: adding, expiring and sliding",
            20 * steps * size / (time.perf_counter() - began) / 1e6,
            "million rows a second",
        )


def with_raphtory(frame: pd.DataFrame) -> None:
    import raphtory

    graph = raphtory.Graph()
    in_milliseconds = frame.assign(at=frame["at"].astype("int64") // 10**6)
    report_load(
        "Raphtory",
        frame,
        lambda: graph.load_edges(in_milliseconds, time="at", src="payer", dst="payee", properties=["amount"]),
    )

    def window(start: int, end: int) -> Any:
        return graph.window(start // 10**6, end // 10**6)

    def rows_of(account: str, start: int, end: int) -> object:
        edges = window(start, end).node(account).edges.explode()
        return list(edges.src.name), list(edges.dst.name), list(edges.time), list(edges.properties["amount"])

    report_slides("Raphtory", lambda end: raphtory.algorithms.weakly_connected_components(window(end - MONTH, end)), 3)
    report_weeks("Raphtory", frame, rows_of, 1000)


def with_kuzu(frame: pd.DataFrame) -> None:
    import kuzu

    run = kuzu.Connection(kuzu.Database(":memory:")).execute
    run("CREATE NODE TABLE Account(name STRING PRIMARY KEY)")
    run("CREATE REL TABLE Pays(FROM Account TO Account, amount DOUBLE, at INT64)")
    rows = pa.Table.from_pandas(frame.assign(at=frame["at"].astype("int64")))

    def load() -> None:
        names = pa.chunked_array(rows["payer"].chunks + rows["payee"].chunks).unique()
        run("COPY Account FROM $names", {"names": pa.table({"name": names})})
        run("COPY Pays FROM $rows", {"rows": rows})

    def slide(end: int) -> object:
        run(f"CALL project_graph('month', ['Account'], {{'Pays': 'r.at >= {end - MONTH} AND r.at < {end}'}})")
        groups = run("CALL weakly_connected_components('month') RETURN count(DISTINCT group_id)").get_next()
        run("CALL drop_projected_graph('month')")
        return groups

    def rows_of(account: str, start: int, end: int) -> object:
        query = "MATCH (a:Account {name: $a})-[p:Pays]-(b) WHERE p.at >= $s AND p.at < $e RETURN b.name, p.amount, p.at"
        return run(query, {"a": account, "s": start, "e": end}).get_all()

    report_load("Kuzu", frame, load)
    report_slides("Kuzu", slide, 3)
    report_weeks("Kuzu", frame, rows_of, 100)


PARTS = {
    "teseo": with_teseo,
    "raphtory": with_raphtory,
    "kuzu": with_kuzu,
    "batches": with_batches,
    "history": with_history,
    "endless": with_endless_stream,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--accounts", type=int, default=1_000_000)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    arguments = parser.parse_args()
    frame = payments(arguments.rows, arguments.accounts)
    for part in arguments.parts:
        process = multiprocessing.get_context("fork").Process(target=PARTS[part], args=(frame,))
        process.start()
        process.join()


if __name__ == "__main__":
    main()
