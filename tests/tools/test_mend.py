"""Likely readings, mending by hand, and the catalogue."""
import csv
import hashlib
import json
import os
import random
import re
import struct
import unittest
import zlib
from pathlib import Path

from harness import RATE_HZ, Case, cas, crc, signal, system, wav, with_hole

CODE = random.Random(1).randbytes(96)
GAME = system(b"GAME", CODE)
BYTE_S = 8 * 44 / RATE_HZ


def program(*texts):
    """BASIC as CSAVE writes it, with lines 10, 20, 30..."""
    out, address = b"\xd3\xd3\xd3A", 0x42E9
    for number, text in enumerate(texts, 1):
        address += len(text) + 5
        out += struct.pack("<HH", address, 10 * number) + text + b"\0"
    return out + b"\0\0"


POEM = program(*[b'\xb2"THE QUICK BROWN FOX %d":\x8d10' % n for n in range(12)])
PLACE = POEM.index(b"BROWN FOX 7")


def holed(file, *holes):
    """Each hole is an offset and a size, in bytes."""
    samples = signal(file)
    for at, size in holes:
        start = 0.5 + (63 + at) * BYTE_S
        samples = with_hole(samples, start - 0.0002, start + size * BYTE_S - 0.0002)
    return wav(samples)


def primo(kind, number, body):
    return bytes([kind, number]) + body + bytes([(number + sum(body)) % 256])


class Folder(Case):
    def rescue(self, file, *holes):
        self.put("in.wav", holed(file, *holes))
        return self.httape("decode", "in.wav", "-o", "out", status=1).messages

    def edit(self, name, pattern, new):
        text, count = re.subn(pattern, new, Path("out", name).read_text(encoding="utf-8"))
        self.assertGreater(count, 0, pattern)
        self.put(f"out/{name}", text)

    def first(self, folder="out"):
        return json.loads(Path(folder, "tape.json").read_text(encoding="utf-8"))["files"][0]

    def assert_mended(self, file):
        self.assertEqual((self.first()["status"], self.first()["crc32"]), ("mended", crc(file)))
        self.assertIn(file, Path("out/tape.cas").read_bytes())


class Guesses(Folder):
    def test_a_lost_letter_comes_from_the_other_lines_and_stays_a_guess(self):
        messages = self.rescue(POEM, (PLACE + 2, 1))
        file = self.first()
        self.assertEqual((file["status"], file["crc32"]), ("doubtful", crc(POEM)))
        guess = next(guess for guess in file["guesses"] if guess["offset"] == PLACE + 2)
        self.assertEqual((guess["line"], guess["column"], guess["readings"][0]["text"]), (80, 22, "O"))
        self.assertIn("guess at line 80, column 22: O 99 %", messages)
        self.assertEqual(self.files("out/01-A.bas", status=1)[0]["status"], "damaged")

    def test_a_typing_error_that_the_signal_is_sure_of_stays(self):
        typo = POEM.replace(b"BROWN FOX 3", b"BRCWN FOX 3")
        self.rescue(typo, (PLACE + 2, 1))
        self.assertEqual(self.first()["crc32"], crc(typo))

    def test_keywords_after_a_hole_are_shown_as_such(self):
        file = program(b"\xb21", b'\xb2"A LONG TEXT":\x8d10:\xb2A', b"\x80")
        self.rescue(file, (file.index(b"TEXT"), 5))
        self.assertRegex(Path("out/01-A.bas").read_text(), r"\{\?\?\*5}:GOTO10:PRINTA")


class Cuts(Folder):
    def test_a_recording_that_ends_inside_a_checksum(self):
        end = int((0.5 + (63 + 7 + 36 + 1 / 8) * BYTE_S) * RATE_HZ)
        self.assertEqual(self.files(self.put("in.wav", wav(signal(GAME)[:end])), status=1)[0]["status"], "damaged")


class Listing(Folder):
    def setUp(self):
        super().setUp()
        self.rescue(POEM, (PLACE, 5))
        os.remove("in.wav")

    def finish(self, word):
        self.edit("01-A.bas", r"\{\?\?\*5}", word)
        self.edit("01-A.bas", r"# httape (doubtful|damaged).*\n", "")

    def test_the_right_word_finishes_it(self):
        self.finish("BROWN")
        self.httape("mend", "out")
        self.assert_mended(POEM)
        by_hand = {change["offset"] for change in self.first()["changes"] if change.get("by_hand")}
        self.assertLessEqual(set(range(PLACE, PLACE + 5)), by_hand)
        report = Path("out/report.html").read_text(encoding="utf-8")
        self.assertTrue('"status":"mended"' in report and '"wave":' in report and '"readings":[[' in report)
        self.assertEqual(self.files("out/01-A.bas")[0]["crc32"], crc(POEM))

    def test_a_word_of_another_length_is_caught_and_can_be_put_right(self):
        self.finish("RED")
        self.assertIn("line 80: by its link, it is 2 bytes longer on the tape",
                      self.httape("mend", "out", status=1).messages)
        self.edit("01-A.bas", "RED", "BROWN")
        self.edit("01-A.bas", r"# httape (doubtful|damaged).*\n", "")
        self.httape("mend", "out")
        self.assert_mended(POEM)

    def test_a_line_typed_in_whole_is_measured_by_the_next(self):
        at = POEM.index(b"FOX 4") + 11
        self.rescue(POEM, (at, 8))
        self.edit("01-A.bas", r"(?s)(\n50 [^\n]*\n).*?(\n70 )", r'\g<1>60 PRINT"THE QUICK FOX 5":GOTO10\2')
        self.assertRegex(self.httape("mend", "out", status=1).messages, r"line 60: .* has 6 bytes more")

    def test_an_edit_against_sure_bits_is_caught(self):
        self.finish("BROWN")
        self.edit("01-A.bas", "FOX 2", "BOX 2")
        self.assertRegex(self.httape("mend", "out", status=1).messages, r"line 30: .*sure bits.*\(F\)")

    def test_a_line_that_cannot_be_read_is_named_and_kept(self):
        self.edit("01-A.bas", "\n30 ", "\n99999 ")
        before = Path("out/01-A.bas").read_bytes()
        number = before[:before.index(b"99999")].count(b"\n") + 1
        self.assertIn(f"01-A.bas: line {number}", self.httape("mend", "out", status=2).messages)
        self.assertEqual(Path("out/01-A.bas").read_bytes(), before)

    def test_sure_lines_can_be_neither_taken_out_nor_added(self):
        self.finish("BROWN")
        lines = Path("out/01-A.bas").read_text(encoding="utf-8").splitlines(keepends=True)
        kept = Path("out/tape.signal").read_bytes()
        for text in [], lines[:5], lines[1:], lines[:-1], lines[7:8], lines + ["130 END\n"]:
            self.put("out/01-A.bas", "".join(text))
            self.assertRegex(self.httape("mend", "out", status=2).messages, "surely has|lacks none")
            self.assertEqual(Path("out/tape.signal").read_bytes(), kept)

    def test_a_data_record_cannot_be_cut_short(self):
        self.rescue(b"ALPHA,BRAVO,CHARLIE,DELTA,ECHO,FOXTROT\r", (14, 3))
        self.put("out/01-data.txt", "ALPHA\n")
        self.assertIn("surely has", self.httape("mend", "out", status=2).messages)

    def test_edits_stay_with_their_own_version(self):
        versions = [POEM, POEM.replace(b"FOX 2", b"CAT 2")]
        samples = [with_hole(signal(file), 0.5 + (63 + PLACE) * BYTE_S, 0.5 + (67.9 + PLACE) * BYTE_S)
                   for file in versions]
        self.httape("decode", self.put("in.wav", wav(samples[0] + samples[1])), "-o", "out", status=1)
        self.finish("BROWN")
        for name, statuses in ("in.wav", ["mended", "damaged"]), (self.put("b.wav", wav(samples[1])), ["damaged"]):
            self.httape("decode", name, "-o", "out", status=1)
            tape, = json.loads(self.httape("info", "--json", "out", status=1).text)
            self.assertEqual([file["status"] for file in tape["files"]], statuses)

    def test_a_note_that_is_all_that_is_known_stands_until_it_is_deleted(self):
        self.httape("decode", self.put("a.bas", "# httape damaged: a hole\n10 CLS\n"), "-o", "text", status=1)
        self.put("text/01-A.bas", Path("text/01-A.bas").read_text(encoding="utf-8") + "\n")
        self.httape("mend", "text", status=1)
        self.put("text/01-A.bas", "10 CLS\n")
        self.httape("mend", "text")

    def test_a_lost_ledger_loses_no_edit(self):
        self.finish("BROWN")
        os.remove("out/.httape")
        for command in "mend", "info":
            self.httape(command, "out")

    def test_edits_survive_another_decode_with_another_take(self):
        self.finish("BROWN")
        self.put("a.wav", holed(POEM, (PLACE, 5)))
        self.put("b.wav", holed(POEM, (PLACE + 1, 6)))
        for _ in range(2):
            self.httape("decode", "--takes", "a.wav", "b.wav", "-o", "out")
            self.assert_mended(POEM)

    def test_edits_that_fit_nothing_are_put_aside(self):
        self.finish("BROWN")
        self.httape("decode", self.put("other.cas", cas(GAME)), "-o", "out")
        self.assertEqual(self.files(f"out/01-A-{crc(POEM)}.signal")[0]["crc32"], crc(POEM))

    def test_a_spoilt_signal_file_is_refused(self):
        self.put("out/tape.signal", Path("out/tape.signal").read_bytes()[:-9])
        self.assertIn("tape.signal: the signal file is cut short", self.httape("mend", "out", status=2).messages)


class Dump(Folder):
    def setUp(self):
        super().setUp()
        self.rescue(GAME, (7 + 37 + 4 + 4, 4))
        self.true = [f"{byte:02X}" for byte in CODE[36:40]]

    def type_in(self, *words):
        self.edit("01-GAME.dump", r"(?m)^(7020:( \w\w\??){4})( \S+){4}", r"\1 " + " ".join(words))

    def test_it_shows_the_hole_and_is_a_format_of_its_own(self):
        self.assertRegex(Path("out/01-GAME.dump").read_text(), r"\n7020:( \w\w\??){4}( \?\?){4} ")
        self.assertEqual(self.httape("list", "out/01-GAME.dump", status=1).text.count("??"), 4)
        self.type_in(*self.true)
        self.edit("01-GAME.dump", r"(\w\w)\?", r"\1")
        self.assertEqual([(f["status"], f["crc32"]) for f in self.files("out/01-GAME.dump")], [("verified", crc(GAME))])

    def test_the_last_missing_byte_is_told_and_a_wrong_one_caught(self):
        self.type_in(*self.true[:3], "??")
        self.assertIn(f"must be {self.true[3]}", self.httape("mend", "out", status=1).messages)
        self.type_in(*self.true[:3], f"{CODE[39] ^ 16:02X}")
        self.assertIn("block 2 (7020h): its checksum is wrong", self.httape("mend", "out", status=1).messages)
        self.type_in(*self.true)
        self.edit("01-GAME.dump", r"(?m)^(\w+:.*)$", lambda row: row[0].replace("?", ""))
        self.httape("mend", "out")
        self.assert_mended(GAME)

    def test_a_short_row_is_named(self):
        self.type_in(*self.true[:3])
        self.assertRegex(self.httape("mend", "out", status=2).messages, r"line \d+: .* ends at 702Eh, .* too few")

    def test_rows_alone_are_machine_code(self):
        self.httape("convert", self.put("abc.dump", "7000: 01 02\n7002: 03 ; ret\n"), "x.cas")
        self.assertIn(system(), Path("x.cas").read_bytes())


class Again(Folder):
    def test_a_sound_file_is_not_lost_to_a_worse_take(self):
        self.httape("decode", self.put("a.wav", holed(POEM)), "-o", "out")
        self.httape("mend", "out")
        self.assertEqual([len(tape["files"]) for tape in json.loads(self.httape("info", "--json", "out").text)], [1])
        self.assertIn("is kept as", self.rescue(POEM, (PLACE, 5)))
        self.assert_holds(f"out/01-A-{crc(POEM)}.cas", POEM)

    def test_a_signal_file_may_be_longer_than_an_image(self):
        self.put("a.cas", cas(*[system(code=CODE * 380)] * 20, GAME))
        self.httape("convert", "a.cas", "a.signal")
        body = Path("a.signal").read_bytes()[:-4]
        body += body[16:] * 20
        self.assertGreater(len(body), 16 << 20)
        self.assertEqual(len(self.files(self.put("b.signal", body + struct.pack("<I", zlib.crc32(body))))), 441)


class Box(Folder):
    def test_a_files_own_image_does_not_vouch_for_it(self):
        self.rescue(POEM, (PLACE + 2, 1))
        self.put("box/a.wav", Path("in.wav").read_bytes())
        self.put("box/b.cas", Path("out/01-A.cas").read_bytes())
        self.assertIn("much like", self.httape("decode", "box", "-o", "all", status=1).messages)
        self.assertEqual(self.first("all/a")["status"], "doubtful")
        self.assertIn("pass for sound", self.httape("convert", "in.wav", "new.wav", status=1).messages)

    def test_a_file_is_mended_from_another_tape_and_all_are_listed(self):
        self.put("box/a.wav", holed(POEM, (PLACE, 5)))
        self.put("box/b <i>.cas", cas(POEM, system(b"=1+2", CODE)))
        self.assertIn("is now repaired", self.httape("decode", "box", "-o", "out").messages)
        self.assertEqual(self.first("out/a")["crc32"], crc(POEM))
        with open("out/catalogue.csv", encoding="utf-8", newline="") as table:
            rows = list(csv.DictReader(table))
        self.assertEqual([row["status"] for row in rows], ["repaired", "clean", "verified"])
        self.assertEqual(rows[0]["elsewhere"], "box/b <i>.cas #1")
        self.assertEqual([rows[2][key] for key in ("name", "load", "entry", "memory")],
                         ["'=1+2", "7000h-705Fh", "7000h", "16K"])
        page = Path("out/index.html").read_text(encoding="utf-8")
        self.assertTrue('href="./b%20%3Ci%3E/01-A.bas"' in page and "<i>" not in page)

    def test_another_version_is_only_pointed_to(self):
        self.put("box/a.wav", holed(POEM, (PLACE, 5)))
        self.put("box/b.cas", cas(POEM.replace(b"FOX 2", b"CAT 2")))
        self.assertIn("much like", self.httape("decode", "box", "-o", "out", status=1).messages)
        self.assertEqual(self.first("out/a")["status"], "damaged")

    def test_info_takes_a_folder_and_names_each_source_by_its_hash(self):
        images = [cas(system(code=bytes(size))) for size in range(1, 60, 3)]
        for number, image in enumerate(images):
            self.put(f"box/{number:02}.cas", image)
        tapes = json.loads(self.httape("info", "--json", "box").text)
        self.assertEqual([tape["sources"] for tape in tapes],
                         [[{"name": f"{n:02}.cas", "sha256": hashlib.sha256(image).hexdigest()}]
                          for n, image in enumerate(images)])

    def test_a_primo_screen_becomes_a_picture(self):
        records = [primo(0x83, 0, b"\x01P"), primo(0xF5, 1, b"\x20\x00\x02\x80\x01"),
                   primo(0xF9, 2, b"\x00\x50\x01\xc9"), primo(0xB1, 3, b"")]
        body = b"".join(struct.pack("<BH", 0xAA if r is records[-1] else 0x55, len(r)) + r for r in records)
        self.httape("decode", self.put("in.ptp", struct.pack("<BH", 0xFF, len(body) + 3) + body), "-o", "out")
        self.assertEqual([region["kind"] for region in self.first()["regions"]], ["screen", "system"])
        png = Path("out/01-P.png").read_bytes()
        self.assertEqual(png[12:33], b"IHDR\0\0\1\0\0\0\0\xc0\1\0\0\0\0" + struct.pack(">I", zlib.crc32(png[12:29])))
        self.assertEqual(zlib.decompress(png[41:-16]), bytes(34) + b"\x80\x01" + bytes(33 * 192 - 36))


if __name__ == "__main__":
    unittest.main()
