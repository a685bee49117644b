"""Nothing is lost or half written, and a tape's contents stay text."""
import json
import os
import signal
import time
import unittest
from pathlib import Path

from harness import (BASIC, ENVIRONMENT, PATIENCE_S, ROOT, SYSTEM, Case, cas, crc,
                     limit_file_size, system, wav)
from harness import signal as recording


class Outputs(Case):
    def setUp(self) -> None:
        super().setUp()
        self.put("a.cas", cas(*[SYSTEM] * 5, leader=100))

    def test_an_input_is_not_overwritten_under_any_name(self) -> None:
        os.symlink("a.cas", "soft.cas")
        os.link("a.cas", "hard.cas")
        for name in "a.cas", "./a.cas", "soft.cas", "hard.cas":
            self.refused("is an input", "convert", "a.cas", name)
        self.refused("is an input", "decode", "a.cas", "-o", "b.cas", "--report", "a.cas")
        self.refused("is an input", "decode", ".", "-o", "a.cas")
        with open("a.cas", "rb") as stream:
            self.refused("is an input", "convert", "-", "a.cas", stdin=stream)
        self.assertEqual(Path("a.cas").read_bytes(), cas(*[SYSTEM] * 5, leader=100))

    def test_a_full_disk_leaves_the_old_file(self) -> None:
        for name in "old.cas", "old.wav":
            self.put(name, "old")
            self.refused(f"{name}: .*too large", "convert", "a.cas", name, preexec_fn=limit_file_size)
            self.assertEqual(Path(name).read_bytes(), b"old")

    def test_a_full_disk_leaves_no_half_file_in_a_folder(self) -> None:
        result = self.httape("decode", "a.cas", status=2, preexec_fn=limit_file_size)
        self.assertIn("a/tape.cas: cannot be written", result.messages)
        self.assertEqual(os.listdir("a"), [])

    @unittest.skipUnless(os.path.exists("/dev/full"), "there is no /dev/full")
    def test_results_that_find_no_room(self) -> None:
        with open("/dev/full", "wb") as full:
            self.refused("standard output: .*No space", "info", "a.cas", stdout=full)

    def test_a_closed_pipe_is_reported(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for words in "list a.cas", "bits a.cas", "convert a.cas -", "encode a.cas -o - --leader 1":
            self.refused("standard output: .*Broken pipe", *words.split(), stdout=writer,
                         env=ENVIRONMENT | {"TMPDIR": "."})

    def test_a_closed_pipe_is_not_blamed_on_the_tape(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        result = self.httape("bits", str(ROOT / "samples/worn.flac"), status=2, stdout=writer)
        self.assertEqual(result.messages, "httape: standard output: cannot be written: Broken pipe\n")

    def test_ctrl_c_leaves_no_half_master(self) -> None:
        process = self.start("encode", "a.cas", "-o", "b.wav", "--copies", "100", "--rate", "192000")
        while not any(path.stat().st_size for path in map(Path, os.listdir()) if path.suffix == ".part"):
            self.assertIsNone(process.poll())
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE_S), -signal.SIGINT)
        self.assertEqual(os.listdir(), ["a.cas"])

    def test_replacing_keeps_links_and_permissions(self) -> None:
        Path(self.put("real.cas", "old")).chmod(0o640)
        os.symlink("real.cas", "link.cas")
        self.httape("convert", "a.cas", "link.cas")
        self.assertEqual(Path("real.cas").read_bytes(), cas(*[SYSTEM] * 5))
        self.assertEqual(Path("real.cas").stat().st_mode & 0o777, 0o640)


class Inputs(Case):
    def test_limits(self) -> None:
        os.truncate(self.put("huge.cas", b""), 1 << 30)
        self.refused("huge.cas: .*16 MiB", "info", "huge.cas")
        self.refused("many.cas: .*10000", "info", self.put("many.cas", cas(*[SYSTEM] * 10001, leader=8)))
        with open("/dev/zero", "rb") as endless:
            self.refused("standard input: .*16 MiB", "info", "-", stdin=endless)
        self.refused("limit is 64", "decode", "--takes", *["a.wav"] * 65)
        self.refused("--channel 33: .* 1 to 32", "info", "a.wav", "--channel", "33")

    def test_the_most_takes_are_merged(self) -> None:
        takes = [self.put("a.wav", wav(recording(SYSTEM)))] * 64
        self.assertEqual([file["crc32"] for file in self.files("--takes", *takes)], [crc(SYSTEM)])

    def test_names_on_tape_stay_text(self) -> None:
        self.put("in/a.cas", cas(*map(system, [b"../x", b"/etc", b"<b>", b"\x1b[2J", b'"\\\n', b"\x9b1m"])))
        shown = self.on_terminal("decode", "in/a.cas", "-o", "out", NO_COLOR="1")
        shown += "".join(self.on_terminal(command, "in/a.cas", NO_COLOR="1") for command in ("info", "list"))
        self.assertIn("../x", shown)
        self.assertNotRegex(shown, "[\x1b\x9b]")
        self.assertEqual(sorted(os.listdir()), ["in", "out"])
        self.assertEqual(len(list(Path("out").glob("0*.cas"))), 6)
        for path in Path("out").glob("0*"):
            self.assertRegex(path.name, r"^0\d-[\w-]+\.cas$")
        text = Path("out/tape.json").read_text(encoding="utf-8")
        self.assertNotIn("<", text)
        self.assertEqual([file["name"] for file in json.loads(text)["files"]][:3], ["../x", "/etc", "<b>"])

    def test_paths_stay_text(self) -> None:
        name = self.put(os.fsdecode(b"\x1b[2J\xe1\n.cas"), cas(BASIC))
        self.assertEqual(self.httape("decode", name).messages,
                         r"\x1B[2J\xE1\x0A.cas: 1 file: 1 clean; saved in \x1B[2J\xE1\x0A" + "\n")
