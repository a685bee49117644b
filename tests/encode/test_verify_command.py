"""httape verify, as a user runs it. Most recordings are not made by our encoder."""
import os
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))
from harness import LONG_SYSTEM, SYSTEM, Case, cas, signal, wav, with_hole  # noqa: E402

BASIC = b"\xd3\xd3\xd3A\xef\x42\x0a\x00\x80\x00\x00\x00"
GENIE = Path(os.environ.get("HTTAPE_ROMS", "")).resolve() / "system80_original.rom"


class Verify(Case):
    def test_each_file_gets_a_verdict_and_margins(self) -> None:
        text = self.httape("verify", self.put("a.wav", wav(signal(SYSTEM, LONG_SYSTEM)))).text
        margins = r" +margins: level -\d+\.\d to \+\d+\.\d dB, speed \d\d to 1\d\d %\n"
        self.assertRegex(text, f'^file 1 "ABC".*: loads\n{margins}file 2 "LONG".*: loads\n{margins}$')

    def test_a_recording_can_come_through_a_pipe(self) -> None:
        result = self.httape("verify", "-", "--no-margins", input=wav(signal(SYSTEM)))
        self.assertRegex(result.text, ": loads\n$")

    def test_the_live_channel_is_played(self) -> None:
        live = signal(SYSTEM)
        self.httape("verify", self.put("a.wav", wav([0] * len(live), live)), "--no-margins")

    def test_a_tape_without_the_sync_pause_decodes_but_hangs_a_named_cload(self) -> None:
        self.put("a.wav", wav(signal(BASIC)))
        self.assert_holds("a.wav", BASIC)
        self.assertIn("misses the start", self.httape("verify", "a.wav", status=1).text)
        self.httape("verify", "a.wav", "--machine", "model1")

    def test_the_tape_starts_before_a_leader_too_short_for_the_model_3_to_run_up(self) -> None:
        self.put("a.cas", cas(SYSTEM))
        self.httape("encode", "a.cas", "--machine", "model3", "--leader", "0.3", "-o", "a.wav")
        self.httape("verify", "a.wav", "--machine", "model3", "--no-margins")

    def test_a_hole_is_placed(self) -> None:
        self.put("a.wav", wav(with_hole(signal(LONG_SYSTEM), 2.5, 2.6)))
        self.assertRegex(self.httape("verify", "a.wav", status=1).text,
                         r"does not load, at 0:02\.[45]: .*block for 7020h")

    def test_a_program_too_big_for_the_ram(self) -> None:
        self.put("a.bin", bytes(5))
        self.assertIn("with 16 KiB of RAM", self.httape(
            "verify", "a.bin", "--load", "0x9000", "--ram", "16", status=1).text)

    def test_what_cannot_be_emulated_does_not_pass(self) -> None:
        result = self.httape("verify", self.put("a.cas", b"\xaa" * 255 + b"\x66" + b" 1 ,2\r"), status=1)
        self.assertIn("not checked: the emulator reads data only at 500 baud", result.text)

    def test_a_wrong_rom_is_named(self) -> None:
        self.put("a.cas", cas(SYSTEM))
        self.refused("a.rom: the ROM does not start", "verify", "a.cas", "--rom",
                     self.put("a.rom", bytes(12288)))

    @unittest.skipUnless(GENIE.exists(), f"needs {GENIE.name} in the folder $HTTAPE_ROMS")
    def test_a_listing_runs_on_a_real_rom(self) -> None:
        self.put("a.bas", "10 PRINT 6*7\n")
        self.assertIn(">RUN\n 42\nREADY\n",
                      self.httape("verify", "a.bas", "--rom", str(GENIE), "--run", "1").text)
