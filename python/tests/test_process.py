"""What concerns a whole Python process, each in one of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples/data"
PREPARE = f"estimator = tieline.Estimator({str(EXAMPLE / 'grid.m')!r}, {str(EXAMPLE / 'measurements.csv')!r})\n"


def run(*parts, **environment):
    script = "".join(map(textwrap.dedent, parts))
    command = [sys.executable, "-c", script]
    ended = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr
    return ended


def test_without_java_one_sentence_says_what_to_install(tmp_path):
    ended = run("""
        import jpype, tieline
        assert not jpype.isJVMStarted()
        def none(): raise jpype.JVMNotFoundException("none")
        jpype.getDefaultJVMPath = none
        try: tieline.Grid("ieee14")
        except tieline.JavaNotFoundError as error: print(error)
    """, JAVA_HOME=str(tmp_path))
    assert ended.stdout.startswith("Tieline needs Java 17 or later: install it") and ended.stdout.count("\n") == 1


def test_a_running_jvm_is_joined():
    ended = run("""
        import jpype, tieline
        jpype.startJVM("-XX:TieredStopAtLevel=1", classpath=["/usr/share/java/org.jpype.jar"])
    """, PREPARE, "print(estimator.estimate().status[0])")
    assert ended.stdout == "ok\n"


def test_other_threads_run_progress_shows_and_ctrl_c_stops_a_batch():
    ended = run("""
        import numpy, os, signal, threading, tieline, tqdm.auto
        # A process that a shell has started in the background ignores Ctrl-C.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    """, PREPARE, """
        shown = threading.Event()
        class Bar(tqdm.auto.tqdm):
            def update(self, count):
                shown.set()
        tqdm.auto.tqdm = Bar
        threading.Thread(target=lambda: (shown.wait(), os.kill(os.getpid(), signal.SIGINT))).start()
        try:
            estimator.estimate(numpy.tile(estimator.values, (1_000_000, 1)), progress=True)
        except KeyboardInterrupt:
            print(estimator.statistics["frames_lanes"] < 1_000_000, estimator.estimate().status[0])
    """)
    assert ended.stdout == "True ok\n"


def test_a_forked_process_is_refused():
    ended = run("import os, tieline\n", PREPARE, """
        if os.fork() == 0:
            try: estimator.estimate()
            except RuntimeError as error: print(error, flush=True)
            os._exit(0)
        os.wait()
    """)
    assert "spawn" in ended.stdout
