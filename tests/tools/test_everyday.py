"""Input as people bring it, and output that loses nothing."""
import json
import math
import os
import random
import shutil
import struct
import subprocess
import unittest
from pathlib import Path

from harness import BASIC, LISTING, PROGRAM, RATE_HZ, SYSTEM, Case, cas, crc, pulses, signal, system, wav

OTHER = system(b"OTHER", b"\x09\x08\x07")
SOURCE = b"\xb0\xb0\xb1\xb0\xb0 \tRET\r\x1a"


class Listings(Case):
    def reads_as(self, text: str | bytes, clean: str) -> str:
        result = self.httape("list", self.put("a.bas", text))
        self.assertEqual([line for line in result.text.splitlines() if line[0] != "#"], clean.splitlines())
        return result.messages

    def test_wrapped_lines_are_joined_with_one_warning(self) -> None:
        messages = self.reads_as('10 DATA 1,2,\n33,4\n20 A$="#\n#"\n', '10 DATA 1,2,33,4\n20 A$="##"\n')
        self.assertEqual(messages.count("wrapped"), 1)

    def test_a_width_joins_what_opens_with_a_digit(self) -> None:
        lines = ["10 PRINT 1111111111111111111111:GOTO 20", "20 PRINT 1111111111111111111:GOTO 10"]
        self.reads_as("".join(f"{line[:34]}\n{line[34:]}\n" for line in lines), "\n".join(lines))

    def test_our_own_odd_lines_stay_apart(self) -> None:
        text = '10 DATA 1,\n33 ,4\n40 PRINT "A\n50 PRINT "B\n'
        self.assertNotIn("wrapped", self.reads_as(text, text))

    def test_a_remark_may_end_with_any_sign(self) -> None:
        self.reads_as('10 REM ***\n20MID$(A$,1,1)="X"\n', '10 REM ***\n20 MID$(A$,1,1)="X"\n')

    def test_data_may_open_like_another_computers_image(self) -> None:
        self.assert_holds(self.put("a.dat", "FUJI,100,36\n"), b"FUJI,100,36\r")

    def test_prompts_and_what_follows_ctrl_z_are_passed_over(self) -> None:
        self.reads_as(b">LIST\r\n" + LISTING.encode() + b"READY\r\n>\r\n\x1a30 OLD\xe5", LISTING)

    def test_letters_become_their_nearest(self) -> None:
        messages = self.reads_as('10 PRINT "ÚJ ÍZ ñ č"\n', '10 PRINT "UJ IZ n c"\n')
        self.assertEqual(messages.count("accents"), 1)

    def test_lines_that_cannot_run_are_named(self) -> None:
        text = "5 KIS DEMO\n10 SZÁM=1\n20 ON A GOSUB 10,77\n30 ON ERROR GOTO 0\n"
        messages = self.httape("list", self.put("a.bas", text)).messages
        self.assertRegex(messages, "(?s)line 2, column 6: a variable.*line 5 starts with no.*to 77,")
        self.assertEqual(len(messages.splitlines()), 4)

    def test_all_errors_show_in_one_run(self) -> None:
        messages = self.httape("list", self.put("a.bas", "10 CLS\nA\n20 CLS\nB\n"), status=2).messages
        self.assertIn("line 2, column 1", messages)
        self.assertIn("line 4, column 1", messages)

    def test_a_word_processors_file_gets_a_hint(self) -> None:
        self.assertIn("plain text", self.httape("info", self.put("a.rtf", "{\\rtf1 x}"), status=1).messages)

    def test_the_primos_symbols_have_their_codes(self) -> None:
        self.httape("convert", "-m", "primo", self.put("a.bas", '10 PRINT"πΣ"\n'), "a.ptp")
        self.assertIn(b'"\x80\x96"', Path("a.ptp").read_bytes())

    def test_cells_are_no_formulas_and_numbers_stay_numbers(self) -> None:
        record = b"=1+1, @A,-5,+X,-2.5E-3,-A1\r"
        self.httape("convert", self.put("a.cas", cas(record)), "a.csv")
        self.assertEqual(Path("a.csv").read_text(encoding="utf-8").splitlines()[-1],
                         "{3D}1+1, {40}A,-5,{2B}X,-2.5E-3,{2D}A1")
        self.assert_holds("a.csv", record)


class Images(Case):
    def test_assembler_source_from_a_disk(self) -> None:
        self.assert_holds(self.put("a.src", b"\xd3NAMED " + SOURCE + b"junk"), b"\xd3NAMED " + SOURCE)
        self.assert_holds(self.put("bare.asm", SOURCE + bytes(9)), b"\xd3BARE  " + SOURCE)

    def test_a_load_module_that_opens_with_a_remark(self) -> None:
        self.assert_holds(self.put("abc.cmd", b"\x03\x02HI\x01\x05\x00\x70\x01\x02\x03\x02\x02\x00\x70"), SYSTEM)

    def test_junk_before_a_basic_header(self) -> None:
        self.assert_holds(self.put("a.cas", cas(b"\x17\x40" + BASIC)), BASIC)

    def test_another_basics_tokens_are_doubted(self) -> None:
        self.put("a.bas", b"\xff\x70\x61\x0a\x00I\xf0\x12\x00\x00\x00")
        self.assertEqual(self.files("a.bas", status=1)[0]["status"], "doubtful")

    def test_a_garbled_record_among_data_is_doubted(self) -> None:
        self.put("a.cas", cas(b" 1 \r", b" 2\xff\xfe\xfc\xf8\xe0", b" 3 \r"))
        self.assertEqual([f["status"] for f in self.files("a.cas", status=1)], ["clean", "doubtful", "clean"])


class Audio(Case):
    def two(self, *options: str, kind: str) -> list[bytes]:
        """Two recordings, as ffmpeg writes them into a pipe or a file."""
        if not shutil.which("ffmpeg"):
            self.skipTest("needs ffmpeg")
        for name, file in ("a", SYSTEM), ("b", OTHER):
            source = self.put(f"{name}-in.wav", wav([0] * RATE_HZ + signal(file)))
            words = ["ffmpeg", "-v", "error", "-i", source, "-ar", "44100", *options, f"{name}.{kind}"]
            subprocess.run(words, check=True)
        return [Path(f"{name}.{kind}").read_bytes() for name in "ab"]

    def test_joined_wav_files_are_read_whole_from_a_file_or_a_pipe(self) -> None:
        joined = wav(signal(SYSTEM)) + wav(signal(OTHER))
        self.assert_holds(self.put("a.wav", joined), SYSTEM, OTHER)
        self.assertIn(crc(OTHER), self.httape("info", "-", input=joined).text)

    def test_a_joined_file_of_another_kind_is_a_loss(self) -> None:
        self.put("a.wav", wav(signal(SYSTEM)) + wav(signal(OTHER), signal(OTHER)))
        self.assertIn("another file is joined on", self.httape("info", "a.wav", status=1).messages)

    def test_joined_files_of_other_types(self) -> None:
        for kind, options in ("flac", ()), ("ogg", ("-q:a", "6")), ("mp3", ("-q:a", "0")):
            self.assert_holds(self.put(f"c.{kind}", b"".join(self.two(*options, kind=kind))), SYSTEM, OTHER)

    def test_an_mp3_that_states_no_length(self) -> None:
        self.put("c.mp3", b"".join(self.two("-q:a", "0", "-write_xing", "0", "-id3v2_version", "0", kind="mp3")))
        self.assert_holds("c.mp3", SYSTEM, OTHER)

    def test_bad_bytes_in_a_flac_cost_only_their_place(self) -> None:
        self.two(kind="flac")
        hiss = [i * i * 7919 % 201 - 100 for i in range(4 * RATE_HZ)]
        self.put("c.wav", wav(hiss + signal(SYSTEM)))
        subprocess.run(["ffmpeg", "-v", "error", "-i", "c.wav", "c.flac"], check=True)
        data = bytearray(Path("c.flac").read_bytes())
        data[20000:20016] = bytes(16)
        self.assert_holds(self.put("c.flac", bytes(data)), SYSTEM)
        data[20000:60000] = bytes(40000)
        result = self.httape("info", self.put("c.flac", bytes(data)), status=1)
        self.assertIn("may have held a file", result.messages)
        self.assertIn(crc(SYSTEM), result.text)

    def test_a_voice_memo_goes_through_ffmpeg(self) -> None:
        self.two("-b:a", "160k", kind="m4a")
        self.assert_holds(self.put("./-a; b.m4a", Path("a.m4a").read_bytes()), SYSTEM)

    def test_a_codecs_noise_is_no_second_program(self) -> None:
        if not shutil.which("ffmpeg"):
            self.skipTest("needs ffmpeg")
        self.httape("encode", self.put("h.bas", '10 PRINT "HELLO"\n20 GOTO 10\n'), "-o", "h.wav")
        subprocess.run(["ffmpeg", "-v", "error", "-i", "h.wav", "h.m4a"], check=True)
        self.assertRegex(self.httape("info", "h.m4a").text, r"basic +ht +29 +4f0b8437")

    def test_loud_floats_in_a_pipe(self) -> None:
        samples = signal(SYSTEM)
        head = struct.pack("<4sI4s4sIHHIIHH4sI", b"RIFF", 0, b"WAVE", b"fmt ", 16, 3, 1, RATE_HZ,
                           4 * RATE_HZ, 4, 32, b"data", 0)
        floats = struct.pack(f"<{len(samples)}f", *samples)
        self.assertIn(crc(SYSTEM), self.httape("info", "-", input=head + floats).text)


class Honesty(Case):
    def test_a_leader_that_swells_in_a_room_still_marks_a_lost_file(self) -> None:
        dice = random.Random(1)
        swell = [(1 + 0.42 * math.sin(i / RATE_HZ * 10.4)) for i in range(int(1.3 * RATE_HZ))]
        leader = [5000 * size * math.sin(i * 0.25) for i, size in enumerate(swell)]
        rush, last, before = [], 0.0, 0.0
        for _ in range(2 * RATE_HZ):
            last, before = 1.4 * last - 0.65 * before + dice.gauss(0, 1500), last
            rush.append(last)
        sound = [0] * 13290 + leader + rush + [0] * RATE_HZ
        self.put("a.wav", wav([int(value + dice.gauss(0, 30)) for value in sound]))
        stretches = json.loads(self.httape("info", "--json", "a.wav", status=1).text)["stretches"]
        self.assertEqual([stretch["pulses"] for stretch in stretches], [True])

    def test_a_lost_clock_in_a_run_of_ones_makes_no_sure_bit(self) -> None:
        dice, record = random.Random(1), b"ABC~DEF\r"
        samples = [value + int(dice.gauss(0, 200)) for value in signal(record)]
        at = RATE_HZ // 2 + (8 * (63 + 3) + 4) * 44
        samples[at - 11:at + 4] = [0] * 15
        guess, = self.files(self.put("a.wav", wav(samples)), status=1)[0]["guesses"]
        self.assertIn(0x7E, [reading["value"] for reading in guess["readings"]])

    def test_noise_in_the_pause_after_the_sync_byte_is_no_bit(self) -> None:
        dice, samples = random.Random(1), signal(BASIC)
        at = RATE_HZ // 2 + 63 * 8 * 44
        samples[at:at] = [int(value * 0.1) for value in pulses(b"\0")[:44]]
        self.assert_holds(self.put("a.wav", wav([int(value + dice.gauss(0, 1500)) for value in samples])), BASIC)


class Symbols(Case):
    def test_the_primos_95h_is_infinity_and_its_older_spelling_is_read(self) -> None:
        for symbol in "∞", "≡", "{95}":
            self.put("a.bas", f'10 PRINT "{symbol}"\n')
            self.httape("convert", "a.bas", "a.ptp")
            self.assertIn(b'"\x95"', Path("a.ptp").read_bytes())
            self.assertIn('"∞"', self.httape("list", "a.ptp").text)


class Output(Case):
    def test_a_link_to_a_descriptor_is_written_through(self) -> None:
        with open(self.put("log", "notes\n"), "a", encoding="utf-8") as log:
            os.symlink(f"/dev/fd/{log.fileno()}", "out")
            self.httape("convert", self.put("a.cas", cas(BASIC)), "out", "-f", "bas", pass_fds=[log.fileno()])
        self.assertEqual(Path("log").read_text(encoding="utf-8"), "notes\n" + LISTING)
        self.assertTrue(Path("out").is_symlink())

    def test_a_dangling_link_is_followed(self) -> None:
        os.symlink("real.bas", "link.bas")
        self.httape("convert", self.put("a.cas", cas(BASIC)), "link.bas")
        self.assertEqual(Path("real.bas").read_text(encoding="utf-8"), LISTING)

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_a_replaced_file_keeps_its_owner(self) -> None:
        os.chown(self.put("a.bas", "old"), 1234, 1234)
        self.httape("convert", self.put("a.cas", cas(BASIC)), "a.bas")
        self.assertEqual(Path("a.bas").stat().st_uid, 1234)

    def test_no_message_lands_in_the_recording(self) -> None:
        audio = wav(signal(SYSTEM, OTHER))
        subprocess.run(["sh", "-c", '"$0" decode - -o out 2>&-', PROGRAM], input=audio, check=True)
        self.assertEqual(Path("out/recording.wav").read_bytes(), audio)

    def test_a_master_says_where_its_program_lies(self) -> None:
        self.put("a.bin", bytes(40))
        for words, due in ((("4000h",), "work area"), (("7000h", "--entry", "7011"), "1B63h"), (("9000h",), "32K")):
            self.assertIn(due, self.httape("encode", "a.bin", "-o", "a.wav", "--no-verify", "--load", *words).messages)


class Prose(Case):
    def test_an_unknown_record_of_text_is_saved_as_text_and_comes_back(self) -> None:
        for ending in (b"\r", b"\xff"):
            record = b"\x01\x80" + b"DEAR SIR, {A} IS 3\r\r" * 20 + b"YOURS" + ending
            self.httape("decode", self.put("in.cas", b"\0" * 255 + b"\xa5" + record), "-o", "out")
            self.assertIn("\nDEAR SIR, ", self.httape("list", "in.cas").text)
            self.httape("convert", "out/01-unknown.txt", "back.cas")
            self.assertTrue(Path("back.cas").read_bytes().endswith(b"\xa5" + record))


if __name__ == "__main__":
    unittest.main()
