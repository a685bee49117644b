"""The loader's bytes in the tree are those of its source."""
import shutil
import subprocess
import unittest
from pathlib import Path

EMULATOR = Path(__file__).resolve().parents[2] / "encode" / "emulator"


class Loader(unittest.TestCase):
    @unittest.skipUnless(shutil.which("pasmo"), "needs pasmo")
    def test_images_are_up_to_date(self) -> None:
        assembled = subprocess.check_output([EMULATOR / "assemble-loader"], text=True)
        self.assertEqual(assembled, (EMULATOR / "loader_images.c").read_text(), "run: make loader")
