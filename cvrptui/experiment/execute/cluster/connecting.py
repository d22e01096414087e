"""Connecting to a Dask scheduler, with errors that say what to do."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from cvrptui.problem.errors import InputError

_CONNECT_SECONDS = 5
_TLS_HINT = (
    "A tls:// scheduler needs certificates that it trusts. Name their files in Dask's configuration, or in "
    "DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
)


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A `distributed.Client`, which is closed when the block ends."""
    try:
        import distributed
    except ImportError:
        raise InputError("--cluster needs Dask. Install it with: pip install 'cvrptui[cluster]'") from None
    with _quiet_dask():
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        # Dask raises TypeError for tls:// without certificates, and RuntimeError if it requires encryption.
        except (OSError, ValueError, ImportError, TypeError, RuntimeError) as error:
            hint = _TLS_HINT if address.startswith("tls://") else "Start one with `dask scheduler`."
            cause = str(error).rstrip(".")
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {cause}. {hint}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=1)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Our own messages cover what Dask would log and warn about, so only debugging shows its version."""
    logger = logging.getLogger("distributed")
    level = logger.level
    if not logging.getLogger(__name__).isEnabledFor(logging.DEBUG):
        logger.setLevel(logging.CRITICAL)
        warnings.filterwarnings("ignore", module="distributed")
    try:
        yield
    finally:
        logger.setLevel(level)
