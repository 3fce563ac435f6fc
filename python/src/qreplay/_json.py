"""Typed reading of the program's JSON."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import TypeAlias

from ._errors import QreplayError

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"


@dataclass(frozen=True)
class Node:
    """A JSON value. A key that is absent reads as null, since the program leaves out what it cannot determine."""

    value: Json

    @staticmethod
    def parse(content: str | bytes, name: str) -> Node:
        try:
            return Node(json.loads(content))
        except ValueError as error:
            raise QreplayError(f"{name} is not JSON: {error}") from None

    def __getitem__(self, key: str) -> Node:
        return Node(self.object().get(key))

    def __bool__(self) -> bool:
        return self.value is not None

    def object(self) -> dict[str, Json]:
        return self.value if isinstance(self.value, dict) else {}

    def members(self) -> dict[str, Node]:
        return {key: Node(value) for key, value in self.object().items()}

    def elements(self) -> list[Node]:
        return [Node(value) for value in self.value] if isinstance(self.value, list) else []

    def number(self) -> float:
        return float(self.value) if isinstance(self.value, (int, float)) else math.nan

    def optional_number(self) -> float | None:
        return self.number() if self else None

    def count(self) -> int:
        return int(self.value) if isinstance(self.value, (int, float)) else 0

    def text(self) -> str:
        return self.value if isinstance(self.value, str) else ""
