"""Tries the report as its reader would: browse.py HTTAPE WEAR FOLDER. Screenshots go to FOLDER."""
import json
import re
import shutil
import subprocess
import sys
import unittest
import wave
from pathlib import Path

from chromium import Browser

HTTAPE, WEAR, FOLDER = map(Path, sys.argv[1:4])
SIDE = FOLDER / "side-a.wav"
PARTS = ["music", "shoebox=samples/var.cas", "drift-25%", "hole=samples/stripe.cas",
         "fair=samples/marks.cas"]


def report(name: str, *inputs: Path | str, piped: bytes | None = None) -> Path:
    page = FOLDER / f"{name}.html"
    done = subprocess.run([HTTAPE, "decode", *inputs, "-o", FOLDER / "out.cas", "--report", page],
                          input=piped, capture_output=True, check=False)
    if done.returncode > 1:
        raise RuntimeError(done.stderr.decode())
    return page


class Report(unittest.TestCase):
    browser: Browser
    side: Path

    @classmethod
    def setUpClass(cls) -> None:
        shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir(parents=True)
        subprocess.run([WEAR, SIDE, "44100", *PARTS], check=True)
        cls.side = report("side", SIDE)
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def tearDown(self) -> None:
        self.assertEqual(self.browser.errors, [])
        self.assertEqual(len(self.browser.requests), 1, "the page must need nothing but itself")

    def test_it_shows_the_whole_side(self) -> None:
        b = self.browser
        b.open(self.side)
        info = subprocess.run([HTTAPE, "info", "--json", SIDE], capture_output=True, check=False)
        statuses = [file["status"] for file in json.loads(info.stdout)["files"]]
        sound = sum(status in ("verified", "clean", "repaired") for status in statuses)
        self.assertEqual(b.text("#verdict h2"), f"{sound} of {len(statuses)} files are sound")
        for status in statuses:
            self.assertEqual(b.count(f".timeline button.block.{status}"), statuses.count(status))
        self.assertGreater(b.count(".timeline .block.other"), 0)
        self.assertGreater(b.count(".timeline .pin.damaged"), 0)
        self.assertIn("WHAT WOULD HELP", b.text(".file[open] .findings"))
        b.click(".charts .track")
        self.assertRegex(b.text(".readout"), r"level -\d+\.\d dBFS · speed \d+\.\d %")
        b.click(".timeline button.block.repaired")
        self.assertIn("TALÁLD EL A VÁRAT", b.text(".file:focus-within pre"))
        self.assertGreater(b.count(".file pre .graphic"), 10)

    def test_a_marked_byte_shows_its_signal_in_light_and_dark(self) -> None:
        b = self.browser
        backgrounds = set()
        for scheme in ("light", "dark"):
            b.open(self.side, scheme, height=1130)
            b.screenshot(FOLDER / f"{scheme}-top.png")
            b.click(".timeline button.block.repaired")
            b.click(".file:focus-within pre .mark.repaired:not(:has(~ .mark.repaired))")
            self.assertRegex(b.text("#inspector-title"), r"File \d, byte \d+ = .. repaired 0:\d\d\.\d{3}")
            for part in ("line.clock", "line.data", "text.value"):
                self.assertEqual(b.count(f"#inspector {part}"), 8)
            self.assertGreater(b.value("document.querySelector('.wave').points.length"), 300)
            b.value("scrollTo(0, 0)")
            b.screenshot(FOLDER / f"{scheme}.png")
            backgrounds.add(b.value("getComputedStyle(document.body).backgroundColor"))
        b.click("#theme")
        self.assertEqual(len(backgrounds), 2)
        self.assertEqual(b.count("html.dark"), 0)

    def test_the_keyboard_is_enough(self) -> None:
        b = self.browser
        b.open(self.side)
        for _ in range(40):
            b.press("Tab")
            if b.count(".mark:focus"):
                break
        b.press("Enter")
        first = b.text("#inspector-title")
        self.assertIn("byte", first)
        b.press("ArrowRight")
        self.assertNotEqual(b.text("#inspector-title"), first)
        b.screenshot(FOLDER / "keyboard.png")
        b.press("ArrowLeft")
        self.assertEqual(b.text("#inspector-title"), first)
        b.press("Escape")
        self.assertEqual(b.count("#inspector[hidden]"), 1)
        self.assertEqual(b.count(".mark:focus"), 1)

    def test_it_fits_a_phone(self) -> None:
        self.browser.open(self.side, width=400)
        self.browser.screenshot(FOLDER / "phone.png")
        self.assertLessEqual(self.browser.value("document.documentElement.scrollWidth"), 400)

    def test_each_take_has_its_timeline(self) -> None:
        self.browser.open(report("takes", "--takes", "samples/torn.flac", SIDE))
        self.browser.screenshot(FOLDER / "takes.png")
        self.assertEqual(self.browser.count(".timeline"), 2)

    def test_a_pipe_has_waveforms_from_its_copy(self) -> None:
        self.browser.open(report("pipe", "-", piped=SIDE.read_bytes()))
        self.browser.click("pre .mark")
        self.assertEqual(self.browser.count("#inspector .wave"), 1)

    def test_it_says_why_there_are_no_waveforms(self) -> None:
        page = FOLDER / "no-copy.html"
        page.write_bytes(re.sub(rb',"(wave|rate)":[^,}]*', b"", self.side.read_bytes()))
        b = self.browser
        b.open(page)
        self.assertIn("through a pipe", b.text("#verdict"))
        b.click("pre .mark")
        self.assertIn("through a pipe", b.text("#inspector"))
        self.assertEqual(b.count("#inspector text.value"), 8)

    def test_what_is_on_the_tape_stays_text(self) -> None:
        markup = "</script><img src=x onerror=alert(1)><!--"
        image = FOLDER / "<i>&amp;.cas"
        image.write_bytes(bytes(99) + b"\xa5U<b>\x1b[m\x3c\x01\x00\x70\xc9\x39\x78\x00\x70" +
                          bytes(99) + b"\xa5" + markup.encode() + b"\r")
        b = self.browser
        b.open(report("markup", image))
        self.assertIn("<b>", b.text(".file h2"))
        self.assertIn(markup, b.text(".file:last-child pre"))
        self.assertEqual(b.count("main b, main i, img"), 0)

    def test_a_recording_without_files_gets_advice(self) -> None:
        with wave.open(str(FOLDER / "blank.wav"), "wb") as blank:
            blank.setparams((1, 2, 8000, 0, "NONE", ""))
            blank.writeframes(bytes(48000))
        self.browser.open(report("blank", FOLDER / "blank.wav"))
        self.assertEqual(self.browser.text("#verdict h2"), "No file was found")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
