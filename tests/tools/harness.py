"""For command-line tests: a scratch folder, the program, and tapes made without it."""
import array
import io
import json
import os
import pty
import resource
import select
import shutil
import signal as signals
import subprocess
import tempfile
import unittest
import wave
import zlib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = str(Path(os.environ.get("HTTAPE", ROOT / "build/httape")).resolve())
# A sanitizer's report must not pass for the status of a damaged tape.
ENVIRONMENT = os.environ | {"ASAN_OPTIONS": "exitcode=99", "UBSAN_OPTIONS": "exitcode=99",
                            "TERM": "xterm", "NO_COLOR": "", "LC_ALL": "C"}
PATIENCE_S = 60
RATE_HZ = 22050

LISTING = '10 PRINT "HI"\n20 GOTO 10\n'
BASIC = b'\xd3\xd3\xd3A\xf4\x42\x0a\x00\xb2 "HI"\x00\xfd\x42\x14\x00\x8d 10\x00\x00\x00'
DATA = b" 1 ,-2.5 ,AB C\r"


def system(name: bytes = b"ABC", code: bytes = b"\x01\x02\x03") -> bytes:
    """A SYSTEM file that loads and starts at 7000h, in blocks of 32 bytes."""
    blocks = b""
    for at in range(0, len(code), 32):
        body = (0x7000 + at).to_bytes(2, "little") + code[at:at + 32]
        blocks += bytes([0x3C, len(body) - 2]) + body + bytes([sum(body) % 256])
    return b"\x55" + name.ljust(6) + blocks + b"\x78\x00\x70"


SYSTEM = system()
LONG_SYSTEM = system(b"LONG", bytes(i * 37 % 251 for i in range(128)))
BAD_SYSTEM = SYSTEM[:11] + b"\x09" + SYSTEM[12:]


def crc(file: bytes) -> str:
    return f"{zlib.crc32(file):08x}"


def cas(*files: bytes, leader: int = 255) -> bytes:
    return b"".join(bytes(leader) + b"\xa5" + file for file in files)


def pulses(data: bytes) -> list[int]:
    """The 500-baud code, with square pulses in cells of 2 ms."""
    pulse, rest = [20000] * 3 + [-20000] * 3 + [0] * 16, [0] * 22
    bits = "".join(f"{byte:08b}" for byte in data)
    return [sample for bit in bits for sample in pulse + (pulse if bit == "1" else rest)]


def silence(seconds: float) -> list[int]:
    return [0] * int(seconds * RATE_HZ)


def signal(*files: bytes) -> list[int]:
    """Half a second of silence, then each file with a leader of 1 s and a gap of 1 s."""
    return sum((pulses(cas(file, leader=62)) + silence(1) for file in files), silence(0.5))


def with_hole(samples: list[int], from_s: float, to_s: float) -> list[int]:
    start, hole = int(from_s * RATE_HZ), silence(to_s - from_s)
    return samples[:start] + hole + samples[start + len(hole):]


def wav(*channels: list[int]) -> bytes:
    stream = io.BytesIO()
    with wave.open(stream, "wb") as file:
        file.setparams((len(channels), 2, RATE_HZ, 0, "NONE", ""))
        file.writeframes(array.array("h", [x for frame in zip(*channels) for x in frame]).tobytes())
    return stream.getvalue()


def limit_file_size() -> None:
    """To the program, this is a disk with room for 1000 bytes."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


def read_some(fd: int) -> bytes:
    """Waits for output. Gives nothing at its end."""
    if not select.select([fd], [], [], PATIENCE_S)[0]:
        raise TimeoutError("the program prints nothing")
    try:
        return os.read(fd, 65536)
    except OSError:  # how a terminal ends
        return b""


class Result:
    def __init__(self, done: "subprocess.CompletedProcess[bytes]") -> None:
        self.data = done.stdout or b""
        self.messages = done.stderr.decode()

    @property
    def text(self) -> str:
        return self.data.decode()


class Case(unittest.TestCase):
    """Each test runs in an empty folder of its own."""

    def setUp(self) -> None:
        folder = tempfile.mkdtemp()
        self.addCleanup(shutil.rmtree, folder)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)

    def put(self, name: str, content: bytes | str) -> str:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def httape(self, *words: str, status: int = 0, **more: Any) -> Result:
        more = {"stdout": subprocess.PIPE, "env": ENVIRONMENT} | more
        if "stdin" not in more:
            more.setdefault("input", b"")
        done = subprocess.run([PROGRAM, *words], stderr=subprocess.PIPE, timeout=PATIENCE_S,
                              check=False, **more)
        self.assertEqual(done.returncode, status, f"{words}: {done.stderr.decode(errors='replace')}")
        return Result(done)

    def refused(self, reason: str, *words: str, **more: Any) -> None:
        """The command exits with 2, gives the reason, and leaves no file."""
        before = sorted(Path().rglob("*"))
        self.assertRegex(self.httape(*words, status=2, **more).messages, reason)
        self.assertEqual(sorted(Path().rglob("*")), before)

    def files(self, *words: str, status: int = 0) -> list[dict[str, Any]]:
        return json.loads(self.httape("info", "--json", *words, status=status).text)["files"]

    def assert_holds(self, path: str, *files: bytes) -> None:
        self.assertEqual([file["crc32"] for file in self.files(path)], list(map(crc, files)))

    def start(self, *words: str, **more: Any) -> "subprocess.Popen[bytes]":
        """Starts the program with a pipe to its input."""
        more = {"env": ENVIRONMENT, "stderr": subprocess.PIPE} | more
        # A background job ignores Ctrl-C, and the program would inherit that.
        signals.signal(signals.SIGINT, signals.default_int_handler)
        process = subprocess.Popen([PROGRAM, *words], stdin=subprocess.PIPE, bufsize=0, **more)
        self.addCleanup(process.kill)
        return process

    def start_on_terminal(self, *words: str, **variables: str) -> "tuple[subprocess.Popen[bytes], int]":
        screen, line = pty.openpty()
        self.addCleanup(os.close, screen)
        process = self.start(*words, stdout=line, stderr=line, env=ENVIRONMENT | variables)
        os.close(line)
        return process, screen

    def on_terminal(self, *words: str, **variables: str) -> str:
        process, screen = self.start_on_terminal(*words, **variables)
        shown = b"".join(iter(lambda: read_some(screen), b""))
        process.communicate()
        return shown.decode()
