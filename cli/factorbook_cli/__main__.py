"""`python -m factorbook_cli`."""

from factorbook_cli.main import main

main(prog_name="factorbook")
