"""TZX for tape players, checked with Fuse's tape2wav."""
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import LISTING, SYSTEM, Case, cas

MACHINES = ("ht", "model1", "model3", "model3-1500", "level1", "cgenie", "primo")


class Tzx(Case):
    def test_a_cell_is_sixteen_samples_and_a_pulse_is_one(self):
        self.httape("encode", self.put("a.cas", cas(SYSTEM)), "-o", "a.tzx")
        tzx = Path("a.tzx").read_bytes()
        self.assertEqual(tzx[:11], b"ZXTape!\x1a\x01\x14\x20")
        self.assertEqual(tzx[13:16], b"\x15" + (440).to_bytes(2, "little"))
        zero, one = "1" + "0" * 15, "10000000" * 2
        self.assertIn(one + zero + one + zero + zero + one + zero + one, "".join(f"{byte:08b}" for byte in tzx))
        self.assert_holds("a.tzx", SYSTEM)

    @unittest.skipUnless(shutil.which("tape2wav"), "needs tape2wav")
    def test_another_player_gives_audio_that_loads(self):
        self.put("a.bas", LISTING)
        for machine in MACHINES:
            self.httape("encode", "a.bas", "--machine", machine, "-o", "a.tzx")
            self.httape("encode", "a.bas", "--machine", machine, "-o", "a.wav")
            subprocess.run(["tape2wav", "a.tzx", "b.wav"], check=True)
            self.assertEqual([(file["crc32"], file["status"]) for file in self.files("b.wav")],
                             [(file["crc32"], file["status"]) for file in self.files("a.wav")], machine)
            self.assertRegex(self.httape("verify", "b.wav", "--no-margins").text, "loads\n$")

    def test_a_file_cut_short_or_with_other_blocks_is_refused(self):
        self.httape("encode", self.put("a.cas", cas(SYSTEM)), "-o", "a.tzx")
        tzx = Path("a.tzx").read_bytes()
        self.refused("b.tzx: TZX block 2 is cut short", "info", self.put("b.tzx", tzx[:500]))
        self.refused("TZX block 4 is neither", "info", self.put("b.tzx", tzx + b"\x10" + bytes(9)))


if __name__ == "__main__":
    unittest.main()
