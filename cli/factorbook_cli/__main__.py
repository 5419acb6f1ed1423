"""Where the `factorbook` process starts."""

import gc


def start() -> None:
    # A command makes few cycles and ends soon. Looking for them takes a fifth of the time of `resolve`.
    gc.set_threshold(200_000)
    from factorbook_cli.main import main

    try:
        main(prog_name="factorbook")
    finally:
        gc.freeze()


if __name__ == "__main__":
    start()
