"""The samples are what their README says."""
import json
import os
import subprocess
import unittest
from typing import Any


def files_of(*arguments: str) -> list[dict[str, Any]]:
    command = [os.environ.get("HTTAPE", "build/httape"), "info", "--json", *arguments]
    return list(json.loads(subprocess.run(command, capture_output=True, check=False).stdout)["files"])


def contents_of(*arguments: str) -> list[str]:
    return [file["crc32"] for file in files_of(*arguments)]


class Samples(unittest.TestCase):
    def test_the_images_are_those_of_their_sources(self) -> None:
        self.assertEqual(contents_of("samples/var.bas", "--charset", "ht2", "--name", "V"),
                         contents_of("samples/var.cas"))
        self.assertEqual(contents_of("samples/marks.txt"), contents_of("samples/marks.cas"))

    def test_the_worn_recording_is_repaired(self) -> None:
        copies = [(file["crc32"], file["status"]) for file in files_of("samples/worn.flac")]
        self.assertEqual(copies, [(*contents_of("samples/var.cas"), "repaired")] * 2)

    def test_the_torn_recording_is_damaged(self) -> None:
        [file] = files_of("samples/torn.flac")
        self.assertEqual((file["name"], file["status"]), ("STRIPE", "damaged"))
