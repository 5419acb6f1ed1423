"""The `factorbook` command."""

import os
from importlib import import_module
from typing import Any

import click

import factorbook
from factorbook_cli.printing import print_message

# The help lists the commands in this order.
_MODULE_BY_COMMAND = {
    "sectors": "sectors",
    "list": "listing",
    "resolve": "resolve",
    "run": "run",
    "report": "report",
    "publish": "publish",
    "derive": "derive",
    "diff": "diff",
    "assess": "assess",
    "init": "init",
    "settings": "settings",
    "overrides": "overrides",
    "lock": "lock",
    "check": "check",
    "new-plugin": "new_plugin",
    "plugins": "plugins",
    "import": "importing",
}


class Commands(click.Group):
    """The group of all commands. It imports a command's module only when the command is used."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        """Run the command line, or answer the shell if it asks for completions."""
        if "_FACTORBOOK_COMPLETE" in os.environ:
            import_module("factorbook_cli.bash").register()
        return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Give the names of the commands."""
        return list(_MODULE_BY_COMMAND)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import the command of this name, if there is one."""
        if cmd_name not in _MODULE_BY_COMMAND:
            return None
        module = import_module(f"factorbook_cli.{_MODULE_BY_COMMAND[cmd_name]}")
        command: click.Command = module.command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Find the command that the first argument names, or suggest a similar one."""
        name = args[0]
        is_unknown = name not in _MODULE_BY_COMMAND and not name.startswith("-")
        # Parsing is resilient during shell completion, which must not fail.
        if is_unknown and not ctx.resilient_parsing:
            ctx.fail(_no_such_command(name))
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, and turn an interrupt or our own error into a message and exit code."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            print_message("interrupted; no file was left half written")
            ctx.exit(130)
        except factorbook.FactorbookError as error:
            for problem in error.problems:
                print_message(f"error: {problem}")
            # A broken plugin leaves no answer, which is exit 1. Bad input is exit 2.
            ctx.exit(1 if isinstance(error, factorbook.PluginError) else 2)


def _no_such_command(name: str) -> str:
    import difflib

    message = f'No such command "{name}".'
    similar = difflib.get_close_matches(name, _MODULE_BY_COMMAND, n=1)
    if similar:
        message += f' Did you mean "{similar[0]}"?'
    return message


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(factorbook.__version__, prog_name="factorbook")
def main() -> None:
    """Pick the emission factor that applies, say why, and apply it.

    \b
    Example:
      factorbook resolve cement NOx --country DE --year 2017 --explain
    """
