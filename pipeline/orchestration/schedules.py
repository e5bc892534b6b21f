"""Schedules, as Prefect deployments in a work pool that belongs to one workspace."""

import re
import secrets
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.filters import WorkPoolFilter, WorkPoolFilterName
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.exceptions import ObjectAlreadyExists
from prefect.flows import Flow
from prefect.workers.process import ProcessWorker

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.schema.errors import InputError, suggest

_PAGE = 200  # the most that Prefect lists at once


def work_pool(workspace: Workspace) -> str:
    """The pool's name, which keeps workspaces apart on a shared server. It is made if missing."""
    path = workspace.work_pool_file
    if not path.exists() or not path.stat().st_size:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"specneed-{secrets.token_hex(4)}", encoding="utf-8")
    name = path.read_text(encoding="utf-8")
    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client:
        try:
            client.create_work_pool(
                WorkPoolCreate(name=name, type="process", base_job_template=template)
            )
        except ObjectAlreadyExists:
            return name
    return name


def _deployments(workspace: Workspace) -> dict[str, Any]:
    """By the name that the user knows."""
    pool = work_pool(workspace)
    in_pool = WorkPoolFilter(name=WorkPoolFilterName(any_=[pool]))
    found: list[Any] = []
    with get_client(sync_client=True) as client:
        while page := client.read_deployments(
            work_pool_filter=in_pool, limit=_PAGE, offset=len(found)
        ):
            found += page
    return {each.name.removesuffix(f" ({pool})"): each for each in found}


def add_schedule(
    workspace: Workspace,
    flow: "Flow[Any, Any]",
    parameters: Mapping[str, Any],
    name: str | None,
    default_name: str,
    when: str | timedelta,
    timezone: str,
) -> str:
    """`when` is a cron line or an interval. Gives the schedule's name."""
    taken = _deployments(workspace)
    if name in taken:
        raise InputError(f"there is a schedule {name!r} already; remove it, or choose another name")
    stem = re.sub(r"[^\w.-]+", "-", default_name)
    candidates = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 3)))
    name = name or next(each for each in candidates if each not in taken)
    schedule = (
        CronSchedule(cron=when, timezone=timezone)
        if isinstance(when, str)
        else IntervalSchedule(interval=when, timezone=timezone)
    )
    pool = work_pool(workspace)
    with get_client(sync_client=True) as client:
        client.create_deployment(
            client.create_flow(flow),
            f"{name} ({pool})",
            schedules=[DeploymentScheduleCreate(schedule=schedule)],
            parameters=dict(parameters),
            work_pool_name=pool,
            entrypoint=f"{flow.fn.__module__}.{flow.fn.__name__}",
            enforce_parameter_schema=False,
            # A run's log is in the UI. On `serve`'s terminal it would include tracebacks, as when
            # a schedule is removed while its run is starting.
            job_variables={"stream_output": False},
        )
    return name


def _described(schedule: Any) -> str:
    if hasattr(schedule, "interval"):
        return f"every {schedule.interval}"
    return str(getattr(schedule, "cron", None) or schedule.rrule)


def list_schedules(workspace: Workspace) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "when": "; ".join(_described(each.schedule) for each in deployment.schedules),
            "timezone": "; ".join(str(each.schedule.timezone) for each in deployment.schedules),
            "study": deployment.parameters.get("study"),
            "overrides": deployment.parameters.get("overrides", []),
        }
        for name, deployment in sorted(_deployments(workspace).items())
    ]


def remove_schedule(workspace: Workspace, name: str) -> None:
    deployments = _deployments(workspace)
    if name not in deployments:
        raise InputError(f"there is no schedule {name!r}; {suggest(name, deployments)}")
    with get_client(sync_client=True) as client:
        client.delete_deployment(deployments[name].id)
