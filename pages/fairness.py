from h2ma.dashboard import shell
from h2ma.dashboard.views import fairness

shell.show(fairness.render)
