"""Southbound messages as text, to travel inside JSON."""

from base64 import b64decode, b64encode
from typing import TypeVar

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)


def encoded(message: Message) -> str:
    return b64encode(message.SerializeToString()).decode()


def decoded(kind: type[M], text: str) -> M:
    return kind.FromString(b64decode(text))
