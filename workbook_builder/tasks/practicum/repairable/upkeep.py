"""Problems on repair time, and on the coefficients that join it with working time."""

import math
from collections.abc import Mapping
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from workbook_builder.sheets import (
    LARGE,
    Block,
    Premise,
    Table,
    Values,
    Wording,
    answer,
    given,
    numbering,
)
from workbook_builder.tasks.inputs import Count, Fraction, KeyedError, Size, sized
from workbook_builder.tasks.parts.classified_problems import Classified
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message


class Repairs(Classified):
    kind: Literal["repairs"]
    durations: Annotated[list[Size], sized(2, 50)]

    def calculation(self, say: Wording) -> list[Block]:
        return [
            self.asked(say, "listed_repairs"),
            Table(len(self.durations), [numbering("i"), given("durations", self.durations)]),
            Values([answer("repair_time", "AVERAGE({durations})", digits=LARGE)]),
        ]

    def results(self) -> Reference:
        return {"repair_time": fmean(self.durations)}

    def indicators(self) -> dict[str, str]:
        return {"repair_time": "maintainability"}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"durations": near(self.durations)}


class RepairTotal(Classified):
    kind: Literal["repair_total"]
    repairs: Count
    total: Size

    def calculation(self, say: Wording) -> list[Block]:
        return [
            self.asked(say, "counted_repairs"),
            Values([given("repairs", self.repairs), given("total", self.total),
                    answer("repair_time", "{total}/{repairs}", digits=LARGE)]),
        ]  # fmt: skip

    def results(self) -> Reference:
        return {"repair_time": self.total / self.repairs}

    def indicators(self) -> dict[str, str]:
        return {"repair_time": "maintainability"}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"repairs": near(self.repairs), "total": near(self.total)}


class Availability(Classified):
    kind: Literal["availability"]
    uptime: Size
    downtime: Size
    mission: Size

    def calculation(self, say: Wording) -> list[Block]:
        return [
            self.asked(say, "readiness"),
            Values([
                given("uptime", self.uptime),
                given("downtime", self.downtime),
                given("mission", self.mission),
                answer("availability", "{uptime}/({uptime}+{downtime})", digits=6,
                       probability=True),
                answer("operational", "{availability}*EXP(-{mission}/{uptime})", digits=6,
                       probability=True),
            ]),
        ]  # fmt: skip

    def results(self) -> Reference:
        ready = 1 / (1 + self.downtime / self.uptime)
        return {"availability": ready, "operational": ready * math.exp(-self.mission / self.uptime)}

    def indicators(self) -> dict[str, str]:
        return dict.fromkeys(["availability", "operational"], "availability")

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {name: near(int(getattr(self, name))) for name in ("uptime", "downtime", "mission")}


class AllowedRepair(Classified):
    kind: Literal["allowed_repair"]
    uptime: Size
    availability: Fraction

    def calculation(self, say: Wording) -> list[Block]:
        return [
            self.asked(say, "implied_repair"),
            Values([
                given("uptime", self.uptime),
                given("availability", self.availability, term="known_availability"),
                answer("repair_time", "{uptime}*(1-{availability})/{availability}",
                       term="implied_time", digits=LARGE),
            ]),
        ]  # fmt: skip

    def results(self) -> Reference:
        return {"repair_time": self.uptime / self.availability - self.uptime}

    def indicators(self) -> dict[str, str]:
        return {"repair_time": "maintainability"}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"uptime": near(self.uptime), "availability": near.chance(self.availability)}


class Use(Classified):
    """Either the hours of `work`, or the whole `period` with the stops in it."""

    kind: Literal["use"]
    work: Size | None = None
    period: Size | None = None
    services: Count
    service_time: Size
    repair: Size

    def _working(self) -> float:
        return self.work or (self.period or 0) - self.services * self.service_time - self.repair

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.work is None) == (self.period is None) or self._working() <= 0:
            raise KeyedError("work", Message("work_or_period"))
        return self

    def calculation(self, say: Wording) -> list[Block]:
        work = "{work}" if self.work else "({period}-{services}*{service_time}-{repair})"
        data = ["work" if self.work else "period", "services", "service_time", "repair"]
        return [
            self.asked(say, "stops"),
            *([] if self.work else [Premise("{services}*{service_time}+{repair}<{period}")]),
            Values([
                *(given(name, getattr(self, name)) for name in data),
                answer("technical_use", f"{work}/({work}+{{services}}*{{service_time}}+{{repair}})",
                       digits=6, probability=True),
                answer("availability", f"{work}/({work}+{{repair}})", term="net_availability",
                       digits=6, probability=True),
            ]),
        ]  # fmt: skip

    def results(self) -> Reference:
        lost = self.repair / self._working()
        serviced = self.services * self.service_time / self._working()
        return {"technical_use": 1 / (1 + lost + serviced), "availability": 1 / (1 + lost)}

    def indicators(self) -> dict[str, str]:
        return dict.fromkeys(["technical_use", "availability"], "availability")

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {
            name: near(getattr(self, name))
            for name in ("work", "services", "service_time", "repair")
        }
