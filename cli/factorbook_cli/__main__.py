"""Where the `factorbook` process starts, and how it ends when it is stopped or cannot print."""

import gc
import os
import signal
import sys


def start() -> None:
    """Run the command line as a process of its own."""
    # A command makes few reference cycles and ends soon. Looking for them would take a fifth of
    # the time of `resolve`.
    gc.set_threshold(2_000_000)
    _treat_stop_signals_as_interrupts()
    try:
        from factorbook_cli.main import main

        main(prog_name="factorbook")
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        _report_system_error(error)
        sys.exit(2)
    finally:
        # This saves Python a last search for cycles when it exits.
        gc.freeze()


def _treat_stop_signals_as_interrupts() -> None:
    """Make a stopped command clean up, as it does after Ctrl-C. An ignored signal stays ignored."""
    for name in ("SIGTERM", "SIGHUP"):
        # Windows has no SIGHUP.
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


def _report_system_error(error: OSError) -> None:
    # Discard standard output, or Python would try again to flush what could not be printed.
    null_device = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null_device, 1)

    place = error.filename or "standard output"
    cause = error.strerror or error
    print(f"error: {place}: {cause}. Check the permissions and the free space.", file=sys.stderr)


if __name__ == "__main__":
    start()
