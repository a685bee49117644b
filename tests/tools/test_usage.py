"""Help, mistakes on the command line, the terminal, and what is made from the help."""
import os
import re
import shlex
import subprocess
from pathlib import Path

from harness import BAD_SYSTEM, BASIC, PROGRAM, ROOT, SYSTEM, Case, cas, crc, signal, wav

COMMANDS = ["decode", "mend", "encode", "convert", "info", "list", "bits", "verify"]


class Usage(Case):
    def options(self, command: str) -> list[str]:
        return re.findall(r"^  (?:-., )?(--[a-z-]+)", self.httape(command, "--help").text, re.M)

    def test_version(self) -> None:
        self.assertRegex(self.httape("--version").text, r"^httape \d+\.\d+\.\d+\n$")

    def test_overview_names_every_command(self) -> None:
        overview = self.httape("--help").text
        self.assertEqual(re.findall(r"^  ([a-z]+)  ", overview, re.M), COMMANDS)
        self.assertEqual(self.httape(status=2).messages, overview)

    def test_every_example_is_a_valid_command_line(self) -> None:
        for command in COMMANDS:
            text = self.httape("help", command).text
            examples = re.findall(r"^  (?:.*\| )?httape ([^|\n]*)", text, re.M)
            self.assertTrue(examples, command)
            self.assertLessEqual(max(map(len, text.splitlines())), 80, command)
            for example in examples:
                self.assertEqual(self.httape(*shlex.split(example), "--help").text, text)

    def test_mistyped_words_get_a_suggestion(self) -> None:
        self.refused("did you mean 'decode'", "decdoe", "a.wav")
        self.refused("did you mean --takes", "decode", "--tkaes", "a.wav")
        self.refused("did you mean 'httape decode a.cas'", self.put("a.cas", cas(BASIC)))
        self.refused("no command 'xyzzy'; see", "xyzzy")
        self.refused("the command comes before '-q'", "-q", "info", "a.cas")
        self.refused("info has no option --rate; see", "info", "--rate", "8000", "a.cas")

    def test_run_without_a_rom_is_refused_before_the_tape_is_read(self) -> None:
        self.refused("--run needs --rom", "verify", "gone.wav", "--run", "1")

    def test_bad_values_name_the_option_and_the_range(self) -> None:
        for reason, *words in [
            ("--rate 100: .*8000 to 192000", "--rate", "100"),
            ("--copies 1.5: .*whole", "--copies", "1.5"),
            ("--level 150%", "--level", "150%"),
            ("--load 70000: .*0xFFFF", "--load", "70000"),
            ("--machine c64: .*cgenie", "--machine", "c64"),
            ("--pulses fat: .*rom or wide", "--pulses", "fat"),
            ("--to must be later", "--from", "1:00", "--to", "30"),
            ("--ram must be 4, 16, 32, 48 or 64", "--ram", "20"),
            ("--name needs a value", "--name"),
            ("--invert takes no value", "--invert=1"),
            ("no option -x", "-x"),
        ]:
            self.refused(reason, "encode", "a.cas", "-o", "a.wav", *words)

    def test_wrong_number_of_arguments(self) -> None:
        self.refused("too few.*IN OUT", "convert", "a.cas")
        self.refused("too many", "bits", "a.cas", "b.cas")
        self.refused("needs -o", "encode", "a.cas")

    def test_a_file_may_look_like_an_option(self) -> None:
        self.assertEqual(self.files("--", self.put("--help", cas(BASIC)))[0]["crc32"], crc(BASIC))

    def test_table_only_on_a_terminal(self) -> None:
        self.put("a.cas", cas(SYSTEM))
        self.assertRegex(self.on_terminal("decode", "a.cas"), f"ABC +system .*{crc(SYSTEM)}")
        result = self.httape("decode", "a.cas")
        self.assertEqual((result.text, result.messages), ("", "a.cas: 1 file: 1 verified; saved in a\n"))
        self.assertEqual(self.httape("decode", "-q", "a.cas").messages, "")

    def test_colour_only_on_a_terminal_and_without_no_color(self) -> None:
        self.put("a.cas", cas(SYSTEM, BAD_SYSTEM))
        self.assertIn("\033[31mdamaged", self.on_terminal("info", "a.cas"))
        self.assertNotIn("\033", self.on_terminal("info", "a.cas", NO_COLOR="1"))
        self.assertNotIn("\033", self.httape("info", "a.cas", status=1).text)

    def test_binary_never_goes_to_a_terminal(self) -> None:
        self.put("a.wav", wav(signal(BASIC)))
        self.assertIn("is a terminal", self.on_terminal("convert", "a.wav", "-"))
        self.assertIn("20 GOTO 10", self.on_terminal("convert", "a.wav", "-", "-f", "bas"))

    def test_man_page_and_reference_have_every_option(self) -> None:
        page = subprocess.check_output([ROOT / "tools/package/manual", PROGRAM], text=True)
        reference = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
        for option in {option for command in COMMANDS for option in self.options(command)}:
            self.assertIn(option.replace("-", r"\-"), page)
            self.assertRegex(reference, f"{option}[ `]")

    def test_completion(self) -> None:
        def complete(*words: str) -> list[str]:
            script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                      '_httape "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
            command = ["bash", "-c", script, str(ROOT / "tools/package/completion.bash"), PROGRAM]
            return subprocess.check_output(command + list(words), text=True).split()

        self.assertEqual(complete("de"), ["decode"])
        self.assertEqual(complete("decode", "--ta"), ["--takes"])
        self.assertEqual(complete("encode", "-m", "model3"), ["model3", "model3-1500"])
        self.assertEqual(complete("encode", "--pulses", ""), ["rom", "wide"])
        self.assertEqual(complete("convert", "--format", "fl"), ["flac"])
        self.assertEqual(complete("decode", "-o", ""), [])


class SetUp(Case):
    """tools/setup, on a system whose pkg-config knows no library and whose apt-get only talks."""

    def run_setup(self, action: str) -> "subprocess.CompletedProcess[str]":
        for name, body in {"pkg-config": "exit 1", "apt-get": 'echo apt-get "$@"', "sudo": '"$@"'}.items():
            Path(self.put(f"bin/{name}", f"#!/bin/sh\n{body}\n")).chmod(0o755)
        path = f"{Path('bin').resolve()}:{os.environ['PATH']}"
        return subprocess.run([ROOT / "tools/setup", action, "build"], capture_output=True, text=True,
                              env=os.environ | {"PATH": path}, check=False)

    def test_check_prints_the_line_and_installs_nothing(self) -> None:
        done = self.run_setup("check")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertRegex(done.stderr, "apt-get install .* libsndfile1-dev libfftw3-dev\n")

    def test_install_says_what_it_runs(self) -> None:
        done = self.run_setup("install")
        self.assertEqual(done.returncode, 0)
        self.assertIn("libfftw3-dev", done.stdout)
        self.assertIn(done.stdout.splitlines()[-1], done.stderr)
