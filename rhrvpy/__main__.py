import sys

from rhrvpy.cli import main

if __name__ == "__main__":
    sys.exit(main())
