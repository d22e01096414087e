"""The generators' recurrences, and the settings that choose and alter them."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from cvrptui.methods.base import Params

GeneratorName = Literal["lehmer", "lcg", "mrg", "icg", "eicg", "pcg64", "randu"]
GENERATORS: tuple[GeneratorName, ...] = get_args(GeneratorName)
Prng = Annotated[GeneratorName, Field(description="The random generator.")]

# The kernels estimate product / modulus with floats. Up to this modulus, the error is below one half.
LARGEST_ODD_MODULUS = 2**48


@dataclass(frozen=True)
class Recurrence:
    """A generator's constants. None marks one that its formula lacks."""

    modulus: int
    multiplier: int
    multiplier2: int | None = None
    increment: int | None = None


RECURRENCES: dict[GeneratorName, Recurrence] = {
    "lehmer": Recurrence(2**31 - 1, 48271),
    "lcg": Recurrence(2**64, 6364136223846793005, increment=1),
    "mrg": Recurrence(2**31 - 19, 1071064, multiplier2=2113664),
    "icg": Recurrence(2**31 - 1, 197331, increment=1),
    "eicg": Recurrence(2**48 - 59, 197331),
    "randu": Recurrence(2**31, 65539),
}
_CONSTANTS = ("modulus", "multiplier", "multiplier2", "increment")


class RandomParams(Params):
    """The settings of every method that draws random numbers."""

    prng: Prng = "pcg64"
    start: int | None = Field(
        None, ge=0, lt=2**64, description="The generator's raw start state, in place of the hashed seed."
    )
    start_before: int = Field(135623, ge=0, lt=2**64, description="For mrg, the value before `start`.")
    modulus: int | None = Field(None, ge=2, le=2**64, description="Replaces the generator's modulus.")
    multiplier: int | None = Field(None, ge=1, lt=2**64, description="Replaces the generator's multiplier.")
    multiplier2: int | None = Field(None, ge=0, lt=2**64, description="Replaces mrg's second multiplier.")
    increment: int | None = Field(None, ge=0, lt=2**64, description="Replaces the constant of lcg or icg.")

    @property
    def recurrence(self) -> Recurrence:
        return replace(RECURRENCES[self.prng], **self._given_constants())

    def _given_constants(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in _CONSTANTS if getattr(self, name) is not None}

    @model_validator(mode="after")
    def _suit_the_generator(self) -> Self:
        for name in self._given_constants():
            if getattr(RECURRENCES.get(self.prng), name, None) is None:
                raise ValueError(f"{self.prng} has no {name} to set. Leave it out.")
        if self.prng == "pcg64":
            return self
        modulus = self.recurrence.modulus
        if modulus > LARGEST_ODD_MODULUS and modulus.bit_count() > 1:
            raise ValueError("the modulus must be a power of two, or at most 2^48.")
        if self.prng in ("icg", "eicg") and not _is_odd_prime(modulus):
            raise ValueError(f"{self.prng} needs an odd prime as its modulus, and {modulus} is not one.")
        if self.recurrence.multiplier % modulus == 0:
            raise ValueError("the multiplier must not be a multiple of the modulus.")
        if self.prng in ("lehmer", "randu") and self.start is not None and self.start % modulus == 0:
            raise ValueError(f"{self.prng} would give only zeros from start = {self.start}. Choose another.")
        return self


def _is_odd_prime(number: int) -> bool:
    """Miller and Rabin's test, with bases that make it exact beyond 2^48."""
    if number % 2 == 0:
        return False
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    odd = (number - 1) >> twos
    return all(
        pow(base, odd, number) == 1 or any(pow(base, odd << k, number) == number - 1 for k in range(twos))
        for base in (2, 3, 5, 7, 11, 13, 17)
        if base % number
    )
