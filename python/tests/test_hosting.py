"""Threads, processes and signals."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import teseo

ENDLESS = """
    import numpy, teseo
    db = teseo.Database()
    db.transact(lambda tx: tx.add_edges(numpy.arange(50_000), numpy.arange(50_000) + 1))

    def endless(graph, **options):
        teseo.pagerank(graph, iterations=2**31 - 1, **options)
"""


def test_threads_that_count_lose_nothing(db):
    def count(worker):
        for step in range(150):
            db.transact(lambda tx: tx.add_edge("a", "b", tx.weight("a", "b") + 1))
            db.transact(lambda tx, step=step: tx.add_edges([f"w{worker}"], [f"s{step}"]))
            assert teseo.wcc(db.snapshot())["b"] == "a"

    db.transact(lambda tx: tx.add_edge("a", "b", 0))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count, range(4)))
    assert (db.snapshot().weight("a", "b"), db.snapshot().num_vertices, db.snapshot().num_edges) == (600, 156, 601)


@pytest.mark.parametrize("writes", [False, True])
def test_another_thread_may_use_and_close_what_a_kernel_runs_on(db, writes):
    db.transact(lambda tx: tx.add_edges(np.arange(5000), np.arange(5000) + 1))
    graph = db.transaction() if writes else db.snapshot()
    started = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(teseo.betweenness, graph, progress=lambda _: started.set())
        started.wait()
        assert graph.has_edge(0, 1)
        graph.rollback() if writes else graph.close()
        db.close()
        assert running.exception() is None or isinstance(running.exception(), teseo.StateError)


def test_progress_is_heard_and_drawn(db, capsys):
    db.transact(lambda tx: tx.add_edge(1, 2))
    shares = []
    teseo.leiden(db.snapshot(), progress=shares.append)
    teseo.leiden(db.snapshot(), progress=True)
    assert (shares[0], shares[-1]) == (0, 1) and "leiden [###" in capsys.readouterr().err
    with db.transaction() as tx, pytest.raises(teseo.StateError, match="progress"):
        teseo.wcc(tx, progress=lambda _: tx.add_vertex(3))


def test_batches_and_files_report_their_progress(tmp_path, capsys):
    ends = np.arange(5000), np.arange(5000) + 1
    heard = {}

    def listener(name):
        return heard.setdefault(name, []).append

    with teseo.Database(tmp_path / "db") as db:
        with db.transaction() as tx:
            assert tx.add_edges(*ends, progress=listener("add")) == 5000
            assert tx.remove_edges(ends[0][:10], ends[1][:10], progress=listener("remove")) == 10
        db.checkpoint(progress=listener("checkpoint"))
        db.backup(tmp_path / "copy", progress=listener("backup"))
    teseo.Database(tmp_path / "copy", progress=listener("open")).close()
    assert len(heard) == 5
    for shares in heard.values():
        assert (shares[0], shares[-1], sorted(shares)) == (0, 1, shares)
    teseo.Database(tmp_path / "db", progress=True).close()
    assert "opening [###" in capsys.readouterr().err


def test_a_database_stays_open_if_closing_it_from_its_checkpoint_is_refused(tmp_path):
    with teseo.Database(tmp_path) as db:
        with pytest.raises(teseo.StateError, match="checkpoint"):
            db.checkpoint(progress=lambda _: db.close())
        db.transact(lambda tx: tx.add_edge(1, 2))
        assert db.snapshot().num_edges == 1


@pytest.mark.parametrize("vertex", [int, str])
def test_a_batch_whose_listener_raises_changes_nothing(db, vertex):
    def give_up_at_the_end(share):
        if share == 1:
            raise KeyboardInterrupt

    edges = [(vertex(i), vertex(i + 1)) for i in range(3000)]
    with db.transaction() as tx:
        tx.add_edges(edges[:5])
        with pytest.raises(KeyboardInterrupt):
            tx.add_edges(edges, progress=give_up_at_the_end)
        with pytest.raises(KeyboardInterrupt):
            tx.remove_edges(edges, progress=give_up_at_the_end)
        with pytest.raises(teseo.StateError, match="progress"):
            tx.add_edges(edges, progress=lambda _: tx.add_vertex(vertex(9999)))
    assert (db.snapshot().num_vertices, db.snapshot().num_edges) == (6, 5)


def test_a_signal_during_a_batch_takes_it_back(db):
    def interrupt(*_):
        raise KeyboardInterrupt

    ends = np.random.default_rng(1).integers(0, 1 << 40, (2, 400_000))
    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        with db.transaction() as tx:
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.015)
                tx.add_edges(*ends)
            assert tx.num_edges == 0
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_ctrl_c_stops_a_long_call_which_lets_other_threads_run(python):
    assert (
        python(
            ENDLESS
            + """
    import os, signal, threading
    for call in lambda: endless(db.snapshot()), lambda: db.transact(endless), lambda: db.wait_for_commit(db.snapshot()):
        try:
            threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
            call()
        except KeyboardInterrupt:
            print(db.transact(lambda tx: tx.num_edges))
    """
        )
        == "50000\n" * 3
    )


def test_the_interpreter_ends_beside_a_daemon_thread(python):
    assert (
        python(
            ENDLESS
            + """
    import threading, time
    threading.Thread(target=endless, args=[db.snapshot()], daemon=True).start()
    class Slow:
        def __del__(self, sleep=time.sleep):
            sleep(0.3)
    slow, tx = Slow(), db.transaction()
    print(tx.add_edge(7, 9))
    """,
            # The kernel never returns, so nobody is left to join its helpers.
            TSAN_OPTIONS=os.environ.get("TSAN_OPTIONS", "") + " report_thread_leaks=0",
        )
        == "True\n"
    )


def test_forked_and_spawned_processes_work(python):
    assert (
        python("""
        import multiprocessing, teseo

        def inherited(source):
            try:
                db.transact(lambda tx: tx.add_edge("x", "y"))
            except teseo.StateError:
                return teseo.bfs(db.snapshot(), source)

        def opened(source):
            return teseo.bfs(teseo.Database("db", read_only=True).snapshot(), source)

        if __name__ == "__main__":
            db = teseo.Database("db")
            db.transact(lambda tx: tx.add_edges([(str(at), str(at + 1)) for at in range(9000)]))
            teseo.pagerank(db.snapshot())
            for method, work in ("fork", inherited), ("spawn", opened):
                with multiprocessing.get_context(method).Pool(2) as pool:
                    print([depths["9000"] for depths in pool.map(work, ["0", "10"])])
    """)
        == "[9000, 8990]\n" * 2
    )
