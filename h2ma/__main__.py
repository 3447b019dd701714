import sys

from h2ma.cli import main

sys.exit(main())
