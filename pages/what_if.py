from h2ma.dashboard import shell
from h2ma.dashboard.views import what_if

shell.show(what_if.render)
