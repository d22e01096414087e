"""Keeps keys in order and loses none, when they come in a burst or while a view is loading."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from textual.app import App
from textual.events import Key
from textual.message_pump import MessagePump

_MAX_HOLD_SECONDS = 20.0  # so that a file that never finishes loading cannot block the keys for good
_HOLD_POLL_SECONDS = 0.005
_REPLY_TIMEOUT_SECONDS = 1.0  # a widget that is removed meanwhile never answers


class KeyQueue(asyncio.Queue[Key]):
    """Delivers each key only after the one before it has been handled.

    Textual alone hands every key to the focused widget at once, before an earlier key has moved the focus.
    The letters of "/depot" would then reach the table as commands, and not the filter.
    """

    async def deliver_in_order(
        self, app: App[Any], deliver: Callable[[Key], Awaitable[None]], must_wait: Callable[[Key], bool]
    ) -> None:
        """A key is held back for as long as `must_wait` says, and the keys after it with it."""
        while True:
            key = await self.get()
            with suppress(TimeoutError):
                async with asyncio.timeout(_MAX_HOLD_SECONDS):
                    while must_wait(key):
                        await asyncio.sleep(_HOLD_POLL_SECONDS)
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
