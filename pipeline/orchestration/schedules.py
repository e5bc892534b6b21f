"""Schedules, as Prefect deployments in a work pool that belongs to one workspace."""

import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.filters import WorkPoolFilter, WorkPoolFilterName
from prefect.exceptions import ObjectAlreadyExists

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.schema.errors import InputError, suggest

FLOW_NAME = "specneed-scheduled"
ENTRYPOINT = "specneed.flows.scheduled.scheduled_run"
_PAGE = 200  # the most that Prefect lists at once


def _described(schedule: Any) -> str:
    if hasattr(schedule, "interval"):
        return f"every {schedule.interval}"
    return str(getattr(schedule, "cron", None) or schedule.rrule)


class Schedules:
    """Those of one workspace. Its work pool keeps workspaces apart on a shared server."""

    def __init__(self, client: SyncPrefectClient, workspace: Workspace) -> None:
        self.client = client
        self.workspace = workspace
        self._clusters_file = workspace.prefect_home() / "clusters"
        path = workspace.work_pool_file
        if not path.exists() or not path.stat().st_size:
            path.write_text(f"specneed-{secrets.token_hex(4)}", encoding="utf-8")
        self.pool = path.read_text(encoding="utf-8")
        self.in_pool = WorkPoolFilter(name=WorkPoolFilterName(any_=[self.pool]))
        with suppress(ObjectAlreadyExists):
            client.create_work_pool(WorkPoolCreate(name=self.pool, type="process"))
        if not self._clusters_file.exists():  # version 0.1.0 kept no such list
            self._trust(*(each.parameters.get("cluster") for each in self._by_name().values()))

    def _trust(self, *clusters: str | None) -> None:
        with self._clusters_file.open("a", encoding="utf-8") as file:
            file.writelines(f"{cluster}\n" for cluster in clusters if cluster)

    def is_trusted(self, cluster: object) -> bool:
        """Whether `add` was given it. A Dask scheduler can run code in its clients."""
        return cluster in self._clusters_file.read_text(encoding="utf-8").splitlines()

    def _by_name(self) -> dict[str, Any]:
        """The deployments, by the name that the user knows."""
        found: list[Any] = []
        while page := self.client.read_deployments(
            work_pool_filter=self.in_pool, limit=_PAGE, offset=len(found)
        ):
            found += page
        return {each.name.removesuffix(f" ({self.pool})"): each for each in found}

    def add(
        self, parameters: Mapping[str, Any], name: str | None, stem: str, timetable: Any
    ) -> str:
        """Gives the schedule's name, which is made from `stem` if there is none."""
        taken = self._by_name()
        if name in taken:
            raise InputError(
                f"there is a schedule {name!r} already; remove it, or choose another name"
            )
        stem = re.sub(r"[^\w.-]+", "-", stem)
        candidates = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 3)))
        name = name or next(each for each in candidates if each not in taken)
        self._trust(parameters.get("cluster"))
        schedule = {"schedule": timetable.model_dump(mode="json")}
        self.client.create_deployment(
            self.client.create_flow_from_name(FLOW_NAME),
            f"{name} ({self.pool})",
            schedules=[DeploymentScheduleCreate.model_validate(schedule)],
            parameters=dict(parameters),
            work_pool_name=self.pool,
            entrypoint=ENTRYPOINT,
            enforce_parameter_schema=False,
        )
        return name

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "when": "; ".join(_described(each.schedule) for each in deployment.schedules),
                "timezone": "; ".join(str(each.schedule.timezone) for each in deployment.schedules),
                "study": deployment.parameters.get("study"),
                "overrides": deployment.parameters.get("overrides", []),
            }
            for name, deployment in sorted(self._by_name().items())
        ]

    def remove(self, name: str) -> None:
        deployments = self._by_name()
        if name not in deployments:
            raise InputError(f"there is no schedule {name!r}; {suggest(name, deployments)}")
        self.client.delete_deployment(deployments[name].id)
