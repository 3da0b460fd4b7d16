"""Python's values as the values of --set."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping, Sequence

import numpy as np

from .errors import SpecError

NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
KEYWORDS = frozenset("and break do else elseif end false for function goto if in local nil not or "
                     "repeat return then true until while".split())
# Texts that need no quotes, though they are not words.
PLAIN = {"flux": r"[-+0]+", "cells": r"\d+(x\d+)+"}


def quoted(text: str) -> str:
    return '"' + "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\' else f"\\{byte:03}"
                         for byte in text.encode(errors="surrogateescape")) + '"'


def _number(key: str, number: float) -> str:
    if math.isnan(number):
        raise SpecError(f"{key} holds a NaN; give a number")
    return repr(number).replace("inf", "math.huge")


def _is_plain(key: str, text: str) -> bool:
    return key in PLAIN and re.fullmatch(PLAIN[key], text) is not None


def _enclosed(text: str) -> str:
    return f"({text}\n)" if "--" in text else f"({text})"


def _item(key: str, value: object, names: Mapping[str, str]) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return _number(key, float(value))
    if isinstance(value, complex):
        return f"({_number(key, value.real)} + {_number(key, value.imag)} * im)"
    if isinstance(value, str):
        if _is_plain(key, value):
            return quoted(value)
        if NAME.fullmatch(value) and value not in (*names, "true", "false"):
            return f"rawget(_G, {quoted(value)}) or {quoted(value)}"
        return _enclosed(value)
    if isinstance(value, Mapping):
        items = [f"[{quoted(name) if isinstance(name, str) else _item(key, name, names)}] = "
                 + _item(key, item, names) for name, item in value.items() if item is not None]
    elif isinstance(value, Sequence) and not isinstance(value, bytes):
        items = [_item(key, item, names) for item in value]
    else:
        raise SpecError(f"{key} cannot hold a {type(value).__name__}; give a number, a list, a "
                        'dict, or Lua in a string, as "sin(x)"')
    return "{ " + ", ".join(items) + " }"


def setting(key: str, value: object, names: Mapping[str, str]) -> str:
    """KEY=VALUE. `names` has the Lua for each name that strings may use beside the language's."""
    if not key or "=" in key or "\0" in key:
        raise SpecError(f"unknown key {key!r}; a key has no '='")
    if isinstance(value, str) and key == "name":
        return f"name={quoted(value)}"
    text = value if isinstance(value, str) else _item(key, value, names)
    if "\0" in text:
        raise SpecError(f"{key} holds a zero byte; remove it")
    used = [name for name in names if name in NAME.findall(text) and name not in KEYWORDS]
    if used and not _is_plain(key, text):
        text = (f"(function({', '.join(used)}) return {_enclosed(text)} end)"
                f"({', '.join(names[name] for name in used)})")
    return f"{key}={text}"
