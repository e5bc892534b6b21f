"""The process of one scheduled run. It ends when the worker does."""

import os
import pkgutil
import sys
import threading
from uuid import UUID

from specneed.pipeline.orchestration.processes import when_parent_ends

_LAST_WORDS_S = 3


def main(run_id: UUID, workspace: str) -> None:
    def mark_crashed() -> None:
        from prefect.client.orchestration import get_client
        from prefect.client.schemas.objects import State
        from prefect.states import Crashed

        state: State[None] = Crashed(message="`specneed serve` was killed while this ran.")
        get_client(sync_client=True).set_flow_run_state(run_id, state)

    def end(_: bytes) -> None:
        last_words = threading.Thread(target=mark_crashed, daemon=True)
        last_words.start()
        last_words.join(_LAST_WORDS_S)  # its server may be gone too
        os._exit(1)

    os.dup2(2, 1)  # nobody reads its standard output
    when_parent_ends(end)
    from prefect.flow_engine import run_flow_sync

    from specneed.pipeline.orchestration.prefect_flow import connected, send_the_rest
    from specneed.pipeline.orchestration.schedules import ENTRYPOINT

    with connected() as client:
        run = client.read_flow_run(run_id)
    # Where it writes is not for the server to say.
    parameters = {**run.parameters, "workspace": workspace}
    run_flow_sync(pkgutil.resolve_name(ENTRYPOINT), run, parameters, return_type="state")
    send_the_rest()
    os._exit(0)


if __name__ == "__main__":
    main(UUID(sys.argv[1]), sys.argv[2])
