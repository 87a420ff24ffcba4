"""Values derived from a frozen object by a function outside its class."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Owner = TypeVar("Owner")
Value = TypeVar("Value")


def once_per_object(function: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Keep the value for as long as the object lives. The value must not refer to the object."""
    values: WeakKeyDictionary[Owner, Value] = WeakKeyDictionary()

    @wraps(function)
    def cached(owner: Owner) -> Value:
        if owner not in values:
            values[owner] = function(owner)
        return values[owner]

    return cached
