"""What a release wrote opens, whole, in every later one."""
import shutil
import unittest
from pathlib import Path

from harness import ROOT, Case

STORED = ROOT / "tests/stored/1"
CRCS = {"program.cas": "219a3cac", "program.bas": "219a3cac", "folder/tape.cas": "219a3cac",
        "marks.dat": "ab21adcd", "stripe.cmd": "f338f44e", "stripe.hex": "f338f44e",
        "primo.ptp": "9fbaecd6"}


class Version1(Case):
    def test_its_files_give_the_same_bytes(self) -> None:
        for name, crc in CRCS.items():
            self.assertEqual(self.files(str(STORED / name))[0]["crc32"], crc, name)

    def test_its_folder_is_taken_over_and_edits_stay(self) -> None:
        shutil.copytree(STORED / "folder", "out")
        self.put("out/01-A.bas", "10 REM MINE\n")
        self.httape("decode", str(STORED / "program.cas"), "-o", "out")
        self.assertEqual(sorted(path.name for path in Path("out").glob("*new*")), ["01-A.new.bas"])
        self.assertEqual(Path("out/01-A.bas").read_text(encoding="utf-8"), "10 REM MINE\n")


if __name__ == "__main__":
    unittest.main()
