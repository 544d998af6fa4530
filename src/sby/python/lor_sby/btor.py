"""What the engine reads from the task's BTOR2 model, and the variants of it that options call for."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass
class Bad:
    condition: str
    symbol: str
    source: str

    @staticmethod
    def parse(text: str) -> Bad:
        """Reads what follows the word `bad`."""
        code, _, source = text.partition(" ; ")
        condition, _, symbol = code.partition(" ")
        return Bad(condition, symbol, source)


class Model:
    def __init__(self, path: Path) -> None:
        text = path.read_text(encoding="utf-8", errors="surrogateescape")
        # The words after each id.
        self.nodes: dict[str, list[str]] = {}
        self.bads: list[Bad] = []
        self.other_lines: list[str] = []
        for line in text.split("\n"):
            words = line.split()
            if not words or words[0].startswith(";"):
                continue
            self.nodes[words[0]] = words[1:]
            if words[1] == "bad":
                self.bads.append(Bad.parse(line.split(" ", 2)[2]))
            else:
                self.other_lines.append(line)
        self.states = [node for node, words in self.nodes.items() if words[0] == "state"]
        self.inits = {words[2]: words[3] for words in self.nodes.values() if words[0] == "init"}
        self.with_next = {words[2] for words in self.nodes.values() if words[0] == "next"}

    def free_words(self, memory: str) -> tuple[int, set[int]] | None:
        """The state that gives a memory's open words at step 0, and the addresses that are not open.

        Part of a memory is initialised by writing to a second, free one.
        """
        node, fixed = self.inits.get(memory, memory), set()
        while self.nodes[node][0] == "write":
            _, _, node, address, *_ = self.nodes[node]
            fixed.add(int(self.nodes[address][2], 2))
        return (self.states.index(node), fixed) if self.nodes[node][0] == "state" else None


class Variant:
    """A copy of a model with other `bad` lines. Its inputs and states keep their numbers."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lines = list(model.other_lines)
        self.last_id = max(map(int, model.nodes), default=0)
        self.bit = self.add("sort bitvec 1")
        self.zero = self.add(f"zero {self.bit}")
        self.one = self.add(f"one {self.bit}")

    def add(self, definition: str) -> str:
        self.last_id += 1
        self.lines.append(f"{self.last_id} {definition}")
        return str(self.last_id)

    def both(self, left: str, right: str) -> str:
        return self.add(f"and {self.bit} {left} {right}")

    def delayed(self, signal: str, steps: int) -> str:
        for _ in range(steps):
            register = self.add(f"state {self.bit}")
            self.add(f"init {self.bit} {register} {self.zero}")
            self.add(f"next {self.bit} {register} {signal}")
            signal = register
        return signal

    def write(self, path: Path) -> None:
        path.write_text("\n".join(self.lines) + "\n", encoding="utf-8", errors="surrogateescape")


def skipping(model: Model, steps: int) -> Variant:
    """The same properties, but that none counts in the first `steps` steps."""
    variant = Variant(model)
    started = variant.delayed(variant.one, steps)
    for bad in model.bads:
        words = ["bad", variant.both(bad.condition, started), bad.symbol, bad.source and f"; {bad.source}"]
        variant.add(" ".join(filter(None, words)))
    return variant


def appending(model: Model, properties: list[int], steps: int) -> Variant:
    """For `append`: fails `steps` steps after all of `properties` do, so the assumptions hold till then."""
    variant = Variant(model)
    together = variant.one
    for index in properties:
        together = variant.both(together, model.bads[index].condition)
    variant.add(f"bad {variant.delayed(together, steps)} end_of_appended_steps")
    return variant
