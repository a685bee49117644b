"""decode: recordings, the output folder, many inputs and live pipes."""
import json
import os
import signal as signals
from pathlib import Path

from harness import (BAD_SYSTEM, BASIC, DATA, LISTING, LONG_SYSTEM, PATIENCE_S, RATE_HZ, ROOT, SYSTEM,
                     Case, cas, crc, limit_file_size, pulses, read_some, signal, silence, system, wav,
                     with_hole)

OTHER_BASIC = BASIC.replace(b"HI", b"HO")


def names_in(folder: str) -> list[str]:
    return sorted(name for name in os.listdir(folder) if name != ".httape")


class Recordings(Case):
    def test_to_one_image(self) -> None:
        self.httape("decode", self.put("a.wav", wav(signal(BASIC, SYSTEM))), "-o", "a.cas")
        self.assertEqual(Path("a.cas").read_bytes(), cas(BASIC, SYSTEM))

    def test_the_demo_recording_is_one_of_the_samples(self) -> None:
        known = {file["crc32"] for path in ROOT.glob("samples/*.cas") for file in self.files(str(path))}
        self.assertLessEqual({file["crc32"] for file in self.files(str(ROOT / "samples/worn.flac"))}, known)

    def test_a_fault_has_its_time_and_advice(self) -> None:
        self.put("a.wav", wav(with_hole(signal(LONG_SYSTEM), 2.4, 2.55)))
        file, = self.files("a.wav", status=1)
        self.assertEqual(file["status"], "damaged")
        self.assertGreater(file["doubt"], 0.001)
        self.assertTrue(any(abs(fault["seconds"] - 2.4) < 0.3 for fault in file["faults"]))
        for fault in file["faults"]:
            self.assertAlmostEqual(fault["sample"], fault["seconds"] * RATE_HZ, delta=3)
        messages = self.httape("decode", "a.wav", "-o", "a.cas", status=1).messages
        self.assertRegex(messages, r"(?s) at 0:02\.\d: .*advice: .*--takes")
        self.assertIn(LONG_SYSTEM[-30:], Path("a.cas").read_bytes())

    def test_takes_mend_each_other_and_every_change_is_shown(self) -> None:
        whole = signal(LONG_SYSTEM)
        takes = (self.put("a.wav", wav(with_hole(whole, 2.4, 2.5))),
                 self.put("b.wav", wav(silence(0.7) + with_hole(whole, 3.3, 3.4))))
        file, = self.files("--takes", *takes)
        self.assertEqual((file["status"], file["crc32"]), ("repaired", crc(LONG_SYSTEM)))
        self.assertTrue(file["changes"])
        messages = self.httape("decode", "--takes", *takes, "-o", "a.cas").messages
        for change in file["changes"]:
            self.assertEqual(change["after"], LONG_SYSTEM[change["offset"]])
            self.assertRegex(messages, f"->.* {change['after']:02X}")
        self.refused("a.cas: .*only recordings", "decode", "--takes", "a.wav", "a.cas", "-o", "b.cas")

    def test_pulses_without_a_header_are_a_loss(self) -> None:
        self.put("a.wav", wav(pulses(b"\x31\x77\xc2\x0f" * 30) + silence(3) + signal(SYSTEM)))
        result = self.httape("decode", "a.wav", "-o", "a.cas", status=1)
        self.assertRegex(result.messages, "unreadable computer signal|fragment")
        self.assertIn(SYSTEM, Path("a.cas").read_bytes())

    def test_from_to_and_channel(self) -> None:
        self.put("a.wav", wav(signal(SYSTEM, BASIC), signal(system(b"RIGHT"), BASIC)))
        for options, names in [("--to 2.5 --channel 1", ["ABC"]), ("--to 2.5 --channel 2", ["RIGHT"]),
                               ("--from 0:02.5", ["A"])]:
            self.assertEqual([file["name"] for file in self.files("a.wav", *options.split())], names)
        self.refused("past its end", "info", "a.wav", "--from", "1:00")
        self.refused("channel", "info", "a.wav", "--channel", "3")

    def test_nothing_found_replaces_nothing(self) -> None:
        self.put("a.cas", cas(BASIC))
        result = self.httape("decode", self.put("a.wav", wav(silence(1))), "-o", "a.cas", status=1)
        self.assertIn("no files found", result.messages)
        self.assertEqual(Path("a.cas").read_bytes(), cas(BASIC))

    def test_m4a_gets_the_ffmpeg_line(self) -> None:
        self.put("side a.m4a", b"\0\0\0\x20ftypM4A " + bytes(100))
        self.refused("ffmpeg -i 'side a.m4a' .*'side a.wav'", "decode", "side a.m4a")

    def test_what_is_no_tape_is_told_by_its_name(self) -> None:
        samples = bytes(44) + wav(signal(SYSTEM))[44:]
        for name, hint in [("crash.WAV", "no audio header.*ffmpeg -f s16le"), ("a.pcm", "no audio header"),
                           ("a.aup3", "Audacity project"), ("a.zip", "unpack"), ("a.z", "--load")]:
            self.assertRegex(self.httape("decode", self.put(name, samples), status=1).messages, hint)
        os.truncate("crash.WAV", 20 << 20)
        self.refused("no audio header", "decode", "crash.WAV")
        self.assertIn("it is empty", self.httape("decode", self.put("b.wav", b""), status=1).messages)


class Folder(Case):
    def test_a_name_that_is_no_folders_is_refused_at_once(self) -> None:
        self.put("a.cas", cas(BASIC))
        self.refused("page.html: .*--report", "decode", "a.cas", "-o", "page.html")
        self.refused("a.json: .*info --json", "decode", "a.cas", "-o", "a.json")
        self.refused("a.m4a: .*use .wav", "decode", "a.cas", "-o", "a.m4a")
        self.refused("a file has that name\n\\Z", "decode", "a.cas", "-o", self.put("notes", "mine"))
        for name in "a.json/", "1985.03":
            self.httape("decode", "a.cas", "-o", name)
            self.assert_holds(f"{name}/tape.cas", BASIC)

    def test_default_folder(self) -> None:
        self.httape("decode", self.put("box/A oldal.wav", wav(signal(BASIC, SYSTEM, DATA))))
        self.assertEqual(names_in("A oldal"), ["01-A.bas", "01-A.cas", "02-ABC.cas", "03-data.cas",
                                               "03-data.txt", "report.html", "tape.cas", "tape.json"])
        self.assertEqual(Path("A oldal/tape.cas").read_bytes(), cas(BASIC, SYSTEM, DATA))
        self.assertEqual(Path("A oldal/01-A.bas").read_text(encoding="utf-8"), LISTING)
        self.assertTrue(json.loads(Path("A oldal/tape.json").read_bytes())["sound"])

    def test_report_where_it_is_asked_for(self) -> None:
        self.httape("decode", self.put("a.cas", cas(BASIC)), "-o", "out", "--report", "out/page.html")
        self.assertEqual([name for name in names_in("out") if "html" in name], ["page.html"])

    def test_a_rerun_replaces_only_what_was_not_edited(self) -> None:
        self.httape("decode", self.put("a.cas", cas(BASIC, BASIC)))
        self.put("a/01-A.bas", "10 REM MINE\n")
        self.put("a.cas", cas(OTHER_BASIC, OTHER_BASIC))
        self.assertIn("01-A.new.bas", self.httape("decode", "a.cas").messages)
        self.put("a/01-A.new.bas", "10 REM MINE TOO\n")
        for _ in range(2):
            self.httape("decode", "a.cas")
        fresh = LISTING.replace("HI", "HO")
        self.assertEqual({path.name: path.read_text() for path in Path("a").glob("*.bas")},
                         {"01-A.bas": "10 REM MINE\n", "01-A.new.bas": "10 REM MINE TOO\n",
                          "01-A.new2.bas": fresh, "02-A.bas": fresh})

    def test_a_folder_of_release_1_0_is_understood(self) -> None:
        self.put("a/01-A.bas", "foobar")
        self.put("a/.httape", "85944171f73967e8 01-A.bas\n")
        self.httape("decode", self.put("a.cas", cas(BASIC)))
        self.assertEqual(Path("a/01-A.bas").read_text(encoding="utf-8"), LISTING)

    def test_an_input_in_the_folder_stays(self) -> None:
        self.httape("decode", self.put("a.cas", cas(BASIC, SYSTEM)))
        self.httape("decode", "a/tape.cas", self.put("b.cas", cas(DATA)), "-o", "both.cas")
        self.httape("decode", "a/02-ABC.cas", "-o", "a")
        self.assertEqual(Path("a/02-ABC.cas").read_bytes(), cas(SYSTEM))
        self.assert_holds("both.cas", BASIC, SYSTEM, DATA)


class Many(Case):
    def setUp(self) -> None:
        super().setUp()
        self.put("box/one.wav", wav(signal(SYSTEM, BASIC)))
        self.put("box/one.cas", cas(system(b"TWIN"), OTHER_BASIC))
        self.put("box/deep/two.CAS", cas(BAD_SYSTEM))
        self.put("box/notes.txt", "found in the attic\n")

    def test_a_folder_gives_the_same_with_any_number_of_jobs(self) -> None:
        for jobs in "1", "3":
            messages = self.httape("decode", "box", "-o", jobs, "-j", jobs, status=1).messages
            self.assertIn("3 inputs: 2 sound, 1 with problems, 0 failed\n"
                          "  box/deep/two.CAS: 1 file: 1 damaged\n", messages)
            self.assertEqual({str(path.parent): path.read_bytes() for path in Path(jobs).rglob("tape.cas")},
                             {f"{jobs}/one": cas(system(b"TWIN"), OTHER_BASIC),
                              f"{jobs}/one-2": cas(SYSTEM, BASIC), f"{jobs}/deep/two": cas(BAD_SYSTEM)})

    def test_twins_are_known_by_content_not_by_name(self) -> None:
        messages = self.httape("decode", "box/one.wav", "box/one.cas").messages
        self.assertEqual(messages.count("more than once"), 1)
        self.assertIn('once:\n  box/one.wav: file 1 "ABC" (system)\n  box/one.cas: file 1 "TWIN"', messages)

    def test_a_bad_input_does_not_stop_the_rest(self) -> None:
        result = self.httape("decode", "gone.wav", "box/one.cas", "-j", "1", status=2)
        self.assertRegex(result.messages, "gone.wav: .*No such file")
        self.assertIn("1 failed\n  gone.wav: could not be read\n", result.messages)
        self.assertIn("tape.cas", names_in("one"))

    def test_the_summary_tells_why_sound_files_are_not_enough(self) -> None:
        self.put("lost.wav", wav(signal(SYSTEM) + pulses(bytes(255))))
        messages = self.httape("decode", "lost.wav", "box/one.cas", status=1).messages
        self.assertIn("\n  lost.wav: 1 file: 1 verified; unreadable signal\n", messages)

    def test_a_rerun_does_not_rescue_its_own_output(self) -> None:
        for _ in range(2):
            self.assertIn("3 inputs", self.httape("decode", "box", "-o", "box/out", status=1).messages)


class Live(Case):
    def test_files_show_as_they_end_and_ctrl_c_keeps_everything(self) -> None:
        audio = wav(signal(SYSTEM) + silence(12))
        process = self.start("decode", "-", "-o", "out")
        assert process.stdin and process.stderr
        process.stdin.write(audio)
        self.assertIn(b'heard file 1 "ABC"', read_some(process.stderr.fileno()))
        process.send_signal(signals.SIGINT)
        self.assertEqual(process.wait(PATIENCE_S), 0)
        self.assertEqual(Path("out/tape.cas").read_bytes(), cas(SYSTEM))
        self.assertEqual(Path("out/recording.wav").read_bytes(), audio)

    def test_ctrl_c_does_not_wait_for_the_hash_of_a_long_recording(self) -> None:
        audio = wav(signal(SYSTEM) + silence(12))
        os.truncate(self.put("a.wav", audio[:4] + b"\xff" * 4 + audio[8:40] + b"\xff" * 4 + audio[44:]), 1 << 31)
        process, screen = self.start_on_terminal("decode", "a.wav", "-o", "out")
        self.assertIn(b"a.wav", read_some(screen))
        process.send_signal(signals.SIGINT)
        self.assertEqual(process.wait(PATIENCE_S), 1)
        self.assertEqual(Path("out/tape.cas").read_bytes(), cas(SYSTEM))
        self.assertEqual(json.loads(Path("out/tape.json").read_bytes())["sources"][0], {"name": "a.wav"})

    def test_long_work_shows_progress_on_a_terminal(self) -> None:
        process, screen = self.start_on_terminal("info", "-")
        assert process.stdin
        process.stdin.write(wav(silence(1)))
        os.set_blocking(screen, False)
        with open(screen, "rb", buffering=0, closefd=False) as terminal:
            while not (shown := terminal.read(100)):
                process.stdin.write(bytes(2 * RATE_HZ))
        self.assertRegex(shown, rb"^\r\d+:\d\d\.\d standard input")

    def test_an_earlier_recording_is_never_replaced(self) -> None:
        for file in SYSTEM, BASIC:
            self.httape("decode", "-", "-o", "out", input=wav(signal(file)))
        self.assert_holds("out/recording.wav", SYSTEM)
        self.assert_holds("out/recording-2.wav", BASIC)

    def test_bare_samples_are_kept_though_they_cannot_be_read(self) -> None:
        samples = wav(signal(SYSTEM))[44:]
        self.assertIn("no WAV", self.httape("decode", "-", "-o", "out", input=samples, status=1).messages)
        self.assertEqual(Path("out/recording.wav").read_bytes(), samples)
        self.httape("decode", "-", "-o", "none", input=b"hello", status=1)
        self.assertFalse(Path("none").exists())

    def test_what_the_output_cannot_hold_goes_into_a_folder(self) -> None:
        self.httape("decode", "-", "-o", "a.cmd", input=wav(signal(BASIC)), status=2)
        self.assertEqual([path.read_bytes() for path in Path().glob("tape-*/tape.cas")], [cas(BASIC)])

    def test_a_recording_that_finds_no_room_does_not_cost_the_files(self) -> None:
        result = self.httape("decode", "-", "-o", "out", "--no-report", input=wav(signal(BASIC)),
                             status=1, preexec_fn=limit_file_size)
        self.assertIn("no longer being kept", result.messages)
        self.assertEqual(Path("out/tape.cas").read_bytes(), cas(BASIC))

    def test_a_bad_output_is_refused_before_the_tape_plays(self) -> None:
        process = self.start("decode", "-", "-o", "no/such/a.cas")
        self.assertEqual(process.wait(PATIENCE_S), 2)
