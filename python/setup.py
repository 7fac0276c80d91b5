"""Puts the jars into a wheel or a source archive. In a checkout, Maven builds them first."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def add_jars(lib: Path) -> None:
    if (HERE / "src/tieline/lib").is_dir():
        return  # A source archive brings them along.
    if not (ROOT / "bridge/pom.xml").is_file():
        raise SystemExit("tieline: this folder builds only within its repository, or from a source archive.")
    maven = shutil.which("mvn")
    if maven is None:
        raise SystemExit("tieline: to build from a checkout takes a JDK 17 or later and Maven. Install them, or install a wheel.")
    skips = ["-Dmaven.test.skip", "-Dmaven.javadoc.skip", "-Dmaven.source.skip"]
    subprocess.run([maven, "-B", "-q", *skips, "-pl", "bridge", "-am", "package"], cwd=ROOT, check=True)
    target = ROOT / "bridge/target"
    shutil.rmtree(lib, ignore_errors=True)
    lib.mkdir(parents=True)
    own = max(target.glob("tieline-bridge-*[0-9].jar"), key=os.path.getmtime)
    others = (target / "classpath").read_text().strip().split(os.pathsep)
    for file in [own, *map(Path, others), ROOT / "cli/src/main/sh/jvm.options", ROOT / "LICENSE"]:
        shutil.copyfile(file, lib / file.name)


class Build(build_py):
    def run(self) -> None:
        super().run()
        add_jars(Path(self.build_lib, "tieline/lib"))


class Archive(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        add_jars(Path(base_dir, "src/tieline/lib"))


setup(cmdclass={"build_py": Build, "sdist": Archive})
