"""Splits a task's Yosys script into what it reads, as arguments of `lor sby-read`, and all the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from .command import Refusal

# Relative to the task's `src`, where the script runs.
MODEL = Path("../model")
NETLIST = MODEL / "design_lor.il"
OPENED = MODEL / "design_lor.json"

LANGUAGES = re.compile(r"-(formal|sv(20\d\d)?|vlog95|vlog2k)")
# These bring in a design, or commands, that lor does not see.
OTHER_SOURCES = re.compile(r"read_\w+|ghdl|design|script|tcl|import")
VHDL = re.compile(r"-vhdl\d*")
# Flags that change nothing in what a design means to lor, without a value and with one.
IDLE_FLAGS = re.compile(
    r"-(sv|sv2\d+|defer|noblackbox|nooverwrite|overwrite|mem2reg|nomem2reg|nomeminit|noopt|noautowire|nodpi"
    r"|debug|nosynthesis|pwires|specify|flatten|extnets|v|vv|k|n|nn|W\S+|j\d+)"
    r"|--((allow|relax)-\S+|single-unit|(best-effort|keep)-hierarchy|no-synthesis-define|ignore-timing)"
)
IDLE_OPTIONS = ("--std", "--compat", "--timescale", "--unroll-limit", "--threads", "-j", "-work", "-L")
SYNONYMS = {"--include-directory": "-I", "--define-macro": "-D", "--undefine-macro": "-U", "-top": "--top"}


def commands(text: str) -> Iterator[list[str]]:
    """As Yosys splits them."""
    for line in text.replace("\\\n", " ").splitlines():
        words: list[str] = []
        for word in re.findall(r'"[^"]*"(?=[\s;]|$);*|\S+', line):
            if word.startswith("#"):
                break
            words += filter(None, [word.rstrip(";")])
            if word.endswith(";") and words:
                yield words
                words = []
        if words:
            yield words


def unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word


class Script:
    def __init__(self, text: str) -> None:
        self.arguments: list[str] = []
        self.include_dirs: list[str] = []
        # Files of macro definitions, which go between the user's files.
        self.macro_files: dict[Path, str] = {}
        self.rest: list[list[str]] = []
        self.readers: set[str] = set()
        self.warnings: list[str] = []
        self.top: str | None = None
        # Whether the script leaves it to Yosys to choose the top module.
        self.seeks_top = False
        self.formal_by_default = False
        # The command that makes the design in another way, if there is one.
        self.other_source: str | None = None
        # Why lor cannot do the reading, if it cannot.
        self.obstacle: str | None = None
        for words in commands(text):
            try:
                self.command(words[0], words[1:])
            except (Refusal, StopIteration):
                self.obstacle = self.obstacle or f"lor cannot stand in for `{' '.join(words)}`"

    def replaced(self) -> str:
        return "".join(" ".join(words) + "\n" for words in [["read_rtlil", str(NETLIST)], *self.rest])

    def command(self, name: str, words: list[str]) -> None:
        if name in ("read", "verific") and words and VHDL.fullmatch(words[0]):
            self.other_source = f"{name} {words[0]}"
        elif name in ("read", "verific"):
            self.read(name, words[0] if words else "", words[1:])
        elif name in ("read_verilog", "read_slang"):
            self.files(name, words)
        elif name == "verilog_defines":
            self.macros([(word[:2], word[2:]) for word in words])
        elif name == "verilog_defaults" and words[:1] == ["-add"]:
            self.formal_by_default |= "-formal" in words
            self.macros(self.options(words[1:], []))
        elif name == "chparam":
            self.change_defaults(words)
        elif name == "read_liberty" and "-lib" not in words:
            self.arguments += [unquoted(word) for word in words if not word.startswith("-")]
        elif OTHER_SOURCES.fullmatch(name):
            self.other_source = name
        elif name == "verilog_defaults":
            raise Refusal
        elif name != "plugin" or not any("slang" in word for word in words):
            if name in ("hierarchy", "prep", "synth") and "-top" in words[:-1]:
                self.top = self.top or words[words.index("-top") + 1].removeprefix("\\")
            elif "-auto-top" in words or (name in ("prep", "synth") and "-flatten" in words):
                self.seeks_top = True
            self.rest.append([name, *(self.parameters(words, "-chparam") if name == "hierarchy" else words)])

    def read(self, name: str, mode: str, words: list[str]) -> None:
        if name == "verific" or mode == "-verific":
            self.readers.add("verific")
        if LANGUAGES.fullmatch(mode):
            self.files(name, [mode] * (mode == "-formal") + words)
        elif mode in ("-f", "-F"):
            lists = [word for word in words if not LANGUAGES.fullmatch(word)]
            self.files(name, ["-formal"] * ("-formal" in words) + [mode, *lists])
        elif mode.removeprefix("-vlog") in ("-define", "-undef"):
            self.macros([("-D" if mode.endswith("define") else "-U", word) for word in words])
        elif mode.removeprefix("-vlog") == "-incdir":
            self.include_dirs += map(unquoted, words)
        elif mode == "-import":
            self.elaborate(self.parameters(words, "-chparam"))
        elif mode not in ("-verific", "-noverific") and not mode.startswith("-set-"):
            raise Refusal

    def elaborate(self, words: list[str]) -> None:
        if "-autocover" in words:
            self.warnings.append("-autocover adds no covers here: lor says which assertions are vacuous")
        tops = [
            word for word in words if word not in ("-autocover", "-all") and not IDLE_FLAGS.fullmatch(word)
        ]
        if len(tops) > 1 or any(word.startswith("-") for word in tops):
            raise Refusal
        self.top = self.top or next(iter(tops), None)

    def change_defaults(self, words: list[str]) -> None:
        """`chparam`. One that names no module is for the top one."""
        first = len(self.arguments)
        modules = [
            word.removeprefix("$abstract").removeprefix("\\") for word in self.parameters(words, "-set")
        ]
        if any(re.search(r"^[-%]|[*?/:]", module) for module in modules):
            raise Refusal
        settings = [word.removeprefix("--param=") for word in self.arguments[first:]]
        if modules:
            self.arguments[first:] = [f"--param={module}::{it}" for module in modules for it in settings]

    def parameters(self, words: list[str], flag: str) -> list[str]:
        """Takes each `flag NAME VALUE`, and gives the other words."""
        others, remaining = [], iter(words)
        for word in remaining:
            if word == flag:
                self.arguments.append(f"--param={next(remaining)}={next(remaining)}")
            else:
                others.append(word)
        return others

    def files(self, reader: str, words: list[str]) -> None:
        """The macros of a command hold for its files alone."""
        self.readers.add(reader)
        files: list[str] = []
        macros = self.options(words, files)
        is_formal = "-formal" in words or self.formal_by_default
        if not is_formal and not {"-nosynthesis", "--no-synthesis-define"} & set(words):
            macros.append(("-D", "SYNTHESIS"))
        self.macros(macros)
        self.arguments += files
        self.macros([("-U", macro.split("=")[0]) for flag, macro in macros if flag == "-D"])

    def options(self, words: list[str], files: list[str]) -> list[tuple[str, str]]:
        """Gives the macros among `words`, and adds their files to `files`."""
        macros, remaining = [], map(unquoted, words)
        for word in remaining:
            flag, _, value = word.partition("=") if word.startswith("--") else (word, "", "")
            flag = SYNONYMS.get(flag, flag)
            if flag[:2] in ("-D", "-U", "-I", "-G") and flag[2:]:
                flag, value = flag[:2], flag[2:]
            if flag == "-formal":
                macros.append(("-D", "FORMAL"))
            elif flag in ("-D", "-U"):
                macros.append((flag, value or next(remaining)))
            elif flag == "-I":
                self.include_dirs.append(value or next(remaining))
            elif flag == "-G":
                self.arguments.append(f"--param={value or next(remaining)}")
            elif flag == "--top":
                self.top = value or next(remaining)
            elif flag in ("-f", "-F"):
                files += [flag, next(remaining)]
            elif flag in IDLE_OPTIONS:
                value = value or next(remaining)
            elif not word.startswith("-"):
                files.append(word)
            elif flag == "-v" or not IDLE_FLAGS.fullmatch(flag):
                raise Refusal
        return macros

    def macros(self, macros: list[tuple[str, str]]) -> None:
        lines = []
        for flag, macro in macros:
            name, equals, value = macro.partition("=")
            if flag not in ("-D", "-U"):
                raise Refusal
            lines.append(f"`undef {name}\n" + f"`define {name} {value if equals else 1}\n" * (flag == "-D"))
        if lines:
            file = MODEL / f"macros_{len(self.macro_files)}.svh"
            self.macro_files[file] = "".join(lines)
            self.arguments.append(str(file))
