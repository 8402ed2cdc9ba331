"""`python -m pfds` is the `pfds` command."""

from pfds.cli import main

if __name__ == "__main__":
    main()
