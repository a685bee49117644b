"""Usage: try_page.py BUILD. Uses httape.html as a person would, and leaves screenshots in BUILD/web."""
import io
import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
import zipfile
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("report", "tools")]
from chromium import Browser  # noqa: E402
from harness import BASIC, RATE_HZ, ROOT, SYSTEM, cas, crc, signal, silence, system, wav, with_hole  # noqa: E402

BUILD = Path(sys.argv.pop(1) if len(sys.argv) > 1 else "build").resolve()
PAGE, SHOTS = BUILD / "httape.html", BUILD / "web"
CODE = random.Random(1).randbytes(96)
GAME = system(b"GAME", CODE)
BYTE_S = 8 * 44 / RATE_HZ


def httape(*words, status=0):
    done = subprocess.run([BUILD / "httape", *words], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout


class PageCase(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        self.line_in = self.put("line.wav", wav(signal(SYSTEM) + silence(30)))
        self.browser = Browser("--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream",
                               f"--use-file-for-fake-audio-capture={self.line_in}")
        self.addCleanup(self.browser.close)
        (self.folder / "got").mkdir()
        self.browser.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(self.folder / "got"))
        self.browser.open(PAGE)

    def tearDown(self):
        self.assertEqual(self.browser.value("byId('failure').hidden || byId('failure').innerText"), True)
        self.assertEqual(self.browser.errors, [])
        self.assertEqual([url for url in self.browser.requests if not url.startswith(("file:", "blob:", "data:"))], [])

    def put(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def wait(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not self.browser.value(f"Boolean({condition})"):
            self.assertLess(time.monotonic(), deadline, f"{condition}: {self.browser.text('body')}")
            time.sleep(0.02)

    def wait_for(self, selector):
        self.wait(f"document.querySelector({selector!r})?.checkVisibility()")

    def drop(self, *paths):
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            self.browser.call("Input.dispatchDragEvent", type=kind, x=200, y=200, data=data)

    def type(self, selector, text):
        self.browser.value(f"{{ const field = document.querySelector({selector!r}); field.focus(); field.select() }}")
        self.browser.call("Input.insertText", text=text)

    def download(self, selector):
        self.browser.click(selector)
        deadline = time.monotonic() + 60
        while not (got := [path for path in (self.folder / "got").iterdir()
                           if path.suffix in (".zip", ".wav") and path.stat().st_size]):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)
        return got[0].rename(self.folder / f"saved-{got[0].name}")

    def download_folder(self):
        zipfile.ZipFile(io.BytesIO(self.download("#zip").read_bytes())).extractall(self.folder / "unzipped")
        return self.folder / "unzipped"

    def shoot(self, name):
        self.browser.screenshot(SHOTS / f"{name}.png")


class Page(PageCase):
    def test_it_is_one_small_file(self):
        self.assertLess(PAGE.stat().st_size, 4_000_000)

    def test_the_sample_gives_what_the_command_gives(self):
        self.browser.open(PAGE, width=1000, height=720)
        self.shoot("first")
        self.browser.click("#sample")
        self.wait_for(".tape")
        self.shoot("sample")
        httape("decode", ROOT / "samples/worn.flac", "-o", self.folder / "own")
        saved = self.download_folder() / "sample"
        for name in ("tape.cas", "01-V.bas"):
            self.assertEqual((saved / name).read_bytes(), (self.folder / "own" / name).read_bytes())
        self.browser.click(".report summary")
        self.wait_for("iframe")

    def test_a_hole_in_code_is_mended_undone_and_mended_again(self):
        at_s = 0.5 + (63 + 11 + 10) * BYTE_S
        self.drop(self.put("őszi.wav", wav(with_hole(signal(GAME), at_s, at_s + 3 * BYTE_S))))
        self.wait_for("button.mend")
        self.browser.click("button.mend")
        self.wait_for("#typed")
        self.shoot("mend-code")
        first = self.browser.value("placesOf(mendedFile())[0]")
        self.type("#typed", "00 00 00")
        self.browser.press("Enter")
        self.wait_for(".undo")
        self.assertEqual(self.browser.text("#checksum"), self.browser.value("say('sumFails')"))
        self.browser.click(".undo")
        self.wait("!document.querySelector('.undo')")
        self.type("#typed", GAME[first:first + 4].hex(" "))
        self.browser.press("Enter")
        self.wait_for("#mending .chip.doubtful")  # of the byte at the hole's edge
        self.assertEqual(self.browser.text("#checksum"), self.browser.value("say('sumHolds')"))
        self.browser.click(".reading")
        self.wait_for("#mending .chip.mended")
        saved = self.download_folder() / "őszi"
        httape("mend", saved)
        file, = json.loads((saved / "tape.json").read_text())["files"]
        self.assertEqual((file["status"], file["crc32"]), ("mended", crc(GAME)))

    def test_a_line_of_basic_is_typed_again(self):
        at_s = 0.5 + (63 + 11) * BYTE_S
        self.drop(self.put("a.wav", wav(with_hole(signal(BASIC), at_s, at_s + 2 * BYTE_S))))
        self.wait_for("button.mend")
        self.browser.click("button.mend")
        self.wait_for("#typed")
        self.shoot("mend-basic")
        self.type("#typed", '10 PRINT "HI"')
        self.browser.press("Enter")
        self.wait_for("#mending .chip.mended")
        self.assertIn(crc(BASIC), self.browser.text(".tape"))

    def test_several_inputs_takes_and_formats(self):
        one, two = (self.put(f"{n}.wav", wav(with_hole(signal(GAME), at, at + 0.1))) for n, at in ((1, 2), (2, 2.7)))
        self.browser.click("#takes")
        self.drop(one, two)
        self.wait_for(".tape .verdict.verified")
        self.assertIn(crc(GAME), self.browser.text(".tape"))
        self.browser.click("#takes")
        httape("encode", self.put("a.cas", cas(BASIC)), "-o", self.folder / "b.mp3")
        self.drop(self.folder / "a.cas", self.folder / "b.mp3")
        self.wait("document.querySelectorAll('.tape').length == 2")
        self.assertEqual(self.browser.text("#tapes").count(crc(BASIC)), 2)

    def test_a_long_rescue_can_be_cancelled(self):
        self.drop(self.put("long.wav", wav(signal(GAME) * 100)))
        self.wait_for("#arrivals li")
        self.browser.click("#cancel")
        self.wait("!rescued.busy")
        self.assertEqual(self.browser.count(".tape"), 0)
        self.browser.click("#sample")
        self.wait_for(".tape")

    def test_text_from_a_tape_stays_text(self):
        self.drop(self.put("<img src=x onerror=alert(1)>.cas", cas(system(b"<i>A"))))
        self.wait_for(".tape")
        self.assertIn("<i>A", self.browser.text(".tape"))
        self.assertEqual(self.browser.count("#tapes i, #tapes img"), 0)

    def test_a_typed_program_becomes_a_verified_tape(self):
        self.browser.click("#to-make")
        self.type("#program", '10 PRINT "HI"\n20 GOTO 10')
        self.browser.click("#make-tape")
        self.wait_for("#master .verified")
        self.assertIn("CLOAD", self.browser.text("#master"))
        self.shoot("make")
        self.assertIn(crc(BASIC), httape("info", self.download("#master .save")))
        self.type("#program", "10 GOTO 99")
        self.assertEqual(self.browser.count("#master .save"), 0)
        self.browser.click("#make-tape")
        self.wait_for("#master .doubtful")

    def test_files_appear_while_recording_and_the_recording_is_kept(self):
        self.browser.click("#to-record")
        self.browser.click("#start")
        self.wait_for("#heard li")
        self.assertIn(crc(SYSTEM), self.browser.text("#heard"))
        self.shoot("record")
        self.browser.click("#stop")
        self.wait_for(".tape")
        self.assertFalse(self.browser.value("dispatchEvent(new Event('beforeunload', {cancelable: true}))"))
        self.assertIn(crc(SYSTEM), httape("info", self.download("#save-rescued")))

    def test_hungarian_on_a_dark_phone_by_keyboard(self):
        self.browser.open(PAGE, "dark", 360, 740)
        for key in ("Tab", "Enter"):
            self.browser.press(key)
        self.assertEqual(self.browser.value("document.documentElement.lang"), "hu")
        for key in ["Tab"] * 5 + ["Enter"]:
            self.browser.press(key)
        self.wait_for(".tape")
        self.assertLessEqual(self.browser.value("document.documentElement.scrollWidth"), 360)
        self.assertEqual(self.browser.value("Object.keys(WORDS).filter(key => !WORDS[key][1])"), [])
        self.shoot("phone")


class Firefox(unittest.TestCase):
    @unittest.skipUnless(shutil.which("firefox-esr"), "needs Firefox")
    def test_it_rescues_the_sample(self):
        """A copy of the page presses the button itself, and says on the console what it shows."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "user.js").write_text('user_pref("browser.dom.window.dump.enabled", true);')
            press = """<script>byId('sample').click(); setInterval(() => dump(
                'SHOWN ' + JSON.stringify(byId('tapes').innerText + byId('failure').innerText) + '\\n'), 500)
                </script>"""
            Path(folder, "page.html").write_text(PAGE.read_text() + press)
            with subprocess.Popen(["timeout", "90", "firefox-esr", "--headless", "--offline", "--profile", folder,
                                   Path(folder, "page.html").as_uri()], stdout=subprocess.PIPE,
                                  stderr=subprocess.DEVNULL, text=True) as firefox:
                shown = next((line for line in firefox.stdout if line.startswith("SHOWN") and len(line) > 10), "")
                firefox.terminate()
        self.assertIn("916d89b5", shown)


if __name__ == "__main__":
    unittest.main()
