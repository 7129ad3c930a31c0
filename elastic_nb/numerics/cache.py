"""One store, bounded in bytes, for arrays that designs and their comparators share."""

import hashlib
import pickle
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from cachetools import LRUCache

from elastic_nb.interruption import checkpoint

T = TypeVar("T")

_BYTES = 400 * 2**20
_store: LRUCache[Hashable, Any] = LRUCache(_BYTES, getsizeof=lambda item: item.nbytes + 1024)
_lock = threading.Lock()


def remembered(key: Hashable, compute: Callable[[], T]) -> T:
    """`compute()`, whose result has `nbytes`. The key must hold all that it depends on."""
    checkpoint()  # every long computation passes here often
    with _lock:
        item = _store.get(key)
    if item is None:
        item = compute()
        with _lock, suppress(ValueError):  # an item larger than the store is not kept
            _store[key] = item
    return item


def fingerprint(*parts: object) -> bytes:
    """A short key for values that are slow to hash, or cannot be."""
    return hashlib.blake2b(pickle.dumps(parts), digest_size=16).digest()


def forget() -> None:
    with _lock:
        _store.clear()
