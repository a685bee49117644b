"""Usage: under_wine.py EXE. Runs the command-line tests, and some of its own, on the Windows program."""
import os
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

TOOLS = Path(__file__).resolve().parents[1] / "tools"
SCRATCH = tempfile.TemporaryDirectory()
WRAPPER = Path(SCRATCH.name, "httape")
os.environ |= {"HTTAPE": str(WRAPPER), "WINEPREFIX": f"{SCRATCH.name}/wine", "WINEDEBUG": "-all"}
sys.path.insert(0, str(TOOLS))
from harness import BASIC, LISTING, SYSTEM, Case, cas, crc, signal, wav  # noqa: E402

MODULES = ("test_convert", "test_decode", "test_everyday", "test_mend", "test_players", "test_stored", "test_usage")
NOT_ON_WINDOWS = {
    "links, owners, limits and signals of Unix": "_link_|its_owner|finds_no_room|ctrl_c",
    "Wine draws a terminal in its own way": "on_a_terminal",
    "Windows has no < in a name": "mended_from_another_tape_and_all_are_listed",
    "no ffmpeg for Windows is at hand": "through_ffmpeg|codecs_noise",
    "a lone file is taken as dropped on the icon": "mistyped_words",
}


class Windows(Case):
    def test_names_are_unicode(self):
        self.put("őszi kazetta.wav", wav(signal(BASIC)))
        self.assertIn("őszi kazetta", self.httape("decode", "őszi kazetta.wav").messages)
        self.assertEqual(Path("őszi kazetta/01-A.bas").read_text(), LISTING)

    def test_a_dropped_recording_is_rescued_beside_itself(self):
        self.put("box/side A.wav", wav(signal(SYSTEM)))
        self.httape("Z:" + str(Path("box/side A.wav").resolve()).replace("/", "\\"))
        self.assertEqual(Path("box/side A/tape.cas").read_bytes(), cas(SYSTEM))

    def test_wildcards(self):
        self.put("box/a.cas", cas(BASIC))
        self.put("box/b.cas", cas(SYSTEM))
        self.httape("decode", "box\\*.cas", "-o", "both.cas")
        self.assert_holds("both.cas", BASIC, SYSTEM)

    def test_compressed_audio(self):
        for kind in ("flac", "ogg", "mp3"):
            self.httape("encode", self.put("a.cas", cas(SYSTEM)), "-o", f"a.{kind}")
            self.assertIn(crc(SYSTEM), self.httape("info", f"a.{kind}").text)

    def test_text_in_other_encodings(self):
        listing = '10 PRINT "Ön tükör, hát"\n'
        wanted = self.files(self.put("a.bas", listing))[0]["crc32"]
        for encoding in ("utf-16", "utf-16-be", "utf-32", "cp852", "windows-1250"):
            self.assertEqual(self.files(self.put("a.bas", listing.encode(encoding)))[0]["crc32"], wanted)


def each(suite):
    for test in suite:
        yield from each(test) if isinstance(test, unittest.TestSuite) else [test]


def main():
    WRAPPER.write_text(f'#!/bin/sh\nLC_ALL=C.UTF-8 exec wine {shlex.quote(os.path.abspath(sys.argv[1]))} "$@"\n')
    WRAPPER.chmod(0o755)
    os.mkdir(os.environ["WINEPREFIX"])
    # Wine's services outlive the program that starts them, and must not hold a test's pipes open.
    for command in (["wineserver", "-p"], [WRAPPER, "--version"]):
        subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    tests = list(each(unittest.defaultTestLoader.loadTestsFromNames(["__main__.Windows", *MODULES])))
    kept = [test for test in tests if not re.search("|".join(NOT_ON_WINDOWS.values()), test.id())]
    print(f"{len(tests) - len(kept)} tests are left out:", "; ".join(NOT_ON_WINDOWS))
    try:
        return not unittest.TextTestRunner().run(unittest.TestSuite(kept)).wasSuccessful()
    finally:
        subprocess.run(["wineserver", "-k"])
        subprocess.run(["wineserver", "-w"])


if __name__ == "__main__":
    sys.exit(main())
