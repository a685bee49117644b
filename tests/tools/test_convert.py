"""convert, encode, info, list and bits."""
import random
import shutil
import subprocess
import unittest
import wave
from pathlib import Path

from harness import (BAD_SYSTEM, BASIC, DATA, LISTING, LONG_SYSTEM, SYSTEM, Case, cas, crc, pulses,
                     signal, silence, wav)


def primo_record(kind: int, body: bytes, last: bool = False) -> bytes:
    record = bytes([kind]) + body + bytes([sum(body) % 256])
    return (b"\xaa" if last else b"\x55") + len(record).to_bytes(2, "little") + record


PRIMO_RECORDS = [primo_record(0x83, b"\x00\x10" + b"CODE".ljust(16)),
                 primo_record(0xF9, b"\x01\x00\x70\x40" + bytes(range(3, 67))),
                 primo_record(0xB9, b"\x02\x00\x70", last=True)]
PRIMO = b"".join(record[3:] for record in PRIMO_RECORDS)
PTP = b"\xff" + (3 + sum(map(len, PRIMO_RECORDS))).to_bytes(2, "little") + b"".join(PRIMO_RECORDS)
CGENIE_CAS = b"\xaa" * 255 + b"\x66" + LONG_SYSTEM


class Convert(Case):
    def converted(self, content: bytes | str, source: str, target: str, *options: str) -> bytes:
        self.httape("convert", self.put(source, content), target, *options)
        return Path(target).read_bytes()

    def test_listing_to_image_and_back(self) -> None:
        self.assertEqual(self.converted(LISTING, "a.bas", "a.cas"), cas(BASIC))
        self.assertEqual(self.converted(cas(BASIC), "b.cas", "B.BAS").decode(), LISTING)

    def test_bas_is_tokenised_on_request(self) -> None:
        self.assertEqual(self.converted(LISTING, "a.txt", "a.bas", "--format", "disk-bas"),
                         b"\xff" + BASIC[4:])

    def test_binary_needs_and_takes_its_addresses(self) -> None:
        options = "--load", "7000h", "--entry", "0x7000", "--name", "ABC"
        self.assertEqual(self.converted(b"\1\2\3", "x.bin", "x.cas", *options), cas(SYSTEM))
        self.refused("x.bin: .*load", "convert", "x.bin", "y.cas")

    def test_machine_code_formats(self) -> None:
        self.assertIn(b":0370000001020387", self.converted(cas(SYSTEM), "a.cas", "a.hex"))
        self.assertIn(b"\1\5\0\x70\1\2\3\2\2\0\x70", self.converted(cas(SYSTEM), "a.cas", "a.cmd"))

    def test_inputs_are_known_by_content(self) -> None:
        self.assertEqual(self.converted(cas(SYSTEM), "kép 1.WAV", "b.cas"), cas(SYSTEM))
        self.assertEqual(self.converted(wav(signal(SYSTEM)), "hang 1.CAS", "b.cas"), cas(SYSTEM))

    def test_pipes(self) -> None:
        self.assertEqual(self.httape("convert", "-", "-", "-f", "bas", input=cas(BASIC)).text, LISTING)
        self.assertEqual(self.httape("convert", "-", "-", input=cas(*[SYSTEM] * 400)).data,
                         cas(*[SYSTEM] * 400))

    def test_refusals_give_the_reason(self) -> None:
        self.put("a.cas", cas(DATA))
        self.refused("a.cmd: .*data", "convert", "a.cas", "a.cmd")
        self.refused("a.xyz: .*--format", "convert", "a.cas", "a.xyz")
        self.refused("b.bas: line 2", "convert", self.put("b.bas", "10 END\n70000 END\n"), "b.cas")

    def test_a_damaged_file_is_still_written(self) -> None:
        result = self.httape("convert", self.put("a.cas", cas(BAD_SYSTEM)), "b.cas", status=1)
        self.assertRegex(result.messages, r'a.cas: file 1 "ABC" \(system\) is damaged\n  byte.*checksum')
        self.assertEqual(Path("b.cas").read_bytes(), cas(BAD_SYSTEM))

    def test_machine_picks_the_target(self) -> None:
        fast = self.converted(cas(SYSTEM), "a.cas", "b.cas", "--machine", "model3-1500")
        self.assertEqual(fast[:257], b"\x55" * 256 + b"\x7f")
        self.assertEqual(self.converted(fast, "b.cas", "c.cas", "--machine", "ht"), cas(SYSTEM))

    def test_an_output_of_one_machine_tells_whose_a_listing_is(self) -> None:
        for name, machine in ("a.ptp", "primo"), ("a.pri", "primo"), ("a.CGC", "cgenie"):
            self.assertEqual(self.converted(LISTING, "a.bas", name),
                             self.converted(LISTING, "a.bas", f"named-{name}", "-m", machine))
            self.assertEqual(self.files(name)[0]["machine"], machine)
        self.put("b.bas", "# httape: basic machine=level1\n" + LISTING)
        self.refused("Level I, which a .ptp image cannot hold", "convert", "b.bas", "b.ptp")

    def test_an_option_without_effect_draws_a_warning(self) -> None:
        result = self.httape("convert", self.put("a.cas", cas(BASIC)), "b.cas", "--copies", "2")
        self.assertEqual(result.messages, "httape: b.cas: warning: --copies is for audio only\n")

    def test_a_long_name_is_cut_with_one_warning(self) -> None:
        for source in self.put("a.bas", LISTING), self.put("a.cas", cas(BASIC)):
            messages = self.httape("convert", source, "b.cas", "--name", "HELLO").messages
            self.assertEqual(messages.count("the name is cut"), 1)
            self.assertEqual(Path("b.cas").read_bytes(), cas(BASIC.replace(b"A", b"H", 1)))

    def test_a_listing_is_tokenised_for_the_target(self) -> None:
        self.assertIn(b"\x0a\x00\xff\x87\x00", self.converted("10 FCLS\n", "a.bas", "a.cas", "-m", "cgenie"))
        result = self.httape("convert", "a.cas", "b.cas", "-m", "ht")
        self.assertRegex(result.messages, "warning: .*FCLS")


class Encode(Case):
    def test_master_is_checked_and_explained(self) -> None:
        inputs = self.put("a.bas", LISTING), self.put("b.cas", cas(SYSTEM, DATA))
        messages = self.httape("encode", *inputs, "-o", "out.wav").messages
        self.assertEqual(messages.count("loads in the emulator"), 3)
        for words in "CLOAD", "SYSTEM", "INPUT#-1", "#-2":
            self.assertIn(words, messages)
        self.assert_holds("out.wav", BASIC, SYSTEM, DATA)

    def test_a_master_that_does_not_load_is_unsound(self) -> None:
        words = "encode", self.put("a.cas", cas(SYSTEM)), "-o", "a.wav", "--level", "-50dB"
        self.assertIn("DOES NOT LOAD", self.httape(*words, status=1).messages)
        self.assertIn("not checked", self.httape(*words, "--no-verify").messages)

    def test_what_no_command_loads_is_checked_by_decoding(self) -> None:
        record = self.put("b.cas", b"\xaa" * 255 + b"\x66" + b" 1 ,2\r")
        self.assertIn("only by decoding our own output", self.httape("encode", record, "-o", "b.flac").messages)

    def test_other_machines_are_emulated_too(self) -> None:
        messages = self.httape("encode", self.put("a.ptp", PTP), "-o", "a.flac").messages
        self.assertIn("loads in the emulator, as PRIMO with 48K", messages)
        self.assert_holds("a.flac", PRIMO)

    def test_a_pulse_file_has_no_rate(self) -> None:
        messages = self.httape("encode", self.put("a.bas", LISTING), "-o", "a.cpt").messages
        self.assertRegex(messages, r"^a.cpt: 1 file, 0:05.\d\n.*loads in the emulator")
        self.assert_holds("a.cpt", BASIC)

    def test_a_wrong_rom_is_named(self) -> None:
        self.refused("^httape: a.rom: the ROM has 3 bytes", "encode", self.put("a.bas", LISTING),
                     "-o", "a.wav", "--rom", self.put("a.rom", "ROM"))

    def test_options_reach_the_audio(self) -> None:
        self.httape("encode", self.put("a.cas", cas(SYSTEM)), "-o", "a.wav", "--rate", "22050",
                    "--level", "50%", "--copies", "2", "--leader", "1", "--gap", "0.5")
        with wave.open("a.wav") as audio:
            self.assertEqual(audio.getframerate(), 22050)
            self.assertLess(audio.getnframes() / 22050, 6)
            peak = max(memoryview(audio.readframes(audio.getnframes())).cast("h"))
        self.assertAlmostEqual(peak / 32768, 0.5, delta=0.05)
        self.assert_holds("a.wav", SYSTEM, SYSTEM)

    def test_a_pipe_gets_what_a_file_gets(self) -> None:
        self.httape("encode", self.put("a.bas", LISTING), "-o", "a.wav")
        self.assertEqual(self.httape("encode", "a.bas", "-o", "-").data, Path("a.wav").read_bytes())

    def test_a_missing_input_writes_nothing(self) -> None:
        self.refused("gone.bas: .*No such file", "encode", self.put("a.bas", LISTING), "gone.bas", "-o", "a.wav")


class Look(Case):
    def test_json(self) -> None:
        first, second = self.files(self.put("a.cas", cas(BASIC, BAD_SYSTEM)), status=1)
        self.assertEqual(first, {"number": 1, "machine": "ht", "kind": "basic", "name": "A",
                                 "status": "clean", "fragment": False, "size": len(BASIC),
                                 "trailing": 0, "crc32": crc(BASIC), "faults": [], "changes": [],
                                 "advice": [], "causes": [], "guesses": [], "regions": []})
        self.assertEqual((second["status"], second["faults"][0]["offset"]), ("damaged", 7))
        self.assertIn("checksum", second["faults"][0]["cause"])

    def test_trailing_bytes_are_mentioned(self) -> None:
        self.put("a.cas", cas(SYSTEM + b"LOADER"))
        self.assertIn("verified, with 6 unknown bytes", self.httape("convert", "a.cas", "b.cas").messages)

    def test_what_is_no_tape_has_no_files(self) -> None:
        self.assertEqual(self.files(self.put("empty", b""), status=1), [])
        self.assertEqual(self.files(self.put("quiet.wav", wav(silence(1))), status=1), [])

    def test_list_by_number_or_name(self) -> None:
        self.put("a.cas", cas(BAD_SYSTEM, BASIC))
        self.assertEqual(self.httape("list", "a.cas", "2").text, LISTING)
        self.assertEqual(self.httape("list", "a.cas", "a").text, LISTING)
        self.assertIn(f'--- file 2 "A" (basic) ---\n{LISTING}', self.httape("list", "a.cas", status=1).text)
        self.refused("no file has the number or name '3'", "list", "a.cas", "3")

    def test_field_print_arrays(self) -> None:
        self.put("a.cas", cas(b"\6\0\1\0\2\0\xff\xff", BASIC))
        result = self.httape("list", "a.cas", "1", "--arrays", "int")
        self.assertEqual((result.text.splitlines()[1:], result.messages), (["0\t1", "1\t2", "2\t-1"], ""))
        self.assertIn("--arrays is only for", self.httape("list", "a.cas", "2", "--arrays", "int").messages)

    def test_bits_of_a_clip_without_a_leader(self) -> None:
        self.put("a.wav", wav(silence(0.2) + pulses(b"\x0f\x31\x77\xc2" * 8) + silence(0.2)))
        bits = self.httape("bits", "a.wav", status=1).text
        self.assertRegex(bits, r"\A[01\s]*\Z")
        self.assertIn("00001111001100010111011111000010" * 7, "".join(bits.split()))

    def test_bits_of_an_image(self) -> None:
        bits = self.httape("bits", self.put("a.cas", cas(SYSTEM, leader=4))).text
        self.assertEqual("".join(bits.split()), "".join(f"{byte:08b}" for byte in cas(SYSTEM, leader=4)))


class Verify(Case):
    def test_an_image_is_mastered_as_encode_would(self) -> None:
        self.httape("encode", self.put("a.cas", cas(BASIC)), "-m", "model3-1500", "-o", "a.wav")
        self.assertEqual(self.httape("verify", "a.cas", "-m", "model3-1500").text,
                         self.httape("verify", "a.wav").text)
        self.assertIn(": loads\n", self.httape("verify", "a.cas", "-m", "level1", "--no-margins").text)

    def test_crosstalk_is_not_what_the_machine_hears(self) -> None:
        tape = signal(SYSTEM)
        self.put("a.wav", wav(tape, [sample // 100 for sample in tape]))
        self.assertEqual(self.httape("verify", "a.wav", "--no-margins").text,
                         'file 1 "ABC" (system) on channel 1: loads\n')
        self.assertRegex(self.httape("verify", "a.wav", "--channel", "2", status=1).text,
                         "on channel 2: does not load.*too low")

    def test_nor_is_a_louder_noise_on_the_other_channel(self) -> None:
        tape = signal(SYSTEM)
        dice = random.Random(1)
        self.put("a.wav", wav([dice.randint(-30000, 30000) for _ in tape], tape))
        self.assertEqual(self.httape("verify", "a.wav", "--no-margins").text,
                         'file 1 "ABC" (system) on channel 2: loads\n')


@unittest.skipUnless(shutil.which("castool"), "MAME's castool is not installed")
class Castool(Case):
    def check(self, system: str, name: str, image: bytes, *files: bytes) -> None:
        subprocess.run(["castool", "convert", system, self.put(name, image), "a.wav"], check=True,
                       capture_output=True)
        self.assert_holds("a.wav", *files)

    def test_trs80l2(self) -> None:
        self.check("trs80l2", "a.cas", cas(LONG_SYSTEM), LONG_SYSTEM)
        self.check("trs80l2", "a.cas", cas(BASIC, SYSTEM), BASIC, SYSTEM)

    def test_cgenie(self) -> None:
        self.check("cgenie", "a.cas", CGENIE_CAS, LONG_SYSTEM)

    def test_primo(self) -> None:
        self.check("primo", "a.ptp", PTP, PRIMO)
