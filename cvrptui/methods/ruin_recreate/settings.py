"""The settings of ruin-recreate."""

from typing import Self

from pydantic import Field, model_validator

from cvrptui.methods.base import Params


class Settings(Params):
    start_temperature: float = Field(
        0.4, ge=1e-6, le=100, description="The first temperature, in typical legs. Scaled to the budget."
    )
    end_temperature: float = Field(
        0.03, ge=1e-6, le=100, description="The last temperature, in typical legs."
    )
    removed: int = Field(10, ge=1, le=50, description="The mean number of customers that a ruin removes.")
    longest_string: int = Field(10, ge=1, le=50, description="The most customers removed from one route.")
    neighbours: int = Field(
        11,
        ge=0,
        le=60,
        description="On a plain problem, how many nearest customers offer places on other routes.",
    )
    links: int = Field(
        8, ge=0, le=10, description="How many 2-opt and 2-opt* moves are tried in each iteration."
    )
    population: int = Field(
        0, ge=0, le=200, description="How many solutions are bred. 0 chooses by size and budget."
    )
    region: int = Field(
        400, ge=20, le=1500, description="How many customers of a large instance are searched at a time."
    )
    target: float | None = Field(None, ge=0, description="Stop at this cost or below.")

    @model_validator(mode="after")
    def _check_temperatures(self) -> Self:
        if self.end_temperature > self.start_temperature:
            raise ValueError("end_temperature must not be above start_temperature")
        return self
