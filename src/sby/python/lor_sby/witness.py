"""Turns a BTOR2 witness into a Yosys witness (`.yw`), by the map beside the model.

`yosys-witness wit2yw` would do, but that it drops the values of `$anyseq` after step 0.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .btor import Model

# A larger memory gets only the words that the witness lists.
MAX_FILLED_WORDS = 1 << 16


@dataclass
class Step:
    """Values as binary text, by the position of the input or state in the model."""

    inputs: dict[int, str] = field(default_factory=dict)
    states: dict[int, str] = field(default_factory=dict)
    # For each memory, its words by address. The address None stands for all the others.
    words: dict[int, dict[int | None, str]] = field(default_factory=dict)


@dataclass
class Signal:
    path: list[str]
    offset: int
    width: int
    init_only: bool
    # One for each step, or just the first.
    values: list[str]


def read_steps(text: str) -> list[Step]:
    steps: list[Step] = []
    section = None
    for line in text.split("\n"):
        words = line.split()
        if not words:
            continue
        if words[0][0] in "#@":
            section, number = words[0][0], int(words[0][1:])
            steps += [Step() for _ in range(number + 1 - len(steps))]
        elif section and words[0].isdigit():
            position, step = int(words[0]), steps[-1]
            if section == "@":
                step.inputs[position] = words[1]
            elif words[1].startswith("["):
                address = None if words[1] == "[*]" else int(words[1][1:-1], 2)
                step.words.setdefault(position, {})[address] = words[2]
            else:
                step.states[position] = words[1]
    return steps


def split_chunks(chunks: list[dict[str, Any]], values: list[str], init_only: bool) -> Iterator[Signal]:
    """The signals that make up one input or state, which the map lists from the lowest bit up."""
    end = sum(chunk["width"] for chunk in chunks)
    values = [value.zfill(end) for value in values]
    for chunk in chunks:
        start = end - chunk["width"]
        if "path" in chunk:
            parts = [value[start:end] for value in values]
            yield Signal(chunk["path"], chunk["offset"], chunk["width"], init_only, parts)
        end = start


def memory_words(model: Model, state: str, memory: dict[str, Any], first: Step) -> Iterator[Signal]:
    free = model.free_words(state)
    if free is None:
        return
    position, fixed = free
    words, size, width = first.words.get(position, {}), memory["size"], memory["width"]
    listed = sorted(address for address in words if address is not None and address < size)
    partial = dict(memory["partial"])
    for address in range(size) if size <= MAX_FILLED_WORDS else sorted({*listed, *partial}):
        if address not in fixed or address in partial:
            value = words.get(address, words.get(None, "")).zfill(width)
            known = partial.get(address, "x" * width)
            value = "".join(free if bit == "x" else bit for bit, free in zip(known, value))
            yield Signal([*memory["path"], f"\\[{address}]"], 0, width, True, [value])


def free_signals(model: Model, names: dict[str, Any], steps: list[Step]) -> Iterator[Signal]:
    for position, chunks in enumerate(names["inputs"]):
        yield from split_chunks(chunks or [], [step.inputs.get(position, "") for step in steps], False)
    for position, (state, entry) in enumerate(zip(model.states, names["states"])):
        if isinstance(entry, dict):
            yield from memory_words(model, state, entry, steps[0])
        elif entry and state not in model.inits:
            init_only = state in model.with_next
            values = [step.states.get(position, "") for step in (steps[:1] if init_only else steps)]
            yield from split_chunks(entry, values, init_only)


def write_yosys_witness(model: Model, names: dict[str, Any], witness: Path, target: Path) -> None:
    steps = read_steps(witness.read_text(encoding="utf-8", errors="replace"))
    signals = sorted(free_signals(model, names, steps), key=lambda signal: signal.init_only)
    changing = [signal for signal in signals if not signal.init_only]
    trace = {
        "format": "Yosys Witness Trace",
        "generator": "lor",
        "clocks": names["clocks"],
        "signals": [
            {"path": it.path, "offset": it.offset, "width": it.width, "init_only": it.init_only}
            for it in signals
        ],
        "steps": [
            {"bits": "".join(signal.values[number] for signal in reversed(changing if number else signals))}
            for number in range(len(steps))
        ],
    }
    target.write_text(json.dumps(trace, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
