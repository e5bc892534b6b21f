"""Shell completion. Click completes commands and options; this adds what arguments may be."""

from collections.abc import Callable, Iterable
from importlib.resources import files

import click
from click.shell_completion import CompletionItem, get_completion_class

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import find_run, record_of, run_folders
from specneed.pipeline.schema.errors import InputError

_VARIABLE = "_SPECNEED_COMPLETE"
Names = Callable[[click.Context], Iterable[str]]


def _workspace(context: click.Context) -> Workspace:
    given = context.params.get("workspace")
    return given if isinstance(given, Workspace) else Workspace(given)


def _examples(_: click.Context) -> Iterable[str]:
    """Not by `opening.examples`, whose imports would make each Tab wait."""
    folders = files("specneed.data").joinpath("examples").iterdir()
    return sorted(each.name for each in folders if each.joinpath("study.yaml").is_file())


def _methods(context: click.Context) -> Iterable[str]:
    from specneed.flows.methods.registry import METHODS

    return sorted({*METHODS, *_examples(context)})


def _runs(context: click.Context) -> Iterable[str]:
    return ["last", *(folder.name for folder in reversed(run_folders(_workspace(context))))]


def _tables(context: click.Context) -> Iterable[str]:
    try:
        record = record_of(find_run(context.params["name"], _workspace(context)))
    except InputError:
        return []
    return {**record["tables"], **record["inputs"]}


_NAMES: dict[str, Names] = {"STUDY": _examples, "METHOD": _methods, "RUN": _runs, "TABLE": _tables}


def _completer(kind: str) -> Callable[[click.Context, str], list[CompletionItem]]:
    def complete(context: click.Context, start: str) -> list[CompletionItem]:
        found = [CompletionItem(name) for name in _NAMES[kind](context) if name.startswith(start)]
        # Shells offer either words or files, so files come when no word fits.
        return found or [CompletionItem(start, "file")] * (kind in ("STUDY", "RUN"))

    return complete


def add_completion(command: click.Command) -> None:
    """By what the usage line calls each argument."""
    for parameter in command.params:
        kind = parameter.human_readable_name.rstrip(".")
        if isinstance(parameter, click.Argument) and kind in _NAMES:
            parameter.shell_complete = _completer(kind)  # type: ignore[method-assign,assignment]
    for inner in getattr(command, "commands", {}).values():
        add_completion(inner)


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that makes Tab complete names.

    \b
    It knows the commands, options, examples, runs and tables. Add one line:
      ~/.bashrc    eval "$(specneed completion bash)"
      ~/.zshrc     eval "$(specneed completion zsh)"
      config.fish  specneed completion fish | source
    """
    completer = get_completion_class(shell)
    assert completer
    click.echo(completer(context.find_root().command, {}, "specneed", _VARIABLE).source())


COMMANDS = (completion,)
