"""`python -m ucell.solver` is the `ucell` command."""

from .cli import main

if __name__ == "__main__":
    main()
