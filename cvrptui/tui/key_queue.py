"""Keeps keys in order when they come in a burst, as they do over a slow connection."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from textual.app import App
from textual.events import Key
from textual.message_pump import MessagePump

_REPLY_TIMEOUT_SECONDS = 1.0  # a widget that is removed meanwhile never answers


class KeyQueue(asyncio.Queue[Key]):
    """Delivers each key only after the one before it has been handled.

    Textual alone hands every key to the focused widget at once, before an earlier key has moved the focus.
    The letters of "/depot" would then reach the table as commands, and not the filter.
    """

    async def deliver_in_order(self, app: App[Any], deliver: Callable[[Key], Awaitable[None]]) -> None:
        while True:
            key = await self.get()
            path = (app.focused or app.screen).ancestors_with_self
            await deliver(key)
            # Twice: once for the key to bubble up to the app, and once for the messages that it caused.
            for node in path * 2:
                await _wait_until_idle(node)
            await _wait_until_idle(app.screen)
            self.task_done()


async def _wait_until_idle(node: MessagePump) -> None:
    done = asyncio.Event()
    if node.call_later(done.set):
        with suppress(TimeoutError):
            async with asyncio.timeout(_REPLY_TIMEOUT_SECONDS):
                await done.wait()
