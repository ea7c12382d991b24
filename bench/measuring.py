"""Running stt and Dialyzer as whole processes, and printing what they took."""
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent

# The unknown functions that Dialyzer lists have places too, but are indented.
WARNING = re.compile(r"^\S+\.[ehxy]rl:\d", re.MULTILINE)


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


class System(NamedTuple):
    """An installed OTP, with stt built for it. Its paths are those that its own commands see."""

    root: Path = Path("/")
    checkout: Path = CHECKOUT
    prefix: tuple = ()

    @staticmethod
    def debian(suite: str) -> "System":
        root = subprocess.check_output(["sh", CHECKOUT / "scripts" / "make-chroot", suite], text=True).strip()
        system = System(Path(root), Path("/stt"), ("chroot", root, "env", "-i", "PATH=/usr/bin:/bin", "HOME=/root"))
        system.output("make", "-C", system.checkout, "build")
        return system

    def on_host(self, path: Path) -> Path:
        return self.root / path.relative_to("/")

    def output(self, *command) -> str:
        return subprocess.check_output([*self.prefix, *command], text=True)

    def ebins(self, *apps: str) -> list[Path]:
        lib = Path(self.output("erl", "-noshell", "-eval", "io:put_chars(code:lib_dir()), halt()."))
        found = (folder for app in apps for folder in sorted(self.on_host(lib).glob(f"{app}-*/ebin")))
        return [lib / folder.parent.name / "ebin" for folder in found if any(folder.glob("*.beam"))]

    def stt(self, label: str, *arguments) -> Run:
        def summarise(text: str) -> str:
            report = json.loads(text)
            stats = report["stats"]
            return f"{len(report['findings'])} findings, gave up on {stats['given_up']} of {stats['functions']}"

        command = [*self.prefix, self.checkout / "bin" / "stt", "--format", "json", *arguments]
        return measure(f"stt, {label}", command, (0, 1), summarise)

    def dialyzer(self, label: str, *arguments) -> Run:
        def summarise(text: str) -> str:
            return f"{len(WARNING.findall(text))} warnings"

        return measure(f"Dialyzer, {label}", [*self.prefix, "dialyzer", *arguments], (0, 2), summarise)


def measure(label: str, command: list, passing: tuple[int, int], summarise) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.monotonic()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) not in passing:
            sys.exit(f"{label} failed")
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        run = Run(time.monotonic() - start, usage.ru_utime + usage.ru_stime, peak)
        output.seek(0)
        figures = f"{run.wall:8.2f} s{run.cpu:8.2f} s CPU{run.megabytes:7.0f} MB"
        print(f"{label:38}{figures}  {summarise(output.read())}", flush=True)
    return run


def compare(slow: Run, fast: Run) -> None:
    wall, cpu, memory = (more / less for more, less in zip(slow, fast))
    print(f"{'ratio':38}{wall:8.1f} x{cpu:8.1f} x    {memory:7.1f} x\n")
