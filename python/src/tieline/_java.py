"""Starts or joins the JVM, and turns its exceptions and warnings into Python's."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import shlex
import shutil
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import jpype

LIB = Path(__file__).with_name("lib")
OLDEST_JAVA = 17
INSTALL = f"Tieline needs Java {OLDEST_JAVA} or later: install it, as with `apt install default-jre-headless`, or set JAVA_HOME."
# The heap shares the process with the user's own data, so Java looks for garbage early and gives back what it does not need.
SPARING = "-XX:-G1UseAdaptiveIHOP -XX:InitiatingHeapOccupancyPercent=20 -XX:MinHeapFreeRatio=20 -XX:MaxHeapFreeRatio=55".split()

_starting = threading.Lock()
_process: int | None = None


class JavaNotFoundError(RuntimeError):
    """There is no Java that Tieline can run on."""


class InputError(ValueError):
    """A file or a table cannot be used. The message names it, the line, the cause and the mend."""


class TielineWarning(UserWarning):
    """Something in the input, or in the results, needs a look."""


def _class_path() -> list[str]:
    given = os.environ.get("TIELINE_CLASSPATH")
    jars = given.split(os.pathsep) if given else sorted(map(str, LIB.glob("*.jar")))
    if not jars:
        raise ImportError("this copy of tieline has no jars: install it with `pip install ./python`")
    return jars


def _flags() -> list[str]:
    options = LIB / "jvm.options"
    flags = [line for line in options.read_text().splitlines() if line.startswith("-")] if options.is_file() else []
    # Huge pages save address translations on large grids. Java warns if it is asked for them in vain.
    with contextlib.suppress(OSError):
        if "[madvise]" in Path("/sys/kernel/mm/transparent_hugepage/enabled").read_text():
            flags.append("-XX:+UseTransparentHugePages")
    return flags + SPARING + shlex.split(os.environ.get("TIELINE_OPTS", ""))


def _library() -> str:
    """The JVM of JAVA_HOME, or else of the java on the path, or else wherever JPype finds one."""
    home, command = os.environ.get("JAVA_HOME"), shutil.which("java")
    folder = Path(home) if home else Path(command).resolve().parent.parent if command else None
    found = [file for file in folder.glob("*/server/*jvm.*") if file.suffix in (".so", ".dylib", ".dll")] if folder else []
    try:
        library = found[0] if found else Path(jpype.getDefaultJVMPath())
    except (ValueError, OSError) as cause:
        raise JavaNotFoundError(INSTALL) from cause
    for release in (parent / "release" for parent in library.parents[:5]):
        version = re.search(r'JAVA_VERSION="(\d+)', release.read_text()) if release.is_file() else None
        if version and int(version[1]) < OLDEST_JAVA:
            raise JavaNotFoundError(INSTALL)
    return str(library)


def _start() -> None:
    # Debian keeps JPype's own jar apart from its module.
    debian = Path("/usr/share/java/org.jpype.jar")
    support = [str(debian)] if jpype.__file__.startswith("/usr/lib/") and debian.is_file() else []
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    jpype.startJVM(_library(), *_flags(), classpath=_class_path() + support, convertStrings=False, interrupt=False)
    # The JVM takes these signals for itself, but they are Python's.
    if threading.current_thread() is threading.main_thread():
        for number, handler in handlers.items():
            if handler is not None:
                signal.signal(number, handler)


def _join() -> None:
    if float(str(jpype.JClass("java.lang.System").getProperty("java.specification.version"))) < OLDEST_JAVA:
        raise JavaNotFoundError(INSTALL)
    for entry in _class_path():
        jpype.addClassPath(entry)


def start() -> None:
    global _process
    if _process is None:
        with _starting:
            if _process is None:
                _join() if jpype.isJVMStarted() else _start()
                _process = os.getpid()
    if _process != os.getpid():
        raise RuntimeError("Java does not survive a fork: start processes with multiprocessing's method 'spawn'")


@functools.cache
def _loaded(name: str) -> Any:
    return jpype.JClass(name)


def java(name: str) -> Any:
    """A class, by its name after dev.tieline, or by its whole name if it is Java's own."""
    start()
    return _loaded(name if name.startswith("java.") else "dev.tieline." + name)


def bridge(name: str) -> Any:
    return java("bridge.internal." + name)


def path(file: str | os.PathLike[str]) -> Any:
    """Java keeps the working directory that it started in."""
    return java("java.io.File")(os.path.abspath(os.path.expanduser(file))).toPath()


def split(joined: object) -> list[str]:
    return str(joined).split("\0")[:-1]


def join(texts: Iterable[object]) -> str:
    return "".join(map("{}\0".format, texts))


def warn(message: str) -> None:
    """Warns from the caller's own line."""
    level, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_code.co_filename.startswith((str(LIB.parent), contextlib.__file__)):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, TielineWarning, stacklevel=level)


_EXCEPTIONS: dict[str, type[BaseException]] = {
    "io.InputException": InputError,
    "java.lang.IllegalArgumentException": ValueError,
    "java.lang.IndexOutOfBoundsException": IndexError,
    "java.lang.UnsupportedOperationException": NotImplementedError,
    "java.lang.InterruptedException": KeyboardInterrupt,
}


def _translate(error: Any) -> BaseException:
    if isinstance(error, java("java.util.concurrent.ExecutionException")):
        return _translate(error.getCause())
    if isinstance(error, java("java.lang.OutOfMemoryError")):
        return MemoryError("Java is out of memory: set TIELINE_OPTS=-Xmx8g, or more, before its first use")
    kind = next((kind for name, kind in _EXCEPTIONS.items() if isinstance(error, java(name))), None)
    return kind(str(error.getMessage())) if kind else RuntimeError(str(error.stacktrace()))


@contextlib.contextmanager
def calling(shown: dict[str, str] | None = None) -> Iterator[Any]:
    """Around calls into Java. It gives a sink for their warnings. In messages, some texts may be shown as others."""

    def show(message: str) -> str:
        return functools.reduce(lambda text, pair: text.replace(*pair), (shown or {}).items(), message)

    said = bridge("Texts")()
    try:
        yield said
    except jpype.JException as error:
        translated = _translate(error)
        raise type(translated)(show(str(translated))) from None
    finally:
        for message in split(said.take()):
            warn(show(message))


def backends() -> dict[str, str]:
    """Which vectors and which BLAS are in use and, for a fallback, why."""
    kernel = java("kernel.Backends")
    version = java("java.lang.System").getProperty("java.version")
    return {"java": str(version), "simd": str(kernel.simd()), "blas": str(kernel.blas())}
