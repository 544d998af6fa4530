"""Elaborates the rewritten design for what Yosys's flat netlist loses: instances, fields and enum names."""

from __future__ import annotations

from typing import Any

from pyslang import analysis, ast

Symbol = Any
SymbolKind: Any = ast.SymbolKind

# A signal with more fields than this, such as a large array of structs, keeps only its own name.
MAX_FIELDS = 256


class Elaboration:
    def __init__(self, compilation: Any) -> None:
        self.compilation = compilation
        self.instances: list[dict[str, Any]] = []
        # Each is a list of parts: the suffix of a name, its lowest bit, its width and its enum's members.
        self.layouts: list[list[Any]] = []
        self.numbers: dict[Any, int] = {}
        self.signals: list[tuple[str, int]] = []
        self.aliases: list[tuple[str, str]] = []
        self.elaborated: set[tuple[str, str]] = set()
        self.two_valued: list[Symbol] = []
        for top in compilation.getRoot().topInstances:
            self.prefix = len(top.hierarchicalPath) + 1
            self.walk(top.body)

    def described(self) -> dict[str, Any]:
        return {
            "instances": self.instances,
            "layouts": self.layouts,
            "signals": self.signals,
            "aliases": self.aliases,
            **self.without_values(),
        }

    def path(self, symbol: Symbol) -> str:
        return str(symbol.hierarchicalPath[self.prefix :])

    def walk(self, scope: Any) -> None:
        for symbol in scope:
            kind = symbol.kind
            if kind in (SymbolKind.Variable, SymbolKind.Net):
                self.signal(symbol)
            elif kind == SymbolKind.Instance:
                self.elaborated.add((symbol.definition.name, symbol.arrayName))
                if symbol.isModule:
                    self.instance(symbol)
                self.walk(symbol.body)
            elif kind in (SymbolKind.InstanceArray, SymbolKind.GenerateBlockArray) or (
                kind == SymbolKind.GenerateBlock and not symbol.isUninstantiated
            ):
                self.walk(symbol)

    def instance(self, symbol: Symbol) -> None:
        path = self.path(symbol)
        ports = []
        for port in symbol.body.portList:
            if port.kind == SymbolKind.Port and not port.name.startswith("lor$"):
                ports.append((port.name, port.direction != ast.ArgumentDirection.Out))
            elif port.kind == SymbolKind.InterfacePort:
                for member in port.connection[1] or ():
                    if member.kind == SymbolKind.ModportPort and member.internalSymbol is not None:
                        name = f"{port.name}.{member.name}"
                        ports.append((name, member.direction != ast.ArgumentDirection.Out))
                        self.aliases.append((f"{path}.{name}", self.path(member.internalSymbol)))
        self.instances.append({"path": path, "module": symbol.definition.name, "ports": ports})

    def signal(self, symbol: Symbol) -> None:
        declared = symbol.type.canonicalType
        if symbol.kind == SymbolKind.Variable and not declared.isFourState and symbol.initializer is None:
            self.two_valued.append(symbol)
        if declared.isSimpleBitVector:
            return
        if declared not in self.numbers:
            self.numbers[declared] = len(self.layouts)
            self.layouts.append(parts(declared))
        if self.layouts[self.numbers[declared]]:
            self.signals.append((self.path(symbol), self.numbers[declared]))

    def without_values(self) -> dict[str, list[str]]:
        """The variables that `read_slang` would tie to 0 or start at 0, as their type has no x."""
        found: dict[str, list[str]] = {"undriven": [], "uninitialised": []}
        if not self.two_valued:
            return found
        self.compilation.getAllDiagnostics()
        self.compilation.freeze()
        if self.compilation.hasFatalErrors:
            return found
        manager = analysis.AnalysisManager()
        manager.analyze(self.compilation)
        # A subroutine may be called from an `initial` block.
        early = (analysis.DriverSource.Initial, analysis.DriverSource.Subroutine)
        for symbol in self.two_valued:
            drivers = manager.getDrivers(symbol)
            if not any(driver.source in early for driver in drivers):
                found["uninitialised" if drivers else "undriven"].append(self.path(symbol))
        return found


def parts(declared: Any) -> list[Any]:
    declared = declared.canonicalType
    if declared.isEnum:
        members = [one for one in declared if one.kind == SymbolKind.EnumValue]
        known = [one for one in members if one.value and not one.value.hasUnknown()]
        mask = (1 << declared.bitWidth) - 1
        values = [(f"{int(one.value.value) & mask:0{declared.bitWidth}b}", one.name) for one in known]
        return [("", 0, declared.bitWidth, values)]
    inner: list[tuple[str, Any]] = []
    if declared.isStruct:
        inner = [(f".{one.name}", one.type) for one in declared if one.kind == SymbolKind.Field]
    elif declared.isArray and declared.hasFixedRange and parts(declared.arrayElementType):
        left, right = declared.fixedRange.left, declared.fixedRange.right
        indices = range(left, right + 1) if left <= right else range(left, right - 1, -1)
        if len(indices) <= MAX_FIELDS:
            inner = [(f"[{index}]", declared.arrayElementType) for index in indices]
    found = []
    low = declared.bitstreamWidth
    for name, part in inner:
        low -= part.bitstreamWidth
        below = parts(part) or [("", 0, part.bitstreamWidth, [])]
        found += [(name + suffix, low + offset, width, values) for suffix, offset, width, values in below]
        if len(found) > MAX_FIELDS:
            return []
    return found
