from h2ma.dashboard import shell
from h2ma.dashboard.views import convergence

shell.show(convergence.render)
