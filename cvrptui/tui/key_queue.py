"""Keeps keys in order when they come in a burst, as they do over a slow line."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from textual.app import App
from textual.events import Key
from textual.message_pump import MessagePump

_PATIENCE_SECONDS = 1.0  # a widget that is removed meanwhile never answers


class KeyQueue(asyncio.Queue[Key]):
    """Textual hands each key to the focused widget at once, before the last has moved the focus.

    The letters of "/depot" would then reach the table, as commands, and not the filter.
    """

    async def hand_out(self, app: App[Any], deliver: Callable[[Key], Awaitable[None]]) -> None:
        while True:
            key = await self.get()
            path = (app.focused or app.screen).ancestors_with_self
            await deliver(key)
            # Once for the key to rise to the app, and once for the messages that it caused.
            for node in path * 2:
                await _caught_up(node)
            await _caught_up(app.screen)
            self.task_done()


async def _caught_up(node: MessagePump) -> None:
    done = asyncio.Event()
    if node.call_later(done.set):
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await done.wait()
