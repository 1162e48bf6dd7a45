"""Changes to a state that can be taken back, so that a refused batch leaves no trace."""

from collections.abc import Callable
from operator import delitem, setitem
from typing import Any


class Journal:
    """While an append is undecided, `steps` holds the inverse of each change. In a replay it is None."""

    def __init__(self) -> None:
        # Flat, as an import makes very many: each step's function, its arguments, and the number of those.
        self.steps: list[Any] | None = None

    def on_undo(self, step: Callable[..., object], *arguments: object) -> None:
        if self.steps is not None:
            self.steps += step, *arguments, len(arguments)

    def back_to(self, length: int) -> None:
        """Take back what was done since `steps` had this length."""
        steps = self.steps or []
        while len(steps) > length:
            start = len(steps) - 2 - steps[-1]
            step, *arguments, _ = steps[start:]
            del steps[start:]
            step(*arguments)

    def set(self, owner: object, name: str, value: object) -> None:
        self.put(vars(owner), name, value)

    def put(self, mapping: dict[Any, Any], key: object, value: object) -> None:
        if key in mapping:
            self.on_undo(setitem, mapping, key, mapping[key])
        else:
            self.on_undo(delitem, mapping, key)
        mapping[key] = value

    def append(self, items: list[Any], item: object) -> None:
        items.append(item)
        self.on_undo(list.pop, items)
