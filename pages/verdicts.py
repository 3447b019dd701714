from h2ma.dashboard import shell
from h2ma.dashboard.views import verdicts

shell.show(verdicts.render)
